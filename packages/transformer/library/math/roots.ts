/** Cube roots and hypotenuses. */
import { copysign, f32, f64, fabs, rint, sqrt } from 'tscompute/dsl';
import { headF32, headF64, powerOfTwoF32, powerOfTwoF64 } from './bits.ts';
import { splitF32, splitF64 } from './log.ts';

/**
 * A step of Halley's method towards the cube root of `x`, which triples the correct digits. The last
 * step starts from a head, whose square is exact, so that perfect cubes have exact roots.
 */
function refine(root: number, x: number): number {
  const gap = x / (root * root) - root;
  return root + (root * gap) / (3 * root + gap);
}

/** Two steps from 1, which give 16 bits for an `x` within a factor of 3 from 1. */
function roughRoot(x: number): number {
  return refine((1 + 2 * x) / (2 + x), x);
}

export function cbrtF32(x: f32): f32 {
  const [offset, power] = splitF32(fabs(x));
  const third = rint(power * (1 / 3));
  const reduced = (1 + offset) * powerOfTwoF32(power - 3 * third);
  const root = refine(headF32(roughRoot(reduced)), reduced) * powerOfTwoF32(third);
  return fabs(power) < Infinity ? copysign(root, x) : x;
}

export function cbrtF64(x: f64): f64 {
  const [offset, power] = splitF64(fabs(x));
  const third = rint(power * (1 / 3));
  const reduced = (1 + offset) * powerOfTwoF64(power - 3 * third);
  const close = headF64(refine(roughRoot(reduced), reduced));
  const root = refine(close, reduced) * powerOfTwoF64(third);
  return fabs(power) < Infinity ? copysign(root, x) : x;
}

/** An infinite side wins even over NaN. */
function unlessInfinite(x: number, y: number, length: number): number {
  return fabs(x) === Infinity || fabs(y) === Infinity ? Infinity : length;
}

export function hypotF32(x: f32, y: f32): f32 {
  return unlessInfinite(x, y, f32(sqrt(f64(x) * x + f64(y) * y)));
}

export function hypotF64(x: f64, y: f64): f64 {
  const size = fabs(x) + fabs(y);
  const factor: f64 = size > 2 ** 500 ? 2 ** -600 : size < 2 ** -450 ? 2 ** 600 : 1;
  const a = x * factor;
  const b = y * factor;
  return unlessInfinite(x, y, sqrt(a * a + b * b) / factor);
}
