/** The constants and polynomials that the math routines need, by the file that holds them. */
import {
  add,
  div,
  fromFixed,
  magnitude,
  mul,
  neg,
  scale,
  sqrt,
  sub,
  toFixed,
  toNumber,
  type Format,
  type Real,
  type Value,
} from '../test/math/reference-real.ts';
import {
  asin,
  atan,
  erf,
  erfc,
  exp,
  expm1,
  lgamma,
  LN10,
  LN2,
  log,
  log1p,
  LOG_ROOT_TWO_PI,
  LONG_PI,
  PI,
  PI_BITS,
  sin,
} from '../test/math/reference-series.ts';
import type { Fit } from './fit-remez.ts';

export type Entry = { readonly name: string; readonly meaning: string } & (
  | { readonly kind: 'constants'; readonly values: Readonly<Record<string, number>> }
  | { readonly kind: 'table'; readonly values: readonly number[] }
  | { readonly kind: 'polynomial'; readonly format: Format; readonly fit: Fit }
);

/** A positive constant as a sum. All parts but the last have `bits` bits, so small multiples are exact. */
function parts(name: string, meaning: string, value: Value, count: number, bits: number): Entry {
  const values: Record<string, number> = {};
  for (let part = 1; part < count; part++) {
    const point = bits - magnitude(value);
    const head = fromFixed(toFixed(value, point), point);
    values[`${name}_${part}`] = toNumber(head);
    value = sub(value, head);
  }
  values[`${name}_${count}`] = toNumber(value);
  return {
    kind: 'constants',
    name,
    meaning: `${meaning}, as a sum with ${bits}-bit leading parts`,
    values,
  };
}

function constant(name: string, meaning: string, value: Value): Entry {
  return { kind: 'constants', name, meaning, values: { [name]: toNumber(value) } };
}

/** One polynomial for each format that `terms` names. */
function fitted(
  name: string,
  meaning: string,
  terms: Partial<Record<Format, number>>,
  fit: Omit<Fit, 'terms'>,
): Entry[] {
  return (['f32', 'f64'] as const).flatMap((format): Entry[] => {
    const count = terms[format];
    if (count === undefined) return [];
    return [
      {
        kind: 'polynomial',
        name: name + format.toUpperCase(),
        meaning,
        format,
        fit: { ...fit, terms: count },
      },
    ];
  });
}

/** Fits `f(r) = r * (1 + x * P(x))` with `x = r * r`, for the least relative error. */
function oddTail(f: (r: Real) => Real, limit: number): Omit<Fit, 'terms'> {
  const ratio = (x: Real): Real => div(f(sqrt(x)), sqrt(x));
  return {
    target: (x) => div(sub(ratio(x), 1), x),
    weight: (x) => div(x, ratio(x)),
    range: [0, limit ** 2],
  };
}

function relative(target: (x: Real) => Real, range: Fit['range']): Omit<Fit, 'terms'> {
  return { target, weight: (x) => div(1, target(x)), range };
}

const square = (x: Value): Real => mul(x, x);
const atanh = (s: Real): Real => scale(sub(log1p(s), log1p(neg(s))), -1);
const sinh = (r: Real): Real => scale(sub(expm1(r), expm1(neg(r))), -1);
const atanhRatio = (x: Real): Real => div(atanh(sqrt(x)), sqrt(x));

const EXP_RANGE = [-0.3468, 0.3468] as const;
/** The square of `(m - 1) / (m + 1)`, for `m` within a factor of the root of 2 from 1. */
const LOG_RANGE = [0, 0.02944] as const;
const QUARTER_PI = 0.7855;

/** The `f32` sine is capped at 1, and aims this much higher so that rounding cannot dent its peak. */
const SINE_LIFT = 4e-8;
const liftedSine = (r: Real): Real =>
  add(sin(r), mul(SINE_LIFT, square(square(div(scale(r, 1), PI)))));

const CHUNK_BITS = 24;
const CHUNKS = 50;
const inversePi = (1n << BigInt(PI_BITS + CHUNKS * CHUNK_BITS)) / LONG_PI;

