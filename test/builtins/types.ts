/** Never run: tsc checks these uses of the built-ins and images. */
import * as dsl from 'tscompute/dsl';
import { f32, f32x3, f32x4, i32, u8x4 } from 'tscompute/dsl';
import type {
  f64,
  Global,
  i16,
  i32x4,
  i64,
  i8,
  Image2D,
  Image3D,
  u16,
  u32,
  u32x4,
  u64,
  u8,
} from 'tscompute/dsl';
import type { Device } from 'tscompute/driver';
import { expectTypeOf } from 'vitest';

export function results(x: f32, wide: f64, n: i32, long: i64, v: f32x4, xs: Global<f32>) {
  expectTypeOf(dsl.sqrt(x)).toEqualTypeOf<f32>();
  expectTypeOf(dsl.max(0, x)).toExtend<f32>();
  expectTypeOf(dsl.max(x, wide)).toEqualTypeOf<f64>();
  expectTypeOf(dsl.clamp(n, 0, xs.length - 1)).toExtend<i32>();
  expectTypeOf(dsl.min(long, 5n)).toExtend<i64>();
  expectTypeOf(dsl.mix(x * 2, v, 0.5)).toEqualTypeOf<f32x4>();
  expectTypeOf(dsl.smoothstep(0, 1, v)).toEqualTypeOf<f32x4>();
  expectTypeOf(dsl.dot(v * 2, v)).toEqualTypeOf<f32>();
  expectTypeOf(dsl.length(v.xyz)).toEqualTypeOf<f32>();
  expectTypeOf(dsl.cross(v.xyz, f32x3(1))).toEqualTypeOf<f32x3>();
  expectTypeOf(dsl.frexp(v)[1]).toEqualTypeOf<i32x4>();
  expectTypeOf(dsl.isless(v, 0)).toEqualTypeOf<i32x4>();
  expectTypeOf(dsl.isnan(x)).toEqualTypeOf<boolean>();
  expectTypeOf(dsl.convert(u8x4, v, { saturate: true })).toEqualTypeOf<u8x4>();
  expectTypeOf(dsl.bitcast(i32, x)).toEqualTypeOf<i32>();
  expectTypeOf(dsl.vload4(n, xs)).toEqualTypeOf<f32x4>();
  expectTypeOf(dsl.atomic.add(xs, n, n * 2)).toEqualTypeOf<f32>();
  // @ts-expect-error A float function takes no bigint.
  dsl.sqrt(long);
  // @ts-expect-error A buffer of f32 takes no bigint.
  dsl.atomic.add(xs, 0, long);
  // @ts-expect-error There is no such mode.
  dsl.convert(f32, wide, { rounding: 'sideways' });
}

export function masks(
  bytes: u8x4,
  shorts: dsl.u16x2,
  halves: dsl.f16x2,
  v: f32x4,
  wide: dsl.f64x2,
  long: dsl.u64x2,
) {
  expectTypeOf(dsl.isless(bytes, 0).x).toEqualTypeOf<i8>();
  expectTypeOf(dsl.isequal(shorts, shorts).x).toEqualTypeOf<i16>();
  expectTypeOf(dsl.isless(halves, halves).x).toEqualTypeOf<i32>();
  expectTypeOf(dsl.isnan(halves).x).toEqualTypeOf<i32>();
  expectTypeOf(dsl.isnan(v)).toEqualTypeOf<i32x4>();
  expectTypeOf(dsl.isnan(wide)).toEqualTypeOf<dsl.i64x2>();
  expectTypeOf(dsl.isless(v, wide.x).x).toEqualTypeOf<i64>();
  expectTypeOf(dsl.isgreater(0n, long).x).toEqualTypeOf<i64>();
  expectTypeOf(dsl.ilogb(wide).x).toEqualTypeOf<i32>();
}

export function doubling(a: i8, b: u8, c: i16, d: u16, e: i32, f: u32) {
  expectTypeOf(dsl.upsample(a, 0)).toEqualTypeOf<i16>();
  expectTypeOf(dsl.upsample(b, 0)).toEqualTypeOf<u16>();
  expectTypeOf(dsl.upsample(c, 0)).toEqualTypeOf<i32>();
  expectTypeOf(dsl.upsample(d, 0)).toEqualTypeOf<u32>();
  expectTypeOf(dsl.upsample(e, 0)).toEqualTypeOf<i64>();
  expectTypeOf(dsl.upsample(f, 0)).toEqualTypeOf<u64>();
}

export function magnitudes(ints: Global<i32>, v: i32x4, bytes: dsl.i8x4, long: i64, x: f32, u: u8) {
  expectTypeOf(dsl.abs(v)).toEqualTypeOf<u32x4>();
  expectTypeOf(dsl.absDiff(0, v)).toEqualTypeOf<u32x4>();
  expectTypeOf(dsl.absDiff(bytes, bytes)).toEqualTypeOf<u8x4>();
  expectTypeOf(dsl.abs(ints[0]!)).toEqualTypeOf<number>();
  expectTypeOf(dsl.absDiff(long, long)).toEqualTypeOf<bigint>();
  expectTypeOf(dsl.abs(x)).toEqualTypeOf<f32>();
  expectTypeOf(dsl.abs(f32x4(x))).toEqualTypeOf<f32x4>();
  expectTypeOf(dsl.abs(u)).toEqualTypeOf<u8>();
  ints[0] = dsl.absDiff(ints[0]!, 1);
}

export function generic<T extends number>(out: Global<T>, limit: T) {
  out[1] = dsl.absDiff(dsl.abs(out[0]!), limit);
  out[0] = dsl.min(dsl.fabs(out[1]!), limit);
}

export async function images(
  device: Device,
  kernel: (image: Image2D<'rgba8unorm'>) => void,
  counts: Image3D<'r32uint'>,
) {
  expectTypeOf(dsl.readImage(counts, 0)).toEqualTypeOf<u32x4>();
  const start = device.queue.enqueue(kernel)([1]);
  const image = device.image('2d', 'rgba8unorm', [1, 1], new Uint8ClampedArray(4));
  start(image);
  expectTypeOf(await device.queue.read(image)).toEqualTypeOf<Uint8Array<ArrayBuffer>>();
  // @ts-expect-error Another format.
  start(device.image('2d', 'bgra8unorm', [1, 1]));
  // @ts-expect-error Another shape.
  start(device.image('1d-array', 'rgba8unorm', [1, 1]));
  // @ts-expect-error A buffer is no image.
  start(device.buffer(new Uint8Array(4)));
  // @ts-expect-error A size is missing.
  device.image('3d', 'r32float', [1, 1]);
  // @ts-expect-error The channels are bytes.
  device.image('1d', 'r8unorm', [1], new Float32Array(1));
}
