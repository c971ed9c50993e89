/**
 * The gamma function. Small arguments step to the neighbourhood of 2 by its recurrence, large ones
 * take Stirling's series, and large negative ones are reflected.
 */
import { f32, fabs, floor, rint, type f64, type i32 } from 'tscompute/dsl';
import { headF64, limit, scaleF64, sumError } from './bits.ts';
import { expF64, expParts } from './exp.ts';
import { lgammaRatioF64, LOG_ROOT_TWO_PI, stirlingTailF64 } from './fitted/gamma.ts';
import { logF64 } from './log.ts';
import { longLog } from './pow.ts';
import { sinpiF64 } from './trig.ts';

/** The recurrence serves up to here, so that every factorial that a double holds is exact. */
const LARGE = 23;
/** From here on, the gamma function overflows, and its reflection underflows. */
const SATURATED = 200;

/** `gamma(x)` is `exp(logarithm)` times `product` from 2 on, and divided by it below. */
function recur(x: f64): [logarithm: f64, product: f64] {
  const whole = rint(x);
  const offset = x - whole;
  const end = whole < 2 ? 2 : whole;
  let product: f64 = 1;
  for (let step = whole < 2 ? whole : 2; step < end; step++) product *= offset + step;
  return [offset * lgammaRatioF64(offset), product];
}

/** `lgamma(x) - ((x - 1/2) * log(x) - x)` */
function stirlingCorrection(x: f64): f64 {
  return LOG_ROOT_TWO_PI + stirlingTailF64(1 / (x * x)) / x;
}

/** `gamma(x) * gamma(-x)` */
function reflection(x: f64): f64 {
  return -Math.PI / (x * sinpiF64(x));
}

function largeGamma(x: f64): f64 {
  const size = limit(fabs(x), SATURATED);
  const [logHead, logTail] = longLog(size);
  const factor = size - 0.5;
  const factorHead = headF64(factor);
  const product = factorHead * logHead;
  const leading = product - size;
  const lost =
    (factor - factorHead) * logHead + factor * logTail + sumError(product, -size, leading);
  const rest = stirlingCorrection(size) + lost;
  const head = leading + rest;
  const [excess, power] = expParts(
    x < 0 ? -head : head,
    (x < 0 ? -1 : 1) * (leading - head + rest),
  );
  const mirrored = reflection(x);
  // The power of two comes last, since it alone may underflow.
  return scaleF64(x < 0 ? (1 + excess) * mirrored : 1 + excess, power);
}

export function tgammaF64(x: f64): f64 {
  if (x === 0) return 1 / x;
  if (x < 0 && rint(x) === x) return NaN;
  if (!(fabs(x) <= LARGE)) return largeGamma(x);
  const [logarithm, product] = recur(x);
  const near2 = expF64(logarithm);
  return x < 2 ? near2 / product : near2 * product;
}

export function lgammaF64(x: f64): f64 {
  const size = fabs(x);
  if (size <= LARGE) {
    const [logarithm, product] = recur(x);
    const steps = logF64(fabs(product));
    return x < 2 ? logarithm - steps : logarithm + steps;
  }
  if (size === Infinity || (x < 0 && rint(x) === x)) return Infinity;
  const positive = (size - 0.5) * (logF64(size) - 1) + (stirlingCorrection(size) - 0.5);
  return x < 0 ? logF64(fabs(reflection(x))) - positive : positive;
}

/** Zero where the gamma function has a pole or no value. */
function gammaSign(x: number): i32 {
  const whole = floor(x);
  const even = floor(whole * 0.5) === whole * 0.5;
  return x > 0 ? 1 : whole < x ? (even ? 1 : -1) : 0;
}

export function lgammaSignF32(x: f32): i32 {
  return gammaSign(x);
}

export function lgammaSignF64(x: f64): i32 {
  return gammaSign(x);
}

export function tgammaF32(x: f32): f32 {
  return f32(tgammaF64(x));
}

export function lgammaF32(x: f32): f32 {
  return f32(lgammaF64(x));
}
