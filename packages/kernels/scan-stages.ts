/** A scan folds each block, scans the blocks' totals, and then scans each block from its start. */
import { localMemory, type DeviceBuffer } from 'tscompute/driver';
import { barrier, groupId, groupSize, localId } from 'tscompute/dsl';
import type { Global, i32, Local } from 'tscompute/dsl';
import { elementBytes, parameterType } from './elements.ts';
import { foldBlocks, LEAF, type Operation } from './fold.ts';
import { fitGroup, GPU_GROUP, LANES, shapeOf } from './shape.ts';
import type { Stage, Steps } from './steps.ts';

/** Short enough that a running float total stays accurate. */
const CPU_BLOCK = 2048;
/** A work-item's elements in a tile, and their total. The odd stride also avoids bank conflicts. */
const SLOTS = LEAF + 1;

type Ends<T, A> = [out: Global<T>, xs: Global<T>, starts: Global<A>, exclusive: boolean];

export interface BlockScans<T, A> {
  readonly cpu: (...args: [...Ends<T, A>, block: i32]) => void;
  readonly gpu: (...args: [...Ends<T, A>, tile: Local<A>]) => void;
}

/** Elements are stored as `T` and combined as `A`. */
export function blockScans<T, A>(
  { combine, identity }: Operation<A>,
  widen: (x: T) => A,
  narrow: (total: A) => T,
): BlockScans<T, A> {
  const startOf = (starts: Global<A>): A => {
    if (groupId.x === 0) return structuredClone(identity);
    return structuredClone(starts[groupId.x]!);
  };

  /** One work-item to a block. It takes four elements a step, so that few operations wait on another. */
  function cpu(
    out: Global<T>,
    xs: Global<T>,
    starts: Global<A>,
    exclusive: boolean,
    block: i32,
  ): void {
    const load = (index: i32): A => widen(structuredClone(xs[index]!));
    const start = startOf(starts);
    let at = groupId.x * block;
    const end = at + Math.min(block, xs.length - at);
    let running: A = structuredClone(identity);
    for (; end - at >= 4; at += 4) {
      const one = load(at);
      const two = combine(one, load(at + 1));
      const three = combine(two, load(at + 2));
      const four = combine(three, load(at + 3));
      const before = combine(start, running);
      const first = exclusive ? at + 1 : at;
      out[first] = narrow(combine(before, one));
      out[first + 1] = narrow(combine(before, two));
      out[first + 2] = narrow(combine(before, three));
      if (exclusive) out[at] = narrow(before);
      else out[at + 3] = narrow(combine(before, four));
      running = combine(running, four);
    }
    for (; at < end; at++) {
      const next = combine(running, load(at));
      out[at] = narrow(combine(start, exclusive ? running : next));
      running = next;
    }
  }

  /** One group to a block, which goes through local memory so that global accesses coalesce. */
  function gpu(
    out: Global<T>,
    xs: Global<T>,
    starts: Global<A>,
    exclusive: boolean,
    tile: Local<A>,
  ): void {
    const size = groupSize.x;
    const item = localId.x;
    const first = groupId.x * size * LEAF;
    const left = Math.min(xs.length - first, size * LEAF);
    const runOf = (at: i32): i32 => Math.trunc(at / LEAF);
    const totalOf = (run: i32): i32 => run * SLOTS + LEAF;
    for (let at = item; at < size * LEAF; at += size) {
      if (at < left) tile[at + runOf(at)] = widen(xs[first + at]!);
      else tile[at + runOf(at)] = identity;
    }
    barrier('local');
    const own = totalOf(item);
    for (let slot = item * SLOTS + 1; slot < own; slot++)
      tile[slot] = combine(tile[slot - 1]!, tile[slot]!);
    tile[own] = tile[own - 1]!;
    // Sklansky's scan: the upper half of each span takes the total of the lower half.
    for (let span = 1; span < size; span *= 2) {
      barrier('local');
      if (item & span) tile[own] = combine(tile[totalOf((item & -span) - 1)]!, tile[own]!);
    }
    barrier('local');
    const start = startOf(starts);
    for (let at = item; at < left; at += size) {
      const last = exclusive ? at - 1 : at;
      let within: A = structuredClone(identity);
      if (last >= LEAF) within = structuredClone(tile[totalOf(runOf(last) - 1)]!);
      if (last >= 0) within = combine(within, tile[last + runOf(last)]!);
      out[first + at] = narrow(combine(start, within));
    }
  }

  return { cpu, gpu };
}

export interface ScanPlan {
  readonly fold: Stage;
  /** What `fold` takes after the buffer. */
  readonly foldInputs?: readonly unknown[];
  readonly blocks: { readonly cpu: Stage; readonly gpu: Stage };
  /** For the blocks' totals, where they have a wider type than the elements. */
  readonly totals?: ScanPlan;
}

/** `out` is `xs` itself, or apart from it. */
export function runScan(
  steps: Steps,
  plan: ScanPlan,
  out: DeviceBuffer<unknown>,
  xs: DeviceBuffer<unknown>,
  exclusive: boolean,
): void {
  const { device } = steps;
  const type = parameterType(plan.fold, 0);
  const isCpu = shapeOf(device) === 'cpu';
  const group = fitGroup(device, isCpu ? LANES : GPU_GROUP, SLOTS * elementBytes(device, type));
  const perItem = isCpu ? CPU_BLOCK / LANES : LEAF;
  const block = group * perItem;
  const blocks = Math.ceil(xs.length / block);
  const inputs = [xs, ...(plan.foldInputs ?? [])];
  const starts =
    blocks > 1
      ? foldBlocks(steps, plan.fold, xs.length, inputs, { group, perItem })
      : steps.temporary(type, 1);
  if (blocks > 1) runScan(steps, plan.totals ?? plan, starts, starts, true);
  const ends = [out, xs, starts, exclusive];
  if (isCpu) steps.launchBlocks(plan.blocks.cpu, blocks, 1)(...ends, block);
  else steps.launchBlocks(plan.blocks.gpu, blocks, group)(...ends, localMemory(group * SLOTS));
}
