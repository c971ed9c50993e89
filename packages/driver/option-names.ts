import { describeValue, isObject } from './errors.ts';

/**
 * Refuses options that would all be ignored, for callers whose types nothing has checked. As in tsc,
 * an object with one known name may have others too.
 */
export function checkOptionNames(
  subject: string,
  options: unknown,
  known: readonly string[],
): void {
  if (options === undefined) return;
  const isRecord = isObject(options) && !Array.isArray(options);
  if (isRecord && known.some((name) => name in options)) return;
  const given = isRecord ? Object.keys(options).join(', ') : describeValue(options);
  if (given === '') return;
  throw new TypeError(`${subject} takes the options { ${known.join(', ')} }, not ${given}.`);
}
