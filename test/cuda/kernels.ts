/** Kernels that reach what is special about CUDA. */
import {
  atomic,
  barrier,
  f32,
  f64,
  f64x4,
  globalId,
  groupId,
  i32,
  i64,
  local,
  localId,
  requireGroupSize,
  u32,
  u64,
} from 'tscompute/dsl';
import type { Constant, Global, Local, u8 } from 'tscompute/dsl';

/** @kernel */
export function mark(out: Global<i32>) {
  out[globalId.y + globalId.z]! += 1 + groupId.y + groupId.z;
}

/** @kernel */
export function tiles(out: Global<f64>, bytes: Local<u8>, wide: Local<f64x4>, words: Local<i32>) {
  requireGroupSize(3);
  const declared = local<i32>(3);
  const own = localId.x;
  bytes[own] = own + 1;
  wide[own] = f64x4(f64(10 * (own + 1)));
  words[words.length - 1 - own] = 100 * (own + 1);
  declared[own] = 1000 * (own + 1);
  barrier();
  const other = 2 - own;
  out[own] = bytes[other]! + wide[other]!.w + words[words.length - 1 - other]! + declared[other]!;
}

const SINGLES = [1.5, NaN, -Infinity, -0, 1e-45];
const DOUBLES = new Float64Array([Infinity, 0.1, NaN, 5e-324, -0]);

/** @kernel */
export function lookUp(singles: Global<f32>, doubles: Global<f64>, order: Constant<i32>) {
  const i = order[globalId.x]!;
  singles[globalId.x] = SINGLES[i]!;
  doubles[globalId.x] = DOUBLES[i]!;
}

/** @kernel */
export function saturate(out: Global<i64>, unsigned: Global<u64>, xs: Global<f64>) {
  const i = globalId.x;
  const [x, single] = [xs[i]!, f32(xs[i]!)];
  out[6 * i] = i64(i32(x));
  out[6 * i + 1] = i64(u32(x));
  out[6 * i + 2] = i64(x);
  out[6 * i + 3] = i64(i32(single));
  out[6 * i + 4] = i64(u32(single));
  out[6 * i + 5] = i64(single);
  unsigned[2 * i] = u64(x);
  unsigned[2 * i + 1] = u64(single);
}

/** @kernel */
export function tally(signed: Global<i64>, unsigned: Global<u64>, floats: Global<f32>) {
  const value = i64(globalId.x - 3) << 33n;
  atomic.add(signed, 0, value);
  atomic.sub(signed, 1, value);
  atomic.min(signed, 2, value);
  atomic.max(signed, 3, value);
  atomic.or(signed, 4, value);
  atomic.compareExchange(signed, 5, atomic.load(signed, 6), -1n);
  atomic.sub(unsigned, 0, 1n);
  atomic.max(unsigned, 1, u64(value));
  atomic.add(floats, 0, 0.5);
}

export interface dim3 {
  template: i32;
}
export interface Named {
  dim3: dim3;
  second: dim3;
  stdout: i32;
  operator: i32;
}
const y0 = [10, 20];

/** @kernel */
export function time(
  threadIdx: Global<Named>,
  launch_shared: Local<i32>,
  first_block_y: i32,
  atomicAdd: f32,
) {
  const [namespace, cudaStreamDefault, P_tmpdir] = [globalId.y, first_block_y + 1, i32(atomicAdd)];
  launch_shared[0] = y0[namespace]! + cudaStreamDefault;
  const tscompute = threadIdx[namespace]!;
  tscompute.dim3.template = launch_shared[0]!;
  tscompute.second.template = cudaStreamDefault;
  tscompute.stdout = P_tmpdir;
  tscompute.operator = atomic.add(launch_shared, 0, P_tmpdir);
}

/** @kernel */
export function hoard(out: Global<f64>) {
  const all = local<f64>(7000);
  all[localId.x] = f64(1);
  out[0] = all[localId.x]!;
}
