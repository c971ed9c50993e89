/** Functions that read or change a float's exponent or last place. */
import { bitcast, clamp, copysign, f32, f64, fabs, i32, i64 } from 'tscompute/dsl';
import {
  limit,
  powerOfTwoF64,
  scaleF64,
  SMALLEST_NORMAL_F32,
  SMALLEST_NORMAL_F64,
} from './bits.ts';

const LARGEST_INTEGER = 2 ** 31 - 1;

function isOrdinary(x: number): boolean {
  return x !== 0 && fabs(x) < Infinity;
}

function normalBitsF32(x: f32): i32 {
  return bitcast(i32, fabs(x) < SMALLEST_NORMAL_F32 ? x * 2 ** 24 : x);
}

function normalBitsF64(x: f64): i64 {
  return bitcast(i64, fabs(x) < SMALLEST_NORMAL_F64 ? x * 2 ** 54 : x);
}

export function frexpFractionF32(x: f32): f32 {
  const fraction = bitcast(f32, (normalBitsF32(x) & 0x7fffff) | (126 << 23));
  return isOrdinary(x) ? copysign(fraction, x) : x;
}

export function frexpFractionF64(x: f64): f64 {
  const fraction = bitcast(f64, (normalBitsF64(x) & 0xfffffffffffffn) | (1022n << 52n));
  return isOrdinary(x) ? copysign(fraction, x) : x;
}

export function frexpExponentF32(x: f32): i32 {
  const field = (normalBitsF32(x) >> 23) & 0xff;
  const bias = fabs(x) < SMALLEST_NORMAL_F32 ? 126 + 24 : 126;
  return isOrdinary(x) ? field - bias : 0;
}

export function frexpExponentF64(x: f64): i32 {
  const field = i32(normalBitsF64(x) >> 52n) & 0x7ff;
  const bias = fabs(x) < SMALLEST_NORMAL_F64 ? 1022 + 54 : 1022;
  return isOrdinary(x) ? field - bias : 0;
}

function integerLogarithm(x: number, exponent: i32): i32 {
  return isOrdinary(x) ? exponent - 1 : x === 0 ? -LARGEST_INTEGER - 1 : LARGEST_INTEGER;
}

export function ilogbF32(x: f32): i32 {
  return integerLogarithm(x, frexpExponentF32(x));
}

export function ilogbF64(x: f64): i32 {
  return integerLogarithm(x, frexpExponentF64(x));
}

function wholeLogarithm(x: number, exponent: number): number {
  return isOrdinary(x) ? exponent - 1 : x === 0 ? -Infinity : fabs(x);
}

export function logbF32(x: f32): f32 {
  return wholeLogarithm(x, f32(frexpExponentF32(x)));
}

export function logbF64(x: f64): f64 {
  return wholeLogarithm(x, f64(frexpExponentF64(x)));
}

export function ldexpF32(x: f32, n: i32): f32 {
  return f32(f64(x) * powerOfTwoF64(clamp(n, -300, 300)));
}

export function ldexpF64(x: f64, n: i32): f64 {
  return scaleF64(frexpFractionF64(x), limit(f64(frexpExponentF64(x)) + n, 1100));
}

/** The neighbour of `x` towards `y`, given its neighbours towards and away from zero. */
function neighbour(x: number, y: number, inner: number, outer: number): number {
  const moved = x === 0 ? copysign(outer, y) : x < y === x > 0 ? outer : inner;
  return x === y ? y : x < y || x > y ? moved : NaN;
}

export function nextafterF32(x: f32, y: f32): f32 {
  const bits = bitcast(i32, x);
  return neighbour(x, y, bitcast(f32, bits - 1), bitcast(f32, bits + 1));
}

export function nextafterF64(x: f64, y: f64): f64 {
  const bits = bitcast(i64, x);
  return neighbour(x, y, bitcast(f64, i64(bits - 1n)), bitcast(f64, i64(bits + 1n)));
}
