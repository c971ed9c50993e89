/** The source that version-1.json was compiled from, for the reader of format.test.ts. */
import { assert, atomic, barrier, f32x4, globalId, groupSize, i32x2, local } from 'tscompute/dsl';
import { localId, readImage, requireGroupSize, writeImage } from 'tscompute/dsl';
import type { Constant, f16, f32, Global, i32, i64, i8, Image2D, Local } from 'tscompute/dsl';

const WEIGHTS = [1, 10, 100, 1000] as const;

/** @kernel */
export function weigh(
  out: Global<f32>,
  xs: Constant<f32>,
  by: { on: boolean; half: f16; add: i8 },
) {
  const i = globalId.x;
  out[i] = (by.on ? xs[i]! * by.half : 0) + WEIGHTS[globalId.y & 3]! + by.add;
}

/** @kernel */
export function mirror(xs: Global<i32>, tile: Local<i32>) {
  const own = xs[globalId.x]!;
  tile[localId.x] = own;
  barrier();
  xs[globalId.x] = 100 * own + tile[groupSize.x - 1 - localId.x]!;
}

/** @kernel @scalar */
export function tell(image: Image2D<'rg16sint'>, count: Global<i32>, label: i64) {
  requireGroupSize(2);
  const greens = local<i32>(2);
  const pixel = i32x2(globalId.x, image.height - 1);
  const color = readImage(image, pixel);
  greens[localId.x] = color.y;
  barrier();
  writeImage(image, pixel, color + greens[1 - localId.x]!);
  atomic.add(count, 0, image.width);
  if (globalId.x === 1) console.log('green', color.y, label, f32x4(0.5).xy);
  assert(label !== 0n, 'no label');
}
