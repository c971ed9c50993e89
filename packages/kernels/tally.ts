import { atomic, groupSize, type i32, type Local, type u32 } from 'tscompute/dsl';

/** Adds one to a group's count. A CPU's groups have one work-item, which needs no locked instruction. */
export function tally(counts: Local<u32>, index: i32): void {
  if (groupSize.x === 1) counts[index]!++;
  else atomic.add(counts, index, 1);
}
