/** Exponentials: the argument is split into `power * log(2) + rest`, and a polynomial takes `rest`. */
import { bitcast, copysign, f32, f64, fabs, i32 } from 'tscompute/dsl';
import {
  headF64,
  limit,
  powerOfTwoF32,
  powerOfTwoF64,
  ROUNDER_F32,
  ROUNDER_F64,
  scaleF32,
  scaleF64,
} from './bits.ts';
import { LN10_1, LN10_2, LN2_F32_1, LN2_F32_2, LN2_F64_1, LN2_F64_2 } from './fitted/constants.ts';
import { expPolynomialF32, expTailF32, expTailF64 } from './fitted/exp.ts';

/** Beyond these powers of two and of e, every result is zero or infinite. */
const LARGEST_POWER_F32 = 160;
const LARGEST_POWER_F64 = 1100;
const LARGEST_ARGUMENT_F64 = 800;

/** `exp(rest) * 2 ** power`, where `rounded` is `power + ROUNDER_F32`. */
function assembleF32(rounded: f32, rest: f32): f32 {
  const power = rounded - ROUNDER_F32;
  const near1 = 1 + rest * expPolynomialF32(rest);
  let result: f32 = bitcast(f32, bitcast(i32, near1) + (bitcast(i32, rounded) << 23));
  if (!(fabs(power) < 126)) {
    result = scaleF32(fabs(power) > LARGEST_POWER_F32 ? 1 : near1, limit(power, LARGEST_POWER_F32));
  }
  return result;
}

export function expF32(x: f32): f32 {
  const rounded = x * Math.LOG2E + ROUNDER_F32;
  const power = rounded - ROUNDER_F32;
  return assembleF32(rounded, x - power * LN2_F32_1 - power * LN2_F32_2);
}

export function exp2F32(x: f32): f32 {
  const rounded = x + ROUNDER_F32;
  return assembleF32(rounded, (x - (rounded - ROUNDER_F32)) * Math.LN2);
}

export function exp10F32(x: f32): f32 {
  return f32(expF64(f64(x) * Math.LN10));
}

/** For `x` from -20, where the result rounds to -1, to 89, where it overflows. */
export function boundedExpm1F32(x: f32): f32 {
  const power = x * Math.LOG2E + ROUNDER_F32 - ROUNDER_F32;
  const high = x - power * LN2_F32_1;
  const low = power * LN2_F32_2;
  const rest = high - low;
  const excess = high + (rest * rest * expTailF32(rest) - low);
  const half = powerOfTwoF32(power - 1);
  return power === 0 ? excess : 2 * (half * excess + (half - 0.5));
}

export function expm1F32(x: f32): f32 {
  return copysign(boundedExpm1F32(x < -20 ? -20 : limit(x, 89)), x);
}

/**
 * `exp(head + tail)` as `(1 + excess) * 2 ** power`, for a small `tail`. The sum is off by less than
 * half a unit before it is rounded, so results that a double can hold come out exact.
 */
export function expParts(head: f64, tail: f64): [excess: f64, power: f64] {
  const bounded = limit(head, LARGEST_ARGUMENT_F64);
  const power = bounded * Math.LOG2E + ROUNDER_F64 - ROUNDER_F64;
  const high = bounded - power * LN2_F64_1;
  const low = (bounded === head ? tail : 0) - power * LN2_F64_2;
  const rest = high + low;
  return [high + (low + rest * rest * expTailF64(rest)), power];
}

export function expOfSum(head: f64, tail: f64): f64 {
  const [excess, power] = expParts(head, tail);
  return scaleF64(1 + excess, power);
}

export function expF64(x: f64): f64 {
  return expOfSum(x, 0);
}

export function exp2F64(x: f64): f64 {
  const bounded = limit(x, LARGEST_POWER_F64);
  const power = bounded + ROUNDER_F64 - ROUNDER_F64;
  const rest = (bounded - power) * Math.LN2;
  return scaleF64(1 + (rest + rest * rest * expTailF64(rest)), power);
}

export function exp10F64(x: f64): f64 {
  const head = headF64(x);
  return expOfSum(head * LN10_1, (x - head) * LN10_1 + x * LN10_2);
}

export function expm1F64(x: f64): f64 {
  const [excess, power] = expParts(x < -40 ? -40 : limit(x, 710), 0);
  // The whole power of two may overflow where the result does not.
  const half = powerOfTwoF64(power - 1);
  return copysign(power === 0 ? excess : 2 * (half * excess + (half - 0.5)), x);
}
