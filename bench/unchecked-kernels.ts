/** The same kernels without bounds checks. */
import type { f32, Global, i32 } from 'tscompute/dsl';
import * as checked from './kernels.ts';

/** @kernel @unchecked */
export function saxpy(out: Global<f32>, a: f32, x: Global<f32>, y: Global<f32>, n: i32): void {
  checked.saxpy(out, a, x, y, n);
}

/** @kernel @unchecked */
export function mandelbrot(out: Global<i32>, width: i32, limit: i32): void {
  checked.mandelbrot(out, width, limit);
}

/** @kernel @unchecked */
export function nbody(out: Global<f32>, px: Global<f32>, py: Global<f32>, n: i32): void {
  checked.nbody(out, px, py, n);
}

/** @kernel @unchecked */
export function matmul(c: Global<f32>, a: Global<f32>, b: Global<f32>, n: i32): void {
  checked.matmul(c, a, b, n);
}

/** @kernel @unchecked */
export function transcendental(out: Global<f32>, x: Global<f32>): void {
  checked.transcendental(out, x);
}

/** @kernel @unchecked */
export function blur(out: Global<f32>, image: Global<f32>, width: i32, height: i32): void {
  checked.blur(out, image, width, height);
}

/** @kernel @unchecked */
export function groupSum(out: Global<f32>, xs: Global<f32>): void {
  checked.groupSum(out, xs);
}

/** @kernel @unchecked */
export function histogram(bins: Global<i32>, xs: Global<f32>): void {
  checked.histogram(bins, xs);
}
