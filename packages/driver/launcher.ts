/** The stages of `enqueue(kernel)(range, options)(...args)`, for any kind of kernel. */
import type { LaunchOptions, Range } from './api.ts';
import type { PortableEvent } from './event.ts';
import { checkOptionNames } from './option-names.ts';

export type Start = (...args: unknown[]) => PortableEvent;
export type Launcher = (range: Range, options?: LaunchOptions) => Start;

export interface Sizes {
  readonly range: Range;
  readonly group: Range | undefined;
  readonly offset: Range | undefined;
}

const LAUNCH_OPTIONS = ['group', 'offset', 'waitFor'];

function isSame(given: Range | undefined, known: Range | undefined): boolean {
  if (!given || !known) return given === known;
  const isList = Array.isArray(given) && given.length === known.length;
  return isList && given[0] === known[0] && given[1] === known[1] && given[2] === known[2];
}

/** A loop mostly repeats its last sizes, which are then neither checked nor planned again. */
export function rememberLastRange<Plan>(
  check: (sizes: Sizes) => Plan,
  starter: (plan: Plan, waitFor: LaunchOptions['waitFor']) => Start,
): Launcher {
  let last: (Sizes & { plan: Plan; start: Start }) | undefined;
  return (range, options) => {
    if (Array.isArray(options)) {
      throw new TypeError(
        'A launch takes its group as an option: enqueue(kernel)(range, { group }).',
      );
    }
    const group = options?.group;
    const offset = options?.offset;
    if (!group && !offset) checkOptionNames('A launch', options, LAUNCH_OPTIONS);
    if (
      !last ||
      !isSame(range, last.range) ||
      !isSame(group, last.group) ||
      !isSame(offset, last.offset)
    ) {
      const plan = check({ range, group, offset });
      const start = starter(plan, undefined);
      last = { range: range.slice(), group: group?.slice(), offset: offset?.slice(), plan, start };
    }
    return options?.waitFor === undefined ? last.start : starter(last.plan, options.waitFor);
  };
}

export function checkArgumentCount(
  {
    name,
    params,
  }: { readonly name: string; readonly params: readonly { readonly name: string }[] },
  count: number,
): void {
  if (count === params.length) return;
  const names = params.map((param) => param.name).join(', ');
  throw new TypeError(`${name}(${names}) takes ${params.length} arguments, not ${count}.`);
}
