/** The simple float functions as the OpenCL and JavaScript specifications define them. */
import type { Format } from '../math/reference-real.ts';

const size = Math.abs;
const isNegative = (x: number) => x < 0 || Object.is(x, -0);
const copysign = (x: number, y: number) => (isNegative(y) ? -size(x) : size(x));
const ignoringNan = (pick: (x: number, y: number) => number) => (x: number, y: number) =>
  Number.isNaN(x) ? y : Number.isNaN(y) ? x : pick(x, y);
const fmax = ignoringNan(Math.max);
const fmin = ignoringNan(Math.min);

function nearest(x: number, onTie: (below: number) => number): number {
  const below = Math.floor(size(x));
  const over = size(x) - below;
  return copysign(over === 0.5 ? onTie(below) : over > 0.5 ? below + 1 : below, x);
}

export const rint = (x: number) => nearest(x, (below) => below + (below % 2));

export interface FloatDefinition {
  /** In `f64`, still to be rounded to the format. */
  value: (x: number, y: number, z: number) => number;
  arity: number;
  ulps?: number;
  /** Set where the specification allows either zero. */
  anyZero?: boolean;
}

export function floatDefinitions(format: Format): Record<string, FloatDefinition> {
  const belowOne = format === 'f32' ? 1 - 2 ** -24 : 1 - 2 ** -53;
  const smallestNormal = format === 'f32' ? 2 ** -126 : 2 ** -1022;
  const exact = (value: (x: number, y: number, z: number) => number | boolean, more = {}) => ({
    value: (x: number, y: number, z: number) => Number(value(x, y, z)),
    arity: value.length,
    ...more,
  });
  const anyZero = { anyZero: true };
  return {
    ceil: exact(Math.ceil),
    floor: exact(Math.floor),
    trunc: exact(Math.trunc),
    rint: exact(rint),
    round: exact((x) => nearest(x, (below) => below + 1)),
    fabs: exact(size),
    abs: exact(size),
    copysign: exact(copysign),
    fdim: exact((x, y) => (x > y ? x - y : Number.isNaN(x) || Number.isNaN(y) ? NaN : 0)),
    fmax: exact(fmax, anyZero),
    fmin: exact(fmin, anyZero),
    maxmag: exact((x, y) => (size(x) > size(y) ? x : size(y) > size(x) ? y : fmax(x, y)), anyZero),
    minmag: exact((x, y) => (size(x) < size(y) ? x : size(y) < size(x) ? y : fmin(x, y)), anyZero),
    fract: exact((x) =>
      x === 0 || size(x) === Infinity ? copysign(0, x) : Math.min(x - Math.floor(x), belowOne),
    ),
    sqrt: exact(Math.sqrt, { ulps: format === 'f32' ? 3 : 0 }),
    rsqrt: exact((x) => 1 / Math.sqrt(x), { ulps: 2 }),
    clamp: exact((x, min, max) => fmin(fmax(x, min), max), anyZero),
    min: exact((x, y) => (y < x ? y : x)),
    max: exact((x, y) => (x < y ? y : x)),
    degrees: exact((x) => x * (180 / Math.PI), { ulps: 2 }),
    radians: exact((x) => x * (Math.PI / 180), { ulps: 2 }),
    sign: exact((x) => (Number.isNaN(x) ? 0 : Math.sign(x))),
    step: exact((edge, x) => !(x < edge)),
    isequal: exact((x, y) => x === y),
    isnotequal: exact((x, y) => x !== y),
    isgreater: exact((x, y) => x > y),
    isgreaterequal: exact((x, y) => x >= y),
    isless: exact((x, y) => x < y),
    islessequal: exact((x, y) => x <= y),
    islessgreater: exact((x, y) => x < y || x > y),
    isordered: exact((x, y) => x <= y || x > y),
    isunordered: exact((x, y) => !(x <= y || x > y)),
    isfinite: exact(Number.isFinite),
    isinf: exact((x) => size(x) === Infinity),
    isnan: exact(Number.isNaN),
    isnormal: exact((x) => size(x) >= smallestNormal && size(x) < Infinity),
    signbit: exact(isNegative),
    'modf fraction': exact((x) => copysign(size(x) === Infinity ? 0 : x - Math.trunc(x), x)),
    'modf whole': exact(Math.trunc),
    'fmax with a constant': exact((x) => fmax(x, 0.5)),
    'clamp with constants': exact((x) => fmin(fmax(x, -1), 2)),
    'Math.abs': exact(Math.abs),
    'Math.sign': exact(Math.sign),
    'Math.floor': exact(Math.floor),
    'Math.ceil': exact(Math.ceil),
    'Math.trunc': exact(Math.trunc),
    'Math.round': exact(Math.round),
    'Math.fround': exact(Math.fround),
    'Math.min': exact((x, y, z) => Math.min(x, y, z)),
    'Math.max': exact((x, y, z) => Math.max(x, y, z)),
    'Math.min with 0': exact((x) => Math.min(x, 0)),
    'Math.min with -0': exact((x) => Math.min(-0, x)),
    'Math.max with 0': exact((x) => Math.max(0, x)),
    'Math.max with -0': exact((x) => Math.max(x, -0)),
    'Math.pow': exact(Math.pow, { ulps: 16 }),
    'x ** 0': exact((x) => x ** 0),
    'x ** -1': exact((x) => x ** -1, { ulps: 16 }),
    'x ** 2': exact((x) => x * x),
    'x ** 7': exact((x) => x ** 7, { ulps: 16 }),
    '2 ** x': exact((x) => 2 ** x, { ulps: 16 }),
    'Math.hypot': exact((x, y, z) => Math.hypot(x, y, z), { ulps: 8 }),
    'Math.log': exact(Math.log, { ulps: 3 }),
    'Number.isNaN': exact(Number.isNaN),
    'Number.isFinite': exact(Number.isFinite),
    'Number.isInteger': exact(Number.isInteger),
    'Number.isSafeInteger': exact(Number.isSafeInteger),
  };
}
