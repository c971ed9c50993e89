/** Exact operations on the representation of floats, which the other routines build on. */
import { bitcast, copysign, f32, f64, fabs, i32, i64 } from 'tscompute/dsl';

export const SMALLEST_NORMAL_F32 = 2 ** -126;
export const SMALLEST_NORMAL_F64 = 2 ** -1022;

/**
 * Adding one of these rounds a small number to a whole one, and leaves that in the low bits of the
 * sum. It is faster than a saturating conversion, and WebAssembly has no 64-bit one for vectors.
 */
export const ROUNDER_F32 = 1.5 * 2 ** 23;
export const ROUNDER_F64 = 1.5 * 2 ** 52;

/** Two to a whole `power` from -126 to 127. */
export function powerOfTwoF32(power: f32): f32 {
  return bitcast(f32, bitcast(i32, f32(power + (ROUNDER_F32 + 127))) << 23);
}

/** Two to a whole `power` from -1022 to 1023. */
export function powerOfTwoF64(power: f64): f64 {
  return bitcast(f64, i64(bitcast(i64, power + (ROUNDER_F64 + 1023)) << 52n));
}

/** `x * 2 ** power` for a whole `power` up to 252 in size. An `x` near 1 is rounded only once. */
export function scaleF32(x: f32, power: f32): f32 {
  const half = power * 0.5 + ROUNDER_F32 - ROUNDER_F32;
  return x * powerOfTwoF32(half) * powerOfTwoF32(power - half);
}

/** `x * 2 ** power` for a whole `power` up to 2044 in size. An `x` near 1 is rounded only once. */
export function scaleF64(x: f64, power: f64): f64 {
  const half = power * 0.5 + ROUNDER_F64 - ROUNDER_F64;
  return x * powerOfTwoF64(half) * powerOfTwoF64(power - half);
}

/** The leading 12 bits, so that the product of two heads is exact. */
export function headF32(x: f32): f32 {
  return bitcast(f32, bitcast(i32, x) & -(1 << 12));
}

/** The leading 26 bits, so that the product of two heads is exact. */
export function headF64(x: f64): f64 {
  return bitcast(f64, bitcast(i64, x) & -(1n << 27n));
}

/** What rounding took from `sum = a + b`, by Knuth's two-sum. */
export function sumError(a: f64, b: f64, sum: f64): f64 {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** Keeps `x` within `bound` of zero, and passes NaN on. */
export function limit(x: number, bound: number): number {
  return fabs(x) > bound ? copysign(bound, x) : x;
}

/** True for -0 as well. */
export function hasSignBit(x: number): boolean {
  return copysign(1, x) < 0;
}
