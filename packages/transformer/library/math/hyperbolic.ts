/** Hyperbolic functions and their inverses, in forms that neither cancel nor overflow early. */
import { copysign, f32, fabs, sqrt, type f64 } from 'tscompute/dsl';
import { limit, scaleF64 } from './bits.ts';
import { boundedExpm1F32, expm1F64, expParts } from './exp.ts';
import { sinhTailF64 } from './fitted/hyperbolic.ts';
import { log1pF64 } from './log.ts';

/** From here on, `tanh` rounds to 1. */
const SATURATED = 20;
/** From here on, `asinh(x)` and `acosh(x)` round to `log(2 * x)`, and `x * x` is still finite. */
const LARGE = 2 ** 64;

function halfExp(x: f64): f64 {
  const [excess, power] = expParts(x, 0);
  return scaleF64(1 + excess, power - 1);
}

export function sinhF64(x: f64): f64 {
  const size = fabs(x);
  const half = halfExp(size);
  const small = size + size * (x * x) * sinhTailF64(x * x);
  return copysign(size < 1 ? small : half - 0.25 / half, x);
}

export function coshF64(x: f64): f64 {
  const half = halfExp(fabs(x));
  return half + 0.25 / half;
}

export function tanhF32(x: f32): f32 {
  const grown = boundedExpm1F32(2 * limit(fabs(x), SATURATED));
  return copysign(grown / (grown + 2), x);
}

export function tanhF64(x: f64): f64 {
  const grown = expm1F64(2 * limit(fabs(x), SATURATED));
  return copysign(grown / (grown + 2), x);
}

/** `log(1 + excess)`, or `log(2 * x)` where `x` is so large that `excess` may have overflowed. */
function logOfSum(x: f64, excess: f64): f64 {
  const logarithm = log1pF64(x > LARGE ? x : excess);
  return x > LARGE ? logarithm + Math.LN2 : logarithm;
}

export function asinhF64(x: f64): f64 {
  const size = fabs(x);
  return copysign(logOfSum(size, size + (x * x) / (1 + sqrt(1 + x * x))), x);
}

export function acoshF64(x: f64): f64 {
  const above1 = x < 1 ? NaN : x - 1;
  return logOfSum(x, above1 + sqrt(above1 * (x + 1)));
}

export function atanhF64(x: f64): f64 {
  const size = fabs(x);
  return copysign(0.5 * log1pF64((2 * size) / (1 - size)), x);
}

export function sinhF32(x: f32): f32 {
  return f32(sinhF64(x));
}

export function coshF32(x: f32): f32 {
  return f32(coshF64(x));
}

export function asinhF32(x: f32): f32 {
  return f32(asinhF64(x));
}

export function acoshF32(x: f32): f32 {
  return f32(acoshF64(x));
}

export function atanhF32(x: f32): f32 {
  return f32(atanhF64(x));
}
