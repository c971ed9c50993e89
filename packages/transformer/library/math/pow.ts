/**
 * Powers, as `exp(y * log(x))`. The product magnifies the logarithm's error, so that is computed in
 * `f64` for an `f32`, and as a sum of two doubles for an `f64`.
 */
import { bitcast, copysign, f32, f64, fabs, i64, rint, type i32 } from 'tscompute/dsl';
import { headF64, limit, powerOfTwoF64, ROUNDER_F64 } from './bits.ts';
import { expOfSum } from './exp.ts';
import { LN2_F64_1, LN2_F64_2 } from './fitted/constants.ts';
import { longLogTailF64, shortExp2F64, shortLog2F64 } from './fitted/pow.ts';
import { splitF32, splitF64 } from './log.ts';

function positivePowerF32(x: f32, y: f64): f32 {
  const [offset, exponent] = splitF32(x);
  const s = f64(offset) / (f64(offset) + 2);
  const product = limit(y * (f64(exponent) + s * shortLog2F64(s * s)), 200);
  const power = product + ROUNDER_F64 - ROUNDER_F64;
  const rest = product - power;
  return f32((1 + rest * shortExp2F64(rest)) * powerOfTwoF64(power));
}

/** `log(x)` to about 64 bits, as a 26-bit head and a tail. Only the head tells of special values. */
export function longLog(x: f64): [head: f64, tail: f64] {
  const [offset, power] = splitF64(x);
  const s = offset / (2 + offset);
  // Seventeen bits, so that the cube is exact.
  const sHead = bitcast(f64, bitcast(i64, s) & -(1n << 36n));
  const offsetHead = headF64(offset);
  const unexplained = offset - 2 * sHead - sHead * offsetHead - sHead * (offset - offsetHead);
  const sTail = unexplained / (2 + offset);

  // The series is 2s + 2s^3/3 + ..., and its first two terms need more than a double each.
  const square = s * s;
  const cube = sHead * sHead * sHead;
  const cubeTerm = headF64(cube * (2 / 3));
  const cubeRest = 2 * cube - 3 * cubeTerm + 2 * sTail * (square + sHead * (s + sHead));
  const small = 2 * sTail + cubeRest * (1 / 3) + s * square * square * longLogTailF64(square);

  const whole = power * LN2_F64_1;
  const head = headF64(whole + 2 * sHead + cubeTerm + small);
  return [head, whole - head + 2 * sHead + cubeTerm + small + power * LN2_F64_2];
}

function positivePowerF64(x: f64, y: f64): f64 {
  const [head, tail] = longLog(x);
  const yHead = headF64(y);
  // The head of a denormal may be zero, which must not meet an infinite logarithm.
  const leading = (yHead === 0 ? y : yHead) * head;
  return expOfSum(leading, (y - yHead) * head + y * tail);
}

/** `x ** y` by C's rules, given `size = |x| ** y`. */
function signedPower(x: number, y: number, size: number): number {
  const positive = y === 0 || fabs(x) === 1 ? 1 : size;
  const whole = rint(y) === y;
  const odd = whole && rint(y * 0.5) !== y * 0.5;
  const undefinedPower = !whole && x < 0 && x > -Infinity;
  return undefinedPower ? NaN : odd ? copysign(positive, x) : positive;
}

/** `signedPower` for an exponent that an `f32` may not hold. */
function signedWholePower(x: number, n: i32, size: number): number {
  return n === 0 ? 1 : (n & 1) !== 0 ? copysign(size, x) : size;
}

function signedRoot(x: number, n: i32, size: number): number {
  return (n & 1) !== 0 ? copysign(size, x) : n === 0 || x < 0 ? NaN : size;
}

export function powF32(x: f32, y: f32): f32 {
  return signedPower(x, y, positivePowerF32(fabs(x), y));
}

export function powF64(x: f64, y: f64): f64 {
  return signedPower(x, y, positivePowerF64(fabs(x), y));
}

export function powrF32(x: f32, y: f32): f32 {
  return positivePowerF32(x, y);
}

export function powrF64(x: f64, y: f64): f64 {
  return positivePowerF64(x, y);
}

export function pownF32(x: f32, n: i32): f32 {
  return signedWholePower(x, n, positivePowerF32(fabs(x), n));
}

export function pownF64(x: f64, n: i32): f64 {
  return signedWholePower(x, n, positivePowerF64(fabs(x), n));
}

export function rootnF32(x: f32, n: i32): f32 {
  return signedRoot(x, n, positivePowerF32(fabs(x), 1 / f64(n)));
}

export function rootnF64(x: f64, n: i32): f64 {
  const [head, tail] = longLog(fabs(x));
  const degree = f64(n);
  const quotient = headF64(head / degree);
  return signedRoot(x, n, expOfSum(quotient, (head - quotient * degree + tail) / degree));
}
