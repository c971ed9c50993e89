/** The kernels of the driver's tests. They are few, since each costs a compile on every runtime. */
import { assert, atomic, barrier, f32, f64 } from 'tscompute/dsl';
import { globalId, groupId, groupSize, localId } from 'tscompute/dsl';
import type {
  Constant,
  f16,
  f32x3,
  FixedArray,
  Global,
  i16,
  i32,
  i64,
  i8,
  Local,
  u32,
  u64,
  u8,
} from 'tscompute/dsl';

/** @kernel */
export function add(out: Global<i32>, xs: Global<i32>, amount: i32) {
  out[globalId.x] = xs[globalId.x]! + amount;
}
export const ADD_LINE = 22;

/** @kernel */
export function place(out: Global<i32>, width: i32, height: i32) {
  out[(globalId.z * height + globalId.y) * width + globalId.x]! += 1;
}

/** Takes a time in proportion to `steps`. @kernel */
export function spin(out: Global<u32>, steps: i32, repeats: i32) {
  let state = out[0]!;
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (let step = 0; step < steps; step++) state = (state ^ (state >>> 7)) * 5 + 1;
  }
  out[0] = state;
}

export function spun(steps: number): number {
  let state = 0;
  for (let step = 0; step < steps; step++) state = (Math.imul(state ^ (state >>> 7), 5) + 1) >>> 0;
  return state;
}

export interface Sample {
  tag: u8;
  position: f32x3;
  inner: { isOn: boolean; half: f16; count: i64 };
  history: FixedArray<i16, 3>;
}

/** @kernel */
export function store(
  out: Global<Sample>,
  sample: Sample,
  small: i8,
  large: u64,
  longs: Global<u64>,
) {
  out[1] = sample;
  out[1]!.history[2] = small;
  longs[0] = large;
}

/** @kernel */
export function reverseGroups(out: Global<f32>, xs: Constant<f32>, tile: Local<f32>) {
  tile[localId.x] = xs[globalId.x]!;
  barrier();
  out[globalId.x] = tile[groupSize.x - 1 - localId.x]! + f32(1000 * groupId.x + 100 * tile.length);
}

/** @kernel */
export function talk(count: i32, label: i64, direction: f32x3) {
  for (let line = 0; line < count; line++) console.log('100% "%d"', globalId.x, label, direction);
  assert(count !== 2, 'not two');
}

/** @kernel */
export function third(out: Global<f64>) {
  out[0] = f64(1) / out[0]!;
}

/** @kernel */
export function awaitFlag(flag: Global<i32>) {
  while (atomic.load(flag, 0) === 0);
}

/** @kernel */
export function printAtFlag(flag: Global<i32>) {
  while (atomic.load(flag, 0) === 0);
  console.log('set');
}
