/** Exact remainders, by long division in floats with digits of many bits. */
import { copysign, f32, fabs, i32, trunc, type f64 } from 'tscompute/dsl';
import { headF32, headF64 } from './bits.ts';

type Head = (x: number) => number;

/** A digit up to this size has an exact product with the head and the tail of a divisor. */
const RADIX_F32 = 2 ** 11;
const RADIX_F64 = 2 ** 25;

/** `remquo` gives the low seven bits of the quotient. */
const QUOTIENT_MASK = 0x7f;

function divideOnce(dividend: number, divisor: number, head: Head): [rest: number, digit: number] {
  const digit = trunc(dividend / divisor);
  const high = head(divisor);
  const rest = dividend - digit * high - digit * (divisor - high);
  // Rounding may make the digit one too large, and OpenCL's loose division one too small as well.
  const over = rest < 0;
  const under = rest >= divisor;
  const corrected = over ? rest + divisor : under ? rest - divisor : rest;
  return [dividend < divisor ? dividend : corrected, over ? digit - 1 : under ? digit + 1 : digit];
}

/** The remainder of `|x| / |y|`, and the last digit of the quotient. */
function divide(x: number, y: number, head: Head, radix: number): [rest: number, digit: number] {
  const divisor = fabs(y);
  let rest = divisor > 0 && fabs(x) < Infinity ? fabs(x) : NaN;
  /** @unlikely */
  if (rest > divisor * radix) {
    let shifted = divisor * radix;
    while (rest > shifted * radix) shifted *= radix;
    for (; shifted > divisor; shifted *= 1 / radix) rest = divideOnce(rest, shifted, head)[0];
  }
  return divideOnce(rest, divisor, head);
}

/** The remainder and the quotient's low bits, when the quotient is rounded to nearest, ties to even. */
function divideToNearest(
  x: number,
  y: number,
  head: Head,
  radix: number,
): [rest: number, bits: i32] {
  const [rest, digit] = divide(x, y, head, radix);
  const divisor = fabs(y);
  const up = 2 * rest > divisor || (2 * rest === divisor && (i32(digit) & 1) !== 0);
  const bits = (i32(digit) + (up ? 1 : 0)) & QUOTIENT_MASK;
  return [(up ? rest - divisor : rest) * copysign(1, x), x < 0 === y < 0 ? bits : 0 - bits];
}

/** In `f64`, one digit covers far more quotients. */
export function fmodF32(x: f32, y: f32): f32 {
  return f32(fmodF64(x, y));
}

export function remainderF32(x: f32, y: f32): f32 {
  return f32(remainderF64(x, y));
}

export function remquoQuotientF32(x: f32, y: f32): i32 {
  return divideToNearest(x, y, headF32, RADIX_F32)[1];
}

export function fmodF64(x: f64, y: f64): f64 {
  return copysign(divide(x, y, headF64, RADIX_F64)[0], x);
}

export function remainderF64(x: f64, y: f64): f64 {
  return divideToNearest(x, y, headF64, RADIX_F64)[0];
}

export function remquoQuotientF64(x: f64, y: f64): i32 {
  return divideToNearest(x, y, headF64, RADIX_F64)[1];
}
