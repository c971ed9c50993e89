/** Where the hardware has no approximation, the accurate function stands in. */
import {
  cos,
  exp,
  exp10,
  exp2,
  log,
  log10,
  log2,
  powr,
  rsqrt,
  sin,
  sqrt,
  tan,
  type f32,
} from '../../dsl/index.ts';

export function nativeCos(x: f32): f32 {
  return cos(x);
}

export function nativeExp(x: f32): f32 {
  return exp(x);
}

export function nativeExp2(x: f32): f32 {
  return exp2(x);
}

export function nativeExp10(x: f32): f32 {
  return exp10(x);
}

export function nativeLog(x: f32): f32 {
  return log(x);
}

export function nativeLog2(x: f32): f32 {
  return log2(x);
}

export function nativeLog10(x: f32): f32 {
  return log10(x);
}

export function nativePowr(x: f32, y: f32): f32 {
  return powr(x, y);
}

export function nativeRsqrt(x: f32): f32 {
  return rsqrt(x);
}

export function nativeSin(x: f32): f32 {
  return sin(x);
}

export function nativeSqrt(x: f32): f32 {
  return sqrt(x);
}

export function nativeTan(x: f32): f32 {
  return tan(x);
}
