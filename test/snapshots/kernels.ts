import {
  atomic,
  barrier,
  globalId,
  groupId,
  local,
  localId,
  requireGroupSize,
} from 'tscompute/dsl';
import type { f32, Global, i32, u32, u8 } from 'tscompute/dsl';

/** @kernel */
export function saxpy(res: Global<f32>, alpha: f32, x: Global<f32>, y: Global<f32>) {
  const i = globalId.x;
  res[i] = alpha * x[i]! + y[i]!;
}

/** @kernel @unchecked */
export function collatz(steps: Global<i32>) {
  let count = 0;
  for (let n = globalId.x + 1; n !== 1; count++) n = n & 1 ? 3 * n + 1 : n >> 1;
  steps[globalId.x] = count;
}

/** @kernel @unchecked */
export function histogram(counts: Global<u32>, bytes: Global<u8>) {
  requireGroupSize(256);
  const bins = local<u32>(256);
  bins[localId.x] = 0;
  barrier();
  atomic.add(bins, bytes[globalId.x]!, 1);
  barrier();
  counts[groupId.x * 256 + localId.x] = bins[localId.x]!;
}
