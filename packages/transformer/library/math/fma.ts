/**
 * Correctly rounded `a * b + c` for targets that never fuse, after Boldo and Melquiond: a sum that is
 * first rounded to odd can be rounded again without harm.
 */
import { bitcast, copysign, f32, f64, fabs, i64 } from 'tscompute/dsl';
import { limit, powerOfTwoF64, scaleF64, sumError } from './bits.ts';
import { frexpExponentF64, frexpFractionF64 } from './exponent.ts';

/** Between this and its inverse, no step overflows or loses bits to underflow. */
const SAFE = 2 ** 900;
/** Of two terms this many bits apart, the smaller one can only break a tie. */
const FAR_APART = 200;
const SMALLEST_POWER = -1074;

/** `a + b`, or if that is inexact, whichever neighbour has an odd last bit. */
function addToOdd(a: f64, b: f64): f64 {
  const sum = a + b;
  const error = sumError(a, b, sum);
  const bits = bitcast(i64, sum);
  const truncated = error < 0 === sum < 0 ? bits : i64(bits - 1n);
  return fabs(error) > 0 ? bitcast(f64, truncated | 1n) : sum;
}

export function fmaF32(a: f32, b: f32, c: f32): f32 {
  return f32(addToOdd(f64(a) * b, c));
}

/** Veltkamp's split. It rounds, so that the tail too has only 26 bits. */
function roundedHead(x: f64): f64 {
  const spread = x * (2 ** 27 + 1);
  return spread - (spread - x);
}

/** Two doubles whose sum rounds as `a * b + c` does, by Dekker's exact product. */
function fuse(a: f64, b: f64, c: f64): [high: f64, low: f64] {
  const aHead = roundedHead(a);
  const bHead = roundedHead(b);
  const aTail = a - aHead;
  const bTail = b - bHead;
  const product = a * b;
  const lost = aHead * bHead - product + aHead * bTail + aTail * bHead + aTail * bTail;
  const high = product + c;
  return [high, addToOdd(sumError(product, c, high), lost)];
}

/** For finite arguments of any size with a non-zero product: works near 1, and scales back. */
function fuseScaled(a: f64, b: f64, c: f64): f64 {
  const exponent = f64(frexpExponentF64(a) + frexpExponentF64(b));
  const gap = frexpExponentF64(c) - exponent;
  if (c !== 0 && gap > FAR_APART) return c;
  const addend = frexpFractionF64(c) * powerOfTwoF64(limit(gap, FAR_APART));
  const [high, low] = fuse(frexpFractionF64(a), frexpFractionF64(b), addend);
  const sum = high + low;
  const power = limit(exponent, 1400);
  const result = scaleF64(sum, power);

  // A denormal result was rounded twice, which is wrong if the first rounding made a tie.
  const dropped = sum - scaleF64(result, -power);
  const tied = fabs(dropped) === scaleF64(0.5, limit(SMALLEST_POWER - power, 1000));
  const error = sumError(high, low, sum);
  const beyond = tied && error !== 0 && error < 0 === dropped < 0;
  return beyond ? result + copysign(2 ** SMALLEST_POWER, dropped) : result;
}

export function fmaF64(a: f64, b: f64, c: f64): f64 {
  const product = a * b;
  const [high, low] = fuse(a, b, c);
  const isExact = a === 0 || b === 0;
  let result = isExact ? product + c : high + low;
  const isSafe = fabs(product) > 1 / SAFE && fabs(a) + fabs(b) + fabs(c) + fabs(product) < SAFE;
  /** @unlikely */
  if (!isExact && !isSafe) {
    if (!(fabs(a) < Infinity && fabs(b) < Infinity)) result = product + c;
    else result = fabs(c) < Infinity ? fuseScaled(a, b, c) : c;
  }
  return result;
}