export const FAMILIES: Readonly<Record<string, readonly Entry[]>> = {
  constants: [
    parts('LN2_F32', 'log(2)', LN2, 2, 16),
    parts('LN2_F64', 'log(2)', LN2, 2, 32),
    parts('LN10', 'log(10)', LN10, 2, 26),
    parts('LOG10_2_F32', 'log10(2)', div(LN2, LN10), 2, 16),
    parts('LOG10_2_F64', 'log10(2)', div(LN2, LN10), 2, 32),
  ],
  exp: [
    ...fitted(
      'expPolynomial',
      '(exp(x) - 1) / x',
      { f32: 5 },
      {
        target: (x) => div(expm1(x), x),
        weight: (x) => scale(x, -magnitude(exp(x))),
        range: EXP_RANGE,
      },
    ),
    ...fitted(
      'expTail',
      '(exp(x) - 1 - x) / x ** 2',
      { f32: 5, f64: 11 },
      {
        target: (x) => div(sub(expm1(x), x), square(x)),
        weight: (x) => div(square(x), expm1(x)),
        range: EXP_RANGE,
      },
    ),
  ],
  log: fitted(
    'logTail',
    '2 * (atanh(s) / s - 1) / x, where x = s ** 2',
    { f32: 3, f64: 7 },
    {
      target: (x) => div(scale(sub(atanhRatio(x), 1), 1), x),
      weight: (x) => scale(x, -1),
      range: LOG_RANGE,
    },
  ),
  pow: [
    ...fitted(
      'shortLog2',
      '2 * atanh(s) / (s * log(2)), where x = s ** 2',
      { f64: 4 },
      relative((x) => div(scale(atanhRatio(x), 1), LN2), LOG_RANGE),
    ),
    ...fitted(
      'shortExp2',
      '(2 ** x - 1) / x',
      { f64: 6 },
      {
        target: (x) => div(expm1(mul(x, LN2)), x),
        weight: (x) => div(x, exp(mul(x, LN2))),
        range: [-0.5, 0.5],
      },
    ),
    ...fitted(
      'longLogTail',
      '2 * (atanh(s) / s - 1 - x / 3) / x ** 2, where x = s ** 2',
      { f64: 7 },
      {
        target: (x) => div(scale(sub(sub(atanhRatio(x), 1), div(x, 3)), 1), square(x)),
        weight: (x) => scale(square(x), -1),
        range: LOG_RANGE,
      },
    ),
  ],
  hyperbolic: fitted(
    'sinhTail',
    '(sinh(r) / r - 1) / x, where x = r ** 2',
    { f64: 7 },
    oddTail(sinh, 1),
  ),
  reduction: [
    parts('PI_F32', 'Pi', PI, 3, 16),
    parts('PI_MEDIUM', 'Pi', PI, 2, 26),
    parts('HALF_PI', 'Pi / 2', scale(PI, -1), 4, 30),
    {
      kind: 'table',
      name: 'INVERSE_PI_DIGITS',
      meaning: `The digits of 1 / pi in base 2 ** ${CHUNK_BITS}`,
      values: Array.from({ length: CHUNKS }, (_, i) =>
        Number(BigInt.asUintN(CHUNK_BITS, inversePi >> BigInt((CHUNKS - 1 - i) * CHUNK_BITS))),
      ),
    },
  ],
  trig: [
    ...fitted(
      'sinTail',
      '(sin(r) / r - 1) / x, where x = r ** 2',
      { f32: 4 },
      oddTail(liftedSine, 2 * QUARTER_PI),
    ),
    ...fitted(
      'sinTail',
      '(sin(r) / r - 1) / x, where x = r ** 2',
      { f64: 6 },
      oddTail(sin, QUARTER_PI),
    ),
    ...fitted(
      'cosTail',
      '(cos(r) - 1) / x, where x = r ** 2',
      { f64: 7 },
      {
        target: (x) => div(sub(sin(sqrt(x), 1n), 1), x),
        weight: (x) => x,
        range: [0, QUARTER_PI ** 2],
      },
    ),
    ...fitted(
      'tanTail',
      '(tan(r) / r - 1) / x, where x = r ** 2',
      { f32: 6 },
      oddTail((r) => div(sin(r), sin(r, 1n)), QUARTER_PI),
    ),
  ],
  'inverse-trig': [
    ...fitted(
      'asinTail',
      '(asin(r) / r - 1) / x, where x = r ** 2',
      { f32: 5, f64: 12 },
      oddTail(asin, 0.5),
    ),
    ...fitted(
      'atanTail',
      '(atan(r) / r - 1) / x, where x = r ** 2',
      { f32: 8, f64: 20 },
      oddTail(atan, 1),
    ),
  ],
  erf: [
    ...fitted(
      'erfRatio',
      'erf(r) / r, where x = r ** 2',
      { f32: 6, f64: 12 },
      relative((x) => div(erf(sqrt(x)), sqrt(x)), [0, 1]),
    ),
    ...fitted(
      'logErfc',
      'log(erfc(1 + x))',
      { f32: 6 },
      {
        target: (x) => log(erfc(add(x, 1))),
        weight: (x) => erfc(add(x, 1)),
        range: [0, 3],
      },
    ),
    ...fitted(
      'scaledErfc',
      '(1 + 2 * a) * exp(a ** 2) * erfc(a), where x = (a - 4) / (a + 4)',
      { f64: 21 },
      relative(
        (x) => {
          const a = div(scale(add(1, x), 2), sub(1, x));
          return mul(mul(add(scale(a, 1), 1), exp(square(a))), erfc(a));
        },
        [-0.78, 0.75],
      ),
    ),
  ],
  gamma: [
    constant('LOG_ROOT_TWO_PI', 'log(2 * pi) / 2', LOG_ROOT_TWO_PI),
    ...fitted(
      'lgammaRatio',
      'lgamma(2 + x) / x',
      { f64: 19 },
      relative((x) => div(lgamma(add(x, 2)), x), [-0.5, 0.5]),
    ),
    ...fitted(
      'stirlingTail',
      "a times what Stirling's formula lacks of lgamma(a), where x = 1 / a ** 2",
      { f64: 4 },
      {
        target: (x) => {
          const a = div(1, sqrt(x));
          return mul(a, sub(add(lgamma(a), a), add(mul(sub(a, 0.5), log(a)), LOG_ROOT_TWO_PI)));
        },
        weight: sqrt,
        range: [0, 1 / 23 ** 2],
      },
    ),
  ],
};
