/** The simple float functions, for targets that lack them. None branches, so they widen well. */
import {
  bitcast,
  copysign,
  f32,
  f64,
  fabs,
  i32,
  i64,
  select,
  sqrt,
  trunc,
} from '../../dsl/index.ts';

export function copysignF32(x: f32, y: f32): f32 {
  return bitcast(f32, (bitcast(i32, x) & 0x7fffffff) | (bitcast(i32, y) & (1 << 31)));
}

export function copysignF64(x: f64, y: f64): f64 {
  const size = bitcast(i64, x) & 0x7fffffffffffffffn;
  return bitcast(f64, size | (bitcast(i64, y) & ~0x7fffffffffffffffn));
}

export function fmax(x: number, y: number): number {
  return select(select(x, y, x < y), y, x !== x);
}

export function fmin(x: number, y: number): number {
  return select(select(x, y, y < x), y, x !== x);
}

/**
 * `Math.min`. The two choices differ only for a NaN or a tie of zeros, and then joining their bits
 * gives the NaN or the -0.
 */
export function minimumF32(x: f32, y: f32): f32 {
  return bitcast(f32, bitcast(i32, select(x, y, y < x)) | bitcast(i32, select(y, x, x < y)));
}

export function minimumF64(x: f64, y: f64): f64 {
  return bitcast(f64, bitcast(i64, select(x, y, y < x)) | bitcast(i64, select(y, x, x < y)));
}

export function maximumF32(x: f32, y: f32): f32 {
  return -minimumF32(-x, -y);
}

export function maximumF64(x: f64, y: f64): f64 {
  return -minimumF64(-x, -y);
}

export function round(x: number): number {
  const whole = trunc(x);
  return select(whole, whole + copysign(1, x), fabs(x - whole) >= 0.5);
}

export function rint(x: number): number {
  return select(round(x), 2 * round(x * 0.5), fabs(x - trunc(x)) === 0.5);
}

export function rsqrt(x: number): number {
  return 1 / sqrt(x);
}
