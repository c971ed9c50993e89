/** Sine, cosine and tangent, of radians and of half turns. */
import { bitcast, copysign, f32, fabs, i32, rint, type f64 } from 'tscompute/dsl';
import { cosTailF64, sinTailF32, sinTailF64, tanTailF32 } from './fitted/trig.ts';
import { reduceF32, reduceF64, wrap } from './reduction.ts';

/** The sine of `count * pi + rest`. */
function sineF32(rest: f32, count: i32): f32 {
  const square = rest * rest;
  // Subtracting from zero first keeps the sign of -0.
  const sine = rest - (0 - rest * square * sinTailF32(square));
  // The fit aims high at the peaks, so that they come out as exactly 1 and never above.
  const capped = sine > 1 ? 1 : sine;
  return bitcast(f32, bitcast(i32, capped < -1 ? -1 : capped) ^ (count << 31));
}

export function sinF32(x: f32): f32 {
  const [rest, count] = reduceF32(x, 1, 0);
  return sineF32(rest, count);
}

export function cosF32(x: f32): f32 {
  const [rest, count] = reduceF32(x, 1, 0.5);
  return -sineF32(rest, count);
}

export function tanF32(x: f32): f32 {
  const [twice, count] = reduceF32(x, 2, 0);
  const rest = 0.5 * twice;
  const square = rest * rest;
  const tangent = rest + rest * square * tanTailF32(square);
  return (count & 1) === 0 ? tangent : -1 / tangent;
}

/** The sine and cosine of `quadrant * pi / 2 + rest`. */
function circle(rest: f64, quadrant: f64): [sine: f64, cosine: f64] {
  const square = rest * rest;
  const across = copysign(rest + rest * square * sinTailF64(square), rest);
  const along = 1 + square * cosTailF64(square);
  const turn = wrap(quadrant, 4);
  const odd = fabs(turn) === 1;
  const direction = odd ? turn : 1 - fabs(turn);
  return [direction * (odd ? along : across), direction * (odd ? -across : along)];
}

export function sinF64(x: f64): f64 {
  const [rest, quadrant] = reduceF64(x);
  return circle(rest, quadrant)[0];
}

export function cosF64(x: f64): f64 {
  const [rest, quadrant] = reduceF64(x);
  return circle(rest, quadrant)[1];
}

export function tanF64(x: f64): f64 {
  const [rest, quadrant] = reduceF64(x);
  const [sine, cosine] = circle(rest, quadrant);
  return sine / cosine;
}

/** The sine and cosine of `x * pi`, with the signs that OpenCL gives their zeros. */
function circleOfHalfTurns(x: f64): [sine: f64, cosine: f64] {
  const withinTurn = wrap(x, 2);
  const quadrant = rint(2 * withinTurn);
  const [sine, cosine] = circle((withinTurn - 0.5 * quadrant) * Math.PI, quadrant);
  return [sine === 0 ? 0 * x : sine, cosine === 0 ? 0 : cosine];
}

export function sinpiF64(x: f64): f64 {
  return circleOfHalfTurns(x)[0];
}

export function cospiF64(x: f64): f64 {
  return circleOfHalfTurns(x)[1];
}

export function tanpiF64(x: f64): f64 {
  const [sine, cosine] = circleOfHalfTurns(x);
  return sine / cosine;
}

export function sinpiF32(x: f32): f32 {
  return f32(sinpiF64(x));
}

export function cospiF32(x: f32): f32 {
  return f32(cospiF64(x));
}

export function tanpiF32(x: f32): f32 {
  return f32(tanpiF64(x));
}
