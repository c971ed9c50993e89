/** How every figure is timed. */

const WARM_UPS = 2;
const FEWEST_ROUNDS = 7;
const MOST_ROUNDS = 41;
/** Quick contenders get more rounds, for up to this many milliseconds in all. */
const PATIENCE = 2500;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Holds the true median in 95 samples of 100, whatever their distribution, given thirty values or more. */
export function medianInterval(values: readonly number[]): [low: number, high: number] {
  const sorted = values.toSorted((a, b) => a - b);
  const outside = Math.floor((sorted.length - 1.96 * Math.sqrt(sorted.length)) / 2) - 1;
  return [sorted[outside]!, sorted[sorted.length - 1 - outside]!];
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export async function timeOnce(run: () => unknown): Promise<number> {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** Median milliseconds of each contender. They take turns, so that drift touches all alike. */
export async function timeInTurn<Name extends string>(
  contenders: Record<Name, () => unknown>,
  patience = PATIENCE,
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(contenders).map(([name, run]) => ({
    name,
    run,
    times: [] as number[],
  }));
  for (let round = 0; round < WARM_UPS; round++) for (const { run } of entries) await run();
  const deadline = performance.now() + patience;
  for (
    let round = 0;
    round < FEWEST_ROUNDS || (round < MOST_ROUNDS && performance.now() < deadline);
    round++
  ) {
    for (const { run, times } of entries) times.push(await timeOnce(run));
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<
    Name,
    number
  >;
}
