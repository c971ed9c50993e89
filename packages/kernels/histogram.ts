/**
 * The host works out the least value of each bin. A kernel guesses a bin by arithmetic and corrects
 * it against those edges, so that the counts do not depend on a device's rounding.
 */
import type { DeviceBuffer, DeviceEvent, Queue } from 'tscompute/driver';
import { atomic, barrier, convert, f32, f64, groupId, groupSize, i32 } from 'tscompute/dsl';
import { local, localId, u32, u64 } from 'tscompute/dsl';
import type { ElementType, f16, Global, u16, u8 } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { asOperand, biasOf, NUMBER_TYPES, stageFor } from './elements.ts';
import type { NumberStages, NumberType } from './elements.ts';
import { blockGroup } from './shape.ts';
import { Steps, type Stage } from './steps.ts';

const BLOCK = 16384;
/** Up to this many bins, a group counts in local memory first. */
const LOCAL_BINS = 2048;

/** `x` falls near bin `first + (x - edges[0]) * scale`. */
interface Guess<F> {
  readonly first: F;
  readonly scale: F;
}

/** The span of the bins: each takes its lower edge, and the last takes `max` too. */
interface HistogramRange {
  readonly min: number;
  readonly max: number;
}

function countBlock(counts: Global<u32>, length: i32, binAt: (index: i32) => i32): void {
  const own = local<u32>(LOCAL_BINS);
  const ownBins = counts.length <= LOCAL_BINS ? counts.length : 0;
  const start = groupId.x * BLOCK;
  const left = Math.min(length - start, BLOCK);
  for (let bin = localId.x; bin < ownBins; bin += groupSize.x) own[bin] = 0;
  barrier('local');
  for (let at = localId.x; at < left; at += groupSize.x) {
    const bin = binAt(start + at);
    if (bin < 0) continue;
    if (ownBins > 0) atomic.add(own, bin, 1);
    else atomic.add(counts, bin, 1);
  }
  barrier('local');
  for (let bin = localId.x; bin < ownBins; bin += groupSize.x)
    if (own[bin] !== 0) atomic.add(counts, bin, own[bin]!);
}

/** The last bin that starts at or below `x`. A wrong guess only narrows a binary search. */
function correct<E>(guess: number, x: E, edges: Global<E>): i32 {
  let low = 0;
  let high = edges.length - 1;
  const bin = Math.max(low, Math.min(i32(guess), high));
  if (x < edges[bin]!) high = bin - 1;
  else if (bin < high && x >= edges[bin + 1]!) low = bin + 1;
  else return bin;
  while (low < high) {
    const middle = high - ((high - low) >> 1);
    if (x < edges[middle]!) high = middle - 1;
    else low = middle;
  }
  return low;
}

/** @kernel @unchecked @scalar */
function countIntegers<T extends number | bigint>(
  counts: Global<u32>,
  xs: Global<T>,
  edges: Global<u64>,
  highest: u64,
  { first, scale }: Guess<f32>,
  bias: u64,
  isBinPerValue: boolean,
): void {
  const lowest = edges[0]!;
  countBlock(counts, xs.length, (index) => {
    const x: u64 = u64(xs[index]!) ^ bias;
    if (x < lowest || x > highest) return -1;
    return isBinPerValue ? i32(x - lowest) : correct(first + f32(x - lowest) * scale, x, edges);
  });
}

/** @kernel @unchecked @scalar */
function countFloats<T extends F, F extends number>(
  counts: Global<u32>,
  xs: Global<T>,
  edges: Global<F>,
  highest: F,
  { first, scale }: Guess<F>,
): void {
  const lowest = edges[0]!;
  countBlock(counts, xs.length, (index) => {
    const x: F = xs[index]!;
    return x >= lowest && x <= highest ? correct(first + (x - lowest) * scale, x, edges) : -1;
  });
}

const COUNT: NumberStages<Stage> = {
  integer: {
    8: countIntegers<u8>,
    16: countIntegers<u16>,
    32: countIntegers<u32>,
    64: countIntegers<u64>,
  },
  float: { 16: countFloats<f16, f32>, 32: countFloats<f32, f32>, 64: countFloats<f64, f64> },
};

function edgesOf({ min, max }: HistogramRange, bins: number): number[] {
  return Array.from({ length: bins }, (_, bin) => min + ((max - min) / bins) * bin);
}

function guessFrom(lowest: number, { min, max }: HistogramRange, bins: number): Guess<number> {
  const scale = bins / (max - min);
  return { first: (lowest - min) * scale, scale };
}

/** What a stage takes after `xs`, or nothing if no value of the type is in any bin. */
function integerBins(
  steps: Steps,
  type: NumberType,
  bins: number,
  range: HistogramRange | undefined,
): unknown[] | undefined {
  const bias = biasOf(type);
  const greatest = (1n << BigInt(type.width)) - 1n;
  const top = BigInt(Math.floor(range?.max ?? bins - 1)) + bias;
  const highest = top < greatest ? top : greatest;
  const edges = (range ? edgesOf(range, bins) : [0])
    .map((edge) => BigInt(Math.ceil(edge)) + bias)
    .map((edge) => (edge < 0n ? 0n : edge))
    .filter((edge) => edge <= highest);
  if (edges.length === 0) return undefined;
  const guess = guessFrom(Number(edges[0]! - bias), range ?? { min: 0, max: bins }, bins);
  return [steps.temporary(u64, edges), highest, guess, bias, !range];
}

function floatBins(
  steps: Steps,
  { width }: NumberType,
  bins: number,
  given: HistogramRange | undefined,
): unknown[] {
  const range = given ?? { min: 0, max: bins };
  const type: ElementType<number> = { dataType: (width === 64 ? f64 : f32).dataType };
  const round = (x: number, rounding: 'up' | 'down'): number => convert(type, x, { rounding });
  const edges = edgesOf(range, bins).map((edge) => round(edge, 'up'));
  const highest = round(given ? given.max : bins * (1 - Number.EPSILON / 2), 'down');
  return [steps.temporary(type, edges), highest, guessFrom(edges[0]!, range, bins)];
}

/**
 * Sets `counts` to how many elements fall in each of its equal bins across `range`. Without a range,
 * bin `i` counts the values from `i` up to but not including `i + 1`. Others, and NaN, are left out.
 */
export function histogram<T extends number | bigint>(
  queue: Queue,
  counts: DeviceBuffer<u32>,
  xs: DeviceBuffer<T>,
  range?: HistogramRange,
): DeviceEvent {
  const given = new Arguments('histogram', queue, { counts, xs });
  const type = given.pick('xs', NUMBER_TYPES);
  given.holds('counts', u32);
  given.atLeast('counts', 1);
  if (range) {
    const { min, max } = range;
    const isValid = [min, max].every(Number.isFinite) && min < max && max - min < Infinity;
    given.require(isValid, `the range must be finite with min below max, not ${min} to ${max}.`);
  }
  using steps = new Steps(queue);
  const bins = (type.kind === 'float' ? floatBins : integerBins)(steps, type, counts.length, range);
  // Counted apart, so that `counts` stays as it is if the device refuses the stage.
  const fresh = steps.temporary(u32, counts.length);
  const blocks = Math.ceil(xs.length / BLOCK);
  const count = steps.launchBlocks(stageFor(COUNT, type), blocks, blockGroup(queue.device));
  if (bins) count(fresh, asOperand(xs, type), ...bins);
  steps.copy(fresh, counts);
  return steps.end();
}
