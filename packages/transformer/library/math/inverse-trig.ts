/** Inverse sine, cosine and tangent. The two widths differ only in their polynomials. */
import { copysign, fabs, sqrt, type f32, type f64 } from 'tscompute/dsl';
import { hasSignBit } from './bits.ts';
import { asinTailF32, asinTailF64, atanTailF32, atanTailF64 } from './fitted/inverse-trig.ts';

type Polynomial = (x: number) => number;

/** `asin(|x|)` up to 1/2, and beyond that, where the arcsine is steep, `acos(|x|) / 2`. */
function smallArc(x: number, tail: Polynomial): number {
  const size = fabs(x);
  const square = size > 0.5 ? 0.5 - 0.5 * size : x * x;
  const sine = size > 0.5 ? sqrt(square) : size;
  return sine + sine * square * tail(square);
}

function arcsine(x: number, tail: Polynomial): number {
  const arc = smallArc(x, tail);
  return copysign(fabs(x) > 0.5 ? Math.PI / 2 - 2 * arc : arc, x);
}

function arccosine(x: number, tail: Polynomial): number {
  const arc = smallArc(x, tail);
  return x > 0.5 ? 2 * arc : x < -0.5 ? Math.PI - 2 * arc : Math.PI / 2 - copysign(arc, x);
}

/** The angle of a point whose coordinates are not negative, and not both zero. */
function acuteAngle(rise: number, run: number, tail: Polynomial): number {
  const steep = rise > run;
  const slope = (steep ? run : rise) / (steep ? rise : run);
  const square = slope * slope;
  const angle = slope + slope * square * tail(square);
  return rise === run ? Math.PI / 4 : steep ? Math.PI / 2 - angle : angle;
}

function arctangent(y: number, x: number, tail: Polynomial): number {
  const acute = acuteAngle(fabs(y), x === 0 && y === 0 ? 1 : fabs(x), tail);
  return copysign(hasSignBit(x) ? Math.PI - acute : acute, y);
}

export function asinF32(x: f32): f32 {
  return arcsine(x, asinTailF32);
}

export function acosF32(x: f32): f32 {
  return arccosine(x, asinTailF32);
}

export function atanF32(x: f32): f32 {
  return copysign(acuteAngle(fabs(x), 1, atanTailF32), x);
}

export function atan2F32(y: f32, x: f32): f32 {
  return arctangent(y, x, atanTailF32);
}

export function asinF64(x: f64): f64 {
  return arcsine(x, asinTailF64);
}

export function acosF64(x: f64): f64 {
  return arccosine(x, asinTailF64);
}

export function atanF64(x: f64): f64 {
  return copysign(acuteAngle(fabs(x), 1, atanTailF64), x);
}

export function atan2F64(y: f64, x: f64): f64 {
  return arctangent(y, x, atanTailF64);
}

export function asinpiF32(x: f32): f32 {
  return asinF32(x) / Math.PI;
}

export function acospiF32(x: f32): f32 {
  return acosF32(x) / Math.PI;
}

export function atanpiF32(x: f32): f32 {
  return atanF32(x) / Math.PI;
}

export function atan2piF32(y: f32, x: f32): f32 {
  return atan2F32(y, x) / Math.PI;
}

export function asinpiF64(x: f64): f64 {
  return asinF64(x) / Math.PI;
}

export function acospiF64(x: f64): f64 {
  return acosF64(x) / Math.PI;
}

export function atanpiF64(x: f64): f64 {
  return atanF64(x) / Math.PI;
}

export function atan2piF64(y: f64, x: f64): f64 {
  return atan2F64(y, x) / Math.PI;
}
