/** The error function and its complement. */
import { copysign, f32, fabs, type f64 } from 'tscompute/dsl';
import { headF64, limit } from './bits.ts';
import { expF32, expOfSum } from './exp.ts';
import { erfRatioF32, erfRatioF64, logErfcF32, scaledErfcF64 } from './fitted/erf.ts';

/** From here on, `erf` rounds to 1 in `f32`, and `erfc` to 0 in `f64`. */
const SATURATED_F32 = 4;
const SATURATED_F64 = 28;

/** `erfc(|x|)` from 1/2 on, by Shepherd and Laframboise's change of variable. */
function upperTail(x: f64): f64 {
  const size = limit(fabs(x), SATURATED_F64);
  const head = headF64(size);
  const gaussian = expOfSum(-head * head, (head - size) * (head + size));
  return gaussian * (scaledErfcF64((size - 4) / (size + 4)) / (1 + 2 * size));
}

export function erfF32(x: f32): f32 {
  const size = limit(fabs(x), SATURATED_F32);
  const small = size * erfRatioF32(size * size);
  const large = 1 - expF32(logErfcF32(size - 1));
  return copysign(size < 1 ? small : large, x);
}

export function erfF64(x: f64): f64 {
  const small = x * erfRatioF64(x * x);
  const large = copysign(1 - upperTail(x), x);
  return fabs(x) < 1 ? small : large;
}

export function erfcF64(x: f64): f64 {
  const small = 1 - x * erfRatioF64(x * x);
  const tail = upperTail(x);
  return fabs(x) < 0.5 ? small : x < 0 ? 2 - tail : tail;
}

export function erfcF32(x: f32): f32 {
  return f32(erfcF64(x));
}
