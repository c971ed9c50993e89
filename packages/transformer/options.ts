import { inspect } from 'node:util';
import { TARGETS, type Target } from '../dsl/format.ts';

/** The options of every build integration. */
export interface Options {
  /** The code to generate for each kernel. A device whose target is left out cannot run it. All by default. */
  readonly targets?: readonly Target[] | undefined;
  /** Whether CPUs get code that computes several work-items at once. On by default. */
  readonly vectorize?: boolean | undefined;
  /** Embeds PTX from nvcc, so that the app needs only NVIDIA's driver. `true` is `'compute_75'`. Off by default. */
  readonly ptx?: boolean | `compute_${number}` | undefined;
}

/** An option or argument that the user must correct. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function checkTargets(targets: unknown): Target[] {
  const known = `The targets are ${TARGETS.join(', ')}.`;
  if (!Array.isArray(targets) || targets.length === 0) {
    throw new UsageError(
      `'targets' must list at least one target, not ${inspect(targets)}. ${known}`,
    );
  }
  for (const target of targets) {
    if (!TARGETS.includes(target))
      throw new UsageError(`Unknown target ${inspect(target)}. ${known}`);
  }
  return TARGETS.filter((target) => targets.includes(target));
}

function isArchitecture(value: unknown): value is `compute_${number}` {
  return typeof value === 'string' && /^compute_\d+$/.test(value);
}

export function checkPtx(ptx: unknown, targets: readonly Target[]): Options['ptx'] {
  if (ptx !== undefined && typeof ptx !== 'boolean' && !isArchitecture(ptx)) {
    throw new UsageError(
      `'ptx' must be true, false or an architecture such as 'compute_75', not ${inspect(ptx)}.`,
    );
  }
  if (ptx && !targets.includes('cuda')) throw new UsageError("'ptx' needs the target 'cuda'.");
  return ptx;
}

/** Options come from JavaScript and JSON too, where no type checker has seen them. */
export function checkOptions(options: unknown): Options {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new UsageError(`tscompute's options must be an object, not ${inspect(options)}.`);
  }
  const { targets, vectorize, ptx, ...others }: { [Name in keyof Options]?: unknown } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) {
    throw new UsageError(
      `tscompute has no option '${unknown}'. It has 'targets', 'vectorize' and 'ptx'.`,
    );
  }
  if (vectorize !== undefined && typeof vectorize !== 'boolean') {
    throw new UsageError(`'vectorize' must be true or false, not ${inspect(vectorize)}.`);
  }
  const checked = targets === undefined ? undefined : checkTargets(targets);
  return { targets: checked, vectorize, ptx: checkPtx(ptx, checked ?? TARGETS) };
}
