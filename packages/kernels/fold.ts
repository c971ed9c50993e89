/** The stage under every reduction and scan: each group folds one block to one total. */
import { localMemory, type Device, type DeviceBuffer } from 'tscompute/driver';
import { barrier, groupId, groupSize, localId } from 'tscompute/dsl';
import type { ElementType, Global, i32, Local } from 'tscompute/dsl';
import { elementBytes, parameterType } from './elements.ts';
import { fitGroup, GPU_GROUP, LANES, shapeOf } from './shape.ts';
import type { Stage, Steps } from './steps.ts';

/** The elements that a work-item folds in registers at a time. */
export const LEAF = 8;

export interface Operation<A> {
  readonly combine: (a: A, b: A) => A;
  readonly identity: A;
  /** Lets neighbouring work-items take neighbouring elements. */
  readonly commutative: boolean;
  /** Set where nothing is rounded, so that a plain loop is as good as a tree. */
  readonly exact?: boolean;
}

/** The parameters that every folding stage starts with. */
interface Block<A> {
  readonly totals: Global<A>;
  /** For each work-item, a stack of the totals that still lack a partner. */
  readonly stack: Local<A>;
  /** A power of two, and at least `LEAF`. */
  readonly perItem: i32;
}

export function foldBlock<A>(
  { totals, stack, perItem }: Block<A>,
  length: i32,
  load: (index: i32) => A,
  { combine, identity, commutative, exact }: Operation<A>,
): void {
  const size = groupSize.x;
  const item = localId.x;
  const start = groupId.x * size * perItem;
  const left = length - start;
  const step = commutative ? size : 1;
  const first = commutative ? item : item * perItem;

  if (exact) {
    let total = structuredClone(identity);
    for (let done = 0; done < perItem; done++) {
      const at = first + done * step;
      if (at < left) total = combine(total, load(start + at));
    }
    stack[item] = total;
  } else {
    const isFull = left >= size * perItem;
    const two = (at: i32): A => combine(load(at), load(at + step));
    const four = (at: i32): A => combine(two(at), two(at + 2 * step));
    let top = 0;
    for (let done = 0, leaves = 1; done < perItem; done += isFull ? LEAF : 1, leaves++) {
      const at = first + done * step;
      let leaf: A = structuredClone(identity);
      if (isFull) leaf = combine(four(start + at), four(start + at + 4 * step));
      else if (at < left) leaf = load(start + at);
      stack[top + item] = leaf;
      // Totals of equal weight merge as the digits of a binary counter carry, which is pairwise.
      for (let carry = leaves; (carry & 1) === 0; carry >>= 1) {
        top -= size;
        stack[top + item] = combine(stack[top + item]!, stack[top + size + item]!);
      }
      top += size;
    }
  }

  for (let span = 1; span < size; span *= 2) {
    barrier('local');
    const own = 2 * span * item;
    if (own < size) stack[own] = combine(stack[own]!, stack[own + span]!);
  }
  if (item === 0) totals[groupId.x] = stack[0]!;
}

/** A block is `group * perItem` elements. */
interface Blocking {
  readonly group: number;
  readonly perItem: number;
}

const REDUCTION_BLOCKS = {
  cpu: { group: LANES, perItem: 1024 },
  gpu: { group: GPU_GROUP, perItem: 64 },
} as const;

function stackDepth(perItem: number): number {
  return Math.log2(perItem) + 1;
}

function reductionBlocking(device: Device, type: ElementType<unknown>, length: number): Blocking {
  const most = REDUCTION_BLOCKS[shapeOf(device)];
  const bytesPerItem = stackDepth(most.perItem) * elementBytes(device, type);
  const group = fitGroup(device, most.group, bytesPerItem);
  let perItem = LEAF;
  while (perItem < most.perItem && group * perItem < length) perItem *= 2;
  return { group, perItem };
}

/** Runs a folding stage over `length` elements, and gives the totals of its blocks: at least one. */
export function foldBlocks(
  steps: Steps,
  stage: Stage,
  length: number,
  inputs: readonly unknown[],
  blocking?: Blocking,
): DeviceBuffer<unknown> {
  const type = parameterType(stage, 0);
  const { group, perItem } = blocking ?? reductionBlocking(steps.device, type, length);
  const totals = steps.temporary(type, Math.max(1, Math.ceil(length / (group * perItem))));
  const stack = localMemory(group * stackDepth(perItem));
  steps.launchBlocks(stage, totals.length, group)(totals, stack, perItem, ...inputs);
  return totals;
}
