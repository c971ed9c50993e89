/**
 * Takes whole multiples of pi or pi / 2 from an angle. Moderate angles lose the multiple part by part
 * (Cody and Waite), and huge ones are multiplied by the digits of 1 / pi (Payne and Hanek).
 */
import { bitcast, f32, f64, fabs, i32, rint, u64 } from 'tscompute/dsl';
import { headF64, powerOfTwoF64, ROUNDER_F32, sumError } from './bits.ts';
import {
  HALF_PI_1,
  HALF_PI_2,
  HALF_PI_3,
  HALF_PI_4,
  INVERSE_PI_DIGITS,
  PI_F32_1,
  PI_F32_2,
  PI_F32_3,
  PI_MEDIUM_1,
  PI_MEDIUM_2,
} from './fitted/reduction.ts';

/** Up to these angles, the multiples of the parts of pi are exact. */
const SMALL_F32 = 400;
const MEDIUM_F32 = 2 ** 25;
const MEDIUM_F64 = 2 ** 23;

const DIGIT_BITS = 24;
/** Enough digits for the largest `f32`, and for the part of any `f64` that is not whole turns. */
const DIGITS_F32 = 8;
const DIGITS_F64 = 9;
/** No `f32` comes within 2 ** -31 half turns of a multiple of pi / 2, so less than this is lost in rounding. */
const NEGLIGIBLE = 2 ** -60;

/** Takes the nearest multiple of `period` from `x`, exactly if `period` is a power of two. */
export function wrap(x: f64, period: f64): f64 {
  return x - period * rint(x * (1 / period));
}

/** `reduceF32` for an angle of any size that has 24 bits. */
function reduceLarge(x: f64, phase: f64): [rest: f32, count: i32] {
  let count = rint(x * (1 / Math.PI) - phase);
  let rest = x - (count + phase) * PI_MEDIUM_1 - (count + phase) * PI_MEDIUM_2;
  /** @unlikely */
  if (fabs(x) > MEDIUM_F32) {
    let scaled = x;
    let halfTurns = -phase;
    count = 0;
    for (let digit = 0; digit < DIGITS_F32 && fabs(scaled) > NEGLIGIBLE; digit++) {
      scaled *= 2 ** -DIGIT_BITS;
      halfTurns += wrap(scaled * INVERSE_PI_DIGITS[digit]!, 2);
      count += rint(halfTurns);
      halfTurns -= rint(halfTurns);
    }
    rest = halfTurns * Math.PI;
  }
  return [f32(rest), i32(count)];
}

/**
 * Splits `x * factor` into `(count + phase) * pi + rest`, with `rest` within pi / 2 of zero. Only the
 * lowest bit of `count` is right. `factor` is 1 or 2, and `phase` is 0 or 1/2.
 */
export function reduceF32(x: f32, factor: f32, phase: f32): [rest: f32, count: i32] {
  const angle = x * factor;
  const halfTurns = angle * (1 / Math.PI);
  const rounded = (phase === 0 ? halfTurns : halfTurns - phase) + ROUNDER_F32;
  const multiple = phase === 0 ? rounded - ROUNDER_F32 : rounded - ROUNDER_F32 + phase;
  let rest: f32 = angle - multiple * PI_F32_1 - multiple * PI_F32_2 - multiple * PI_F32_3;
  let count: i32 = bitcast(i32, rounded);
  if (fabs(angle) > SMALL_F32) [rest, count] = reduceLarge(f64(x) * factor, phase);
  return [rest, count];
}

function reduceHuge(x: f64): [rest: f64, quadrant: f64] {
  // Earlier digits give only whole turns, since the last place of `x` is 2 ** (field - 1075).
  const field = i32(bitcast(u64, fabs(x)) >> 52n);
  const first = Math.floor(Math.max(0, field - 1076) / DIGIT_BITS);
  const scaled = x * powerOfTwoF64(1 - DIGIT_BITS * first - DIGIT_BITS);
  let head = headF64(scaled);
  let tail = scaled - head;
  let quarters: f64 = 0;
  let lost: f64 = 0;
  let quadrant: f64 = 0;
  for (let digit = first; digit < first + DIGITS_F64; digit++) {
    const high = wrap(head * INVERSE_PI_DIGITS[digit]!, 4);
    const low = wrap(tail * INVERSE_PI_DIGITS[digit]!, 4);
    const partial = quarters + high;
    const sum = partial + low;
    lost += sumError(quarters, high, partial) + sumError(partial, low, sum);
    quadrant += rint(sum);
    quarters = sum - rint(sum);
    head *= 2 ** -DIGIT_BITS;
    tail *= 2 ** -DIGIT_BITS;
  }
  const leading = headF64(quarters);
  const small = (quarters - leading + lost) * Math.PI + leading * PI_MEDIUM_2;
  return [0.5 * (leading * PI_MEDIUM_1 + small), quadrant];
}

/** Splits `x` into `quadrant * pi / 2 + rest`, less whole turns, with `rest` within pi / 4 of zero. */
export function reduceF64(x: f64): [rest: f64, quadrant: f64] {
  // Adding zero turns -0 into 0, whose multiples leave an `x` of -0 as it is.
  let quadrant = rint(x * (2 / Math.PI)) + 0;
  const exact = x - quadrant * HALF_PI_1;
  const second = quadrant * HALF_PI_2;
  const rough = exact - second;
  let rest = rough - (second - (exact - rough) + quadrant * HALF_PI_3) - quadrant * HALF_PI_4;
  /** @unlikely */
  if (fabs(x) > MEDIUM_F64) [rest, quadrant] = reduceHuge(x);
  return [rest, quadrant];
}
