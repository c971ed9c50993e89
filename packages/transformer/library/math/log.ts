/**
 * Logarithms: the argument is split into `(1 + offset) * 2 ** power`, with the first factor within
 * the root of 2 from 1, and `log(1 + offset)` is `2 * atanh(offset / (2 + offset))`.
 */
import { bitcast, copysign, f32, f64, i32, u64 } from 'tscompute/dsl';
import { SMALLEST_NORMAL_F64 } from './bits.ts';
import {
  LN2_F32_1,
  LN2_F32_2,
  LN2_F64_1,
  LN2_F64_2,
  LOG10_2_F32_1,
  LOG10_2_F32_2,
  LOG10_2_F64_1,
  LOG10_2_F64_2,
} from './fitted/constants.ts';
import { logTailF32, logTailF64 } from './fitted/log.ts';

/** The bits of the root of 1/2. Subtracting them makes the exponent field step there, not at 1. */
const ROOT_HALF_F32 = 0x3f3504f3;
const ROOT_HALF_F64 = 0x3fe6a09e667f3bcdn;
const ONE_F64 = 0x3ff0000000000000n;
/** The bits of 2 ** 52, whose significand can hold a small integer as it is. */
const TWO_TO_52 = 0x4330000000000000n;

function splitNormalF32(x: f32): [offset: f32, power: f32] {
  const shifted = bitcast(i32, x) - ROOT_HALF_F32;
  return [bitcast(f32, (shifted & 0x7fffff) + ROOT_HALF_F32) - 1, f32(shifted >> 23)];
}

function splitNormalF64(x: f64): [offset: f64, power: f64] {
  const shifted = u64(bitcast(u64, x) + (ONE_F64 - ROOT_HALF_F64));
  const near1 = bitcast(f64, (shifted & 0xfffffffffffffn) + ROOT_HALF_F64);
  return [near1 - 1, bitcast(f64, (shifted >> 52n) | TWO_TO_52) - (2 ** 52 + 1023)];
}

/** Where the logarithm is not finite, `power` stands for it. Otherwise `x` is denormal. */
function unusualPower(x: number, denormalPower: number): number {
  const positive = x < Infinity ? denormalPower : x;
  return x > 0 ? positive : x === 0 ? -Infinity : NaN;
}

export function splitF32(x: f32): [offset: f32, power: f32] {
  let [offset, power] = splitNormalF32(x);
  // One more in the exponent field wraps infinity and NaN round, to below every positive normal number.
  if (((bitcast(i32, x) + (1 << 23)) | 0) < 2 << 23) {
    [offset, power] = splitNormalF32(x * 2 ** 24);
    power = unusualPower(x, power - 24);
  }
  return [offset, power];
}

export function splitF64(x: f64): [offset: f64, power: f64] {
  let [offset, power] = splitNormalF64(x);
  if (!(x >= SMALLEST_NORMAL_F64 && x < Infinity)) {
    [offset, power] = splitNormalF64(x * 2 ** 54);
    power = unusualPower(x, power - 54);
  }
  return [offset, power];
}

/** `offset - log(1 + offset)`. Keeping the exact `offset` apart hides most of the rounding. */
function shortfallF32(offset: f32): f32 {
  const s = offset / (2 + offset);
  return s * (offset - s * s * logTailF32(s * s));
}

function shortfallF64(offset: f64): f64 {
  const s = offset / (2 + offset);
  return s * (offset - s * s * logTailF64(s * s));
}

export function logF32(x: f32): f32 {
  const [offset, power] = splitF32(x);
  return power * Math.LN2 + (offset - shortfallF32(offset));
}

export function logF64(x: f64): f64 {
  const [offset, power] = splitF64(x);
  return power * LN2_F64_1 + (offset - (shortfallF64(offset) - power * LN2_F64_2));
}

export function log2F32(x: f32): f32 {
  const [offset, power] = splitF32(x);
  return power + (offset - shortfallF32(offset)) * Math.LOG2E;
}

export function log2F64(x: f64): f64 {
  const [offset, power] = splitF64(x);
  return power + (offset - shortfallF64(offset)) * Math.LOG2E;
}

export function log10F32(x: f32): f32 {
  const [offset, power] = splitF32(x);
  const small = power * LOG10_2_F32_2 + (offset - shortfallF32(offset)) * Math.LOG10E;
  return power * LOG10_2_F32_1 + small;
}

export function log10F64(x: f64): f64 {
  const [offset, power] = splitF64(x);
  const small = power * LOG10_2_F64_2 + (offset - shortfallF64(offset)) * Math.LOG10E;
  return power * LOG10_2_F64_1 + small;
}

/** What rounding `sum = 1 + x` takes from its logarithm. */
function lostInSum(x: number, sum: number): number {
  return sum > 0 && sum < Infinity ? (x - (sum - 1)) / sum : 0;
}

export function log1pF32(x: f32): f32 {
  const [offset, power] = splitF32(1 + x);
  const small = power * LN2_F32_2 + lostInSum(x, 1 + x);
  return copysign(power * LN2_F32_1 + (offset - (shortfallF32(offset) - small)), x);
}

export function log1pF64(x: f64): f64 {
  const [offset, power] = splitF64(1 + x);
  const small = power * LN2_F64_2 + lostInSum(x, 1 + x);
  return copysign(power * LN2_F64_1 + (offset - (shortfallF64(offset) - small)), x);
}
