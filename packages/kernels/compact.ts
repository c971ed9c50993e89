/** Compaction: flags are packed into masks of 32, whose counts are scanned to give each its place. */
import type { DeviceBuffer, Queue } from 'tscompute/driver';
import { globalId, popcount, u32, u8, type Global } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { parameterType, untyped } from './elements.ts';
import { SUMS_32 } from './running-sums.ts';
import { runScan } from './scan-stages.ts';
import { shapeOf } from './shape.ts';
import { Steps } from './steps.ts';

const MASK_BITS = 32;
/** Multiplying by this moves the low bits of a word's four bytes to bits 24 to 27. */
const GATHER_FLAGS = 0x01020408;

/** `ends` holds how many elements are kept up to the end of each mask. */
type Placement<T> = (out: Global<T>, xs: Global<T>, masks: Global<u32>, ends: Global<u32>) => void;

/** The compiled stages that select elements of `T`. Their names and forms are internal. */
export interface Selector<T> {
  readonly flag: (flags: Global<u8>, xs: Global<T>) => void;
  readonly cpu: Placement<T>;
  readonly gpu: Placement<T>;
}

/**
 * Compiles a predicate for `compact`.
 * @kernel
 */
export function selector<T>(keeps: (x: T) => boolean): Selector<T> {
  return {
    flag: (flags: Global<u8>, xs: Global<T>) => {
      flags[globalId.x] = keeps(xs[globalId.x]!) ? 1 : 0;
    },
    /** One work-item to a mask, which costs one mispredicted branch for all of it. @scalar */
    cpu: (out: Global<T>, xs: Global<T>, masks: Global<u32>, ends: Global<u32>) => {
      let mask = masks[globalId.x]!;
      for (let to = ends[globalId.x]! - popcount(mask); mask !== 0; mask &= mask - 1)
        out[to++] = xs[globalId.x * MASK_BITS + 31 - Math.clz32(mask & -mask)]!;
    },
    /** One work-item to an element. @scalar */
    gpu: (out: Global<T>, xs: Global<T>, masks: Global<u32>, ends: Global<u32>) => {
      const word = globalId.x >> 5;
      const fromHere = masks[word]! >>> globalId.x;
      if (fromHere & 1) out[ends[word]! - popcount(fromHere)] = xs[globalId.x]!;
    },
  };
}

/** @kernel @unchecked @scalar */
function packFlags(masks: Global<u32>, counts: Global<u32>, flags: Global<u32>): void {
  let mask = 0;
  for (let word = 0; word < 8; word++)
    mask |= (Math.imul(flags[8 * globalId.x + word]!, GATHER_FLAGS) >>> 24) << (4 * word);
  masks[globalId.x] = mask;
  counts[globalId.x] = popcount(mask);
}

/**
 * Copies the elements that a `selector` keeps to the start of `out`, in order, and gives their number.
 * If `out` is shorter than `xs`, they are counted first, so await this before using either again.
 */
export async function compact<T>(
  queue: Queue,
  out: DeviceBuffer<T>,
  xs: DeviceBuffer<T>,
  predicate: Selector<T>,
): Promise<number> {
  const given = new Arguments('compact', queue, { out, xs });
  given.holds('xs', parameterType(predicate?.flag, 1));
  given.holds('out', xs.type);
  if (xs.length === 0) return 0;
  using steps = new Steps(queue);
  const words = Math.ceil(xs.length / MASK_BITS);
  const flags = steps.temporary(u32, (words * MASK_BITS) / 4);
  const masks = steps.temporary(u32, words);
  const ends = steps.temporary(u32, words);
  const input = steps.apartFrom(out, xs);
  steps.launch(predicate.flag, [xs.length])(flags.view(u8), input);
  steps.launch(packFlags, [words])(masks, ends, flags);
  runScan(steps, SUMS_32, untyped(ends), untyped(ends), false);

  const count = async (): Promise<number> => (await steps.read(ends.subarray(-1)))[0]!;
  if (out.length < xs.length) given.atLeast('out', await count());
  const shape = shapeOf(queue.device);
  steps.launch(predicate[shape], [shape === 'cpu' ? words : xs.length])(out, input, masks, ends);
  return await count();
}
