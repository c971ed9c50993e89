/** Times variants of a job on a device, and remembers the fastest on disk. */
import type { DeviceBuffer, Queue } from 'tscompute/driver';
import { cacheEntry } from '../driver/disk-cache.ts';
import { firstDifference } from './agreement.ts';
import { Arguments } from './arguments.ts';

/** Part of every key, so that an entry in another format is never found. */
const FORMAT = 'tscompute autotune 1';
const ROUNDS = 5;
/** A quick variant is run several times in a row, until the clock can tell. */
const SHORTEST_SAMPLE_MS = 2;
const MOST_REPEATS = 256;

/** A job that can be done in several ways. */
interface Tuning<Variant, T> {
  /** Names the job on disk. Put in it whatever else the winner depends on, such as a problem's size. */
  readonly name: string;
  /** Plain data, such as group sizes, uses of a template, or objects of those. */
  readonly variants: readonly Variant[];
  /** Gives the queue the job's commands. */
  readonly run: (variant: Variant) => unknown;
  /** The buffer that the job writes. Variants must agree on it, and it is left as it was found. */
  readonly output: DeviceBuffer<T>;
  /** How far numbers may differ, relative to their size or to 1 if that is more. By default not at all. */
  readonly tolerance?: number;
}

/** What `autotune` found. */
export interface Tuned<Variant> {
  readonly best: Variant;
  /** For each variant, the time of one run; `Infinity` if it was over one of the device's limits. */
  readonly milliseconds: readonly number[];
  /** Whether this came from the disk, with nothing run. */
  readonly remembered: boolean;
}

/** Compiled kernels are plain data, so a change to their code changes the key. */
function describe(variants: unknown): string {
  return JSON.stringify(variants, (_, value: unknown) => {
    if (value instanceof Map || value instanceof Set) return [...value];
    return typeof value === 'object' ? value : `${typeof value} ${String(value)}`;
  });
}

/** Milliseconds for each of `repeats` runs, which start from the output as it was. */
type Timer = (position: number, repeats: number) => Promise<number>;

/** Runs each variant once, which also compiles it, and gives the positions of those that can run. */
async function checkVariants<T>(
  queue: Queue,
  { name, variants, output, tolerance = 0 }: Omit<Tuning<unknown, T>, 'run'>,
  time: Timer,
): Promise<number[]> {
  const usable: number[] = [];
  const refusals: RangeError[] = [];
  let expected: ArrayLike<unknown> | undefined;
  for (const position of variants.keys()) {
    try {
      await time(position, 1);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      refusals.push(error);
      continue;
    }
    // A typed array, or an array of structs.
    const actual = (await queue.read(output)) as ArrayLike<unknown>;
    const difference = firstDifference((expected ??= actual), actual, tolerance);
    if (difference) {
      throw new Error(
        `autotune: variants ${usable[0]} and ${position} of '${name}' disagree at output${difference}.`,
      );
    }
    usable.push(position);
  }
  if (usable.length > 0) return usable;
  const message = `autotune: no variant of '${name}' can run. The first: ${refusals[0]!.message}`;
  throw new AggregateError(refusals, message);
}

async function measure<Variant, T>(queue: Queue, tuning: Tuning<Variant, T>): Promise<number[]> {
  const { variants, run, output } = tuning;
  using original = queue.device.buffer(output.type, output.length);
  await queue.finish();
  await queue.copy(output, original);
  const time: Timer = async (position, repeats) => {
    await queue.copy(original, output);
    const start = performance.now();
    try {
      const results = Array.from({ length: repeats }, () => {
        queue.barrier();
        return run(variants[position]!);
      });
      await Promise.all(results);
    } finally {
      await queue.finish();
    }
    return (performance.now() - start) / repeats;
  };
  try {
    const usable = await checkVariants(queue, tuning, time);
    const best = variants.map(() => Infinity);
    // Variants take turns, so that drift touches all alike. Noise only adds, so the least time counts.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const position of usable) {
        const repeats = Math.min(Math.ceil(SHORTEST_SAMPLE_MS / best[position]!), MOST_REPEATS);
        best[position] = Math.min(best[position]!, await time(position, Math.max(repeats, 1)));
      }
    }
    return best;
  } finally {
    await queue.copy(original, output);
  }
}

/**
 * Finds the fastest variant on the queue's device, after checking that all give the same output.
 * The answer is kept on disk for this device, name and list of variants, so only the first call runs any.
 */
export async function autotune<Variant, T>(
  queue: Queue,
  tuning: Tuning<Variant, T>,
): Promise<Tuned<Variant>> {
  const { name, variants, run, output, tolerance = 0 } = tuning;
  const given = new Arguments('autotune', queue, { output });
  if (typeof name !== 'string' || typeof run !== 'function' || !Array.isArray(variants))
    throw new TypeError('autotune needs a name, an array of variants and a function to run one.');
  given.require(variants.length > 0, 'there must be at least one variant.');
  given.require(tolerance >= 0, `the tolerance must be 0 or more, not ${tolerance}.`);
  const { backend, platform, name: model, limits } = queue.device;
  const device = [backend, platform, model, limits.computeUnits];
  const entry = cacheEntry([FORMAT, describe([device, name, variants, output.length, tolerance])]);
  const stored = entry?.read();
  const milliseconds = stored
    ? new TextDecoder().decode(stored).split(' ').map(Number)
    : await measure(queue, tuning);
  if (!stored) entry?.write(new TextEncoder().encode(milliseconds.join(' ')));
  const best = tuning.variants[milliseconds.indexOf(Math.min(...milliseconds))]!;
  return { best, milliseconds, remembered: stored !== undefined };
}
