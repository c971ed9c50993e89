/** OpenCL's math functions. Error bounds are those of OpenCL 1.2, section 7.4. */
import { bitcast, call, compare, select } from '../ir/expressions.ts';
import type { Builtin, BuiltinParameter } from './builtin.ts';
import { ABC, FLOATS, lanewise, parameters, tuple, X, XY } from './define.ts';
import type { Formula, Lower } from './define.ts';
import {
  add,
  bound,
  div,
  isInfinite,
  like,
  magnitude,
  mul,
  or,
  signedZero,
  sub,
} from './formulas.ts';
import { floatSpellings, type FloatSpellings } from './spellings.ts';

const YX = parameters({ y: 'T', x: 'T' });
const XN = parameters({ x: 'T', n: 'int' });
const UNBOUNDED = 'not specified';

/** A function that OpenCL devices compute themselves. `spirv` is its number in `OpenCL.std`. */
function direct(
  name: string,
  params: readonly BuiltinParameter[],
  error: number | string,
  spirv: number,
  others: FloatSpellings = {},
): Builtin {
  return { name, params, types: FLOATS, error, native: floatSpellings(name, spirv, others) };
}

/** One that CUDA and JavaScript's `Math` have too. */
function universal(name: string, params: typeof X, error: number, spirv: number): Builtin {
  return direct(name, params, error, spirv, { cuda: true, js: `Math.${name}` });
}

/** No work-item's result may depend on its neighbours. See library/apart.ts. */
function trigonometric(name: string, error: number, spirv: number): Builtin {
  return { ...universal(name, X, error, spirv), onVectors: { f32: `${name}Apart` } };
}

/** PoCL's powers and remainders of vectors of doubles go wrong when a lane is subnormal. */
function ownOnVectors(builtin: Builtin): Builtin {
  return { ...builtin, onVectors: { f64: builtin.name } };
}

function rounding(name: string, spirv: number, others: FloatSpellings): Builtin {
  return { ...direct(name, X, 0, spirv, { cuda: true, ...others }), whole: true };
}

function derived(name: string, params: typeof X, error: number | string, lower: Lower): Builtin {
  return { name, params, types: FLOATS, error, lower };
}

/** The second result of a function with an out pointer, which only the library computes. */
function part(name: string, params: typeof X): Builtin {
  return { name, params, types: FLOATS, internal: true };
}

function floatCall(name: string): Lower {
  return lanewise((_, ...args) => call(name, args));
}

function integerCall(name: string): Lower {
  return lanewise(
    (_, ...args) => call(name, args, 'i32'),
    () => 'i32',
  );
}

const fract: Formula = ({ scalar, builder }, x) => {
  // For a tiny negative `x` the difference rounds up to 1.
  const belowOne = like(x, 1 - 2 ** (scalar === 'f32' ? -24 : -53));
  const difference = builder.bind('fraction', sub(x, call('floor', [x])));
  const fraction = select(compare('gt', difference, belowOne), belowOne, difference);
  return select(or(compare('eq', x, 0), isInfinite(x)), signedZero(x), fraction);
};

const signedFraction: Formula = (_, x) =>
  call('copysign', [select(isInfinite(x), like(x, 0), sub(x, call('trunc', [x]))), x]);

function byMagnitude(op: 'gt' | 'lt', tie: 'fmax' | 'fmin'): Lower {
  return lanewise(({ builder }, x, y) => {
    const [a, b] = [builder.bind('size', magnitude(x)), builder.bind('size', magnitude(y))];
    return select(compare(op, a, b), x, select(compare(op, b, a), y, call(tie, [x, y])));
  });
}

const quietNan = lanewise(
  ({ scalar }, code) =>
    scalar === 'u64'
      ? bitcast('f64', or(code, 0x7ff8n << 48n))
      : bitcast('f32', or(code, 0x7fc00000)),
  (scalar) => (scalar === 'u64' ? 'f64' : 'f32'),
);

/** C's `pow` gives 1 in the cases where JavaScript's gives NaN for a base of 1 or -1. */
const JS_POW = '(x, y) => (x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y)';

export const MATH: readonly Builtin[] = [
  universal('acos', X, 4, 0),
  universal('acosh', X, 4, 1),
  direct('acospi', X, 5, 2),
  universal('asin', X, 4, 3),
  universal('asinh', X, 4, 4),
  direct('asinpi', X, 5, 5),
  universal('atan', X, 5, 6),
  universal('atan2', YX, 6, 7),
  direct('atan2pi', YX, 6, 10),
  universal('atanh', X, 5, 8),
  direct('atanpi', X, 5, 9),
  universal('cbrt', X, 2, 11),
  rounding('ceil', 12, { wasm: 'ceil', js: 'Math.ceil' }),
  direct('copysign', XY, 0, 13, { cuda: true, wasm: 'copysign' }),
  trigonometric('cos', 4, 14),
  universal('cosh', X, 4, 15),
  direct('cospi', X, 4, 16, { cuda: true }),
  direct('erf', X, 16, 18, { cuda: true }),
  direct('erfc', X, 16, 17, { cuda: true }),
  universal('exp', X, 3, 19),
  direct('exp2', X, 3, 20, { cuda: true, js: '(x) => 2 ** x' }),
  direct('exp10', X, 3, 21, { cuda: true }),
  universal('expm1', X, 3, 22),
  direct('fabs', X, 0, 23, { cuda: true, wasm: 'abs', js: 'Math.abs' }),
  derived(
    'fdim',
    XY,
    0.5,
    lanewise((_, x, y) => select(compare('le', x, y), like(x, 0), sub(x, y))),
  ),
  rounding('floor', 25, { wasm: 'floor', js: 'Math.floor' }),
  direct('fma', ABC, 0.5, 26, { cuda: true }),
  {
    ...direct('fmax', XY, 0, 27, { cuda: true }),
    lower: lanewise((_, x, y) => bound('fmax', x, y)),
  },
  {
    ...direct('fmin', XY, 0, 28, { cuda: true }),
    lower: lanewise((_, x, y) => bound('fmin', x, y)),
  },
  ownOnVectors(direct('fmod', XY, 0, 29, { cuda: true, js: '(x, y) => x % y' })),
  derived('fract', X, 0.5, lanewise(fract)),
  derived('frexp', X, 0, tuple(floatCall('frexpFraction'), integerCall('frexpExponent'))),
  part('frexpFraction', X),
  part('frexpExponent', X),
  universal('hypot', XY, 4, 32),
  // Devices disagree about 0 and NaN, so all of them get the library's.
  derived('ilogb', X, 0, integerCall('ilogb')),
  direct('ldexp', XN, 0.5, 34, { cuda: true }),
  direct('lgamma', X, UNBOUNDED, 35, { cuda: true }),
  derived('lgammaR', X, UNBOUNDED, tuple(floatCall('lgamma'), integerCall('lgammaSign'))),
  part('lgammaSign', X),
  universal('log', X, 3, 37),
  universal('log2', X, 3, 38),
  universal('log10', X, 3, 39),
  universal('log1p', X, 2, 40),
  direct('logb', X, 0, 41, { cuda: true }),
  derived(
    'mad',
    ABC,
    'as `a * b + c`',
    lanewise((_, a, b, c) => add(mul(a, b), c)),
  ),
  derived('maxmag', XY, 0, byMagnitude('gt', 'fmax')),
  derived('minmag', XY, 0, byMagnitude('lt', 'fmin')),
  derived('modf', X, 0, tuple(lanewise(signedFraction), floatCall('trunc'))),
  { name: 'nan', params: parameters({ code: 'T' }), types: ['u32', 'u64'], lower: quietNan },
  direct('nextafter', XY, 0, 47, { cuda: true }),
  ownOnVectors(direct('pow', XY, 16, 48, { cuda: true, js: JS_POW })),
  ownOnVectors(direct('pown', XN, 16, 49, { js: 'Math.pow' })),
  ownOnVectors(direct('powr', XY, 16, 50)),
  ownOnVectors(direct('remainder', XY, 0, 51, { cuda: true })),
  derived('remquo', XY, 0, tuple(floatCall('remainder'), integerCall('remquoQuotient'))),
  part('remquoQuotient', XY),
  rounding('rint', 53, { wasm: 'nearest' }),
  ownOnVectors(direct('rootn', XN, 16, 54)),
  rounding('round', 55, {}),
  direct('rsqrt', X, 2, 56, { cuda: true }),
  trigonometric('sin', 4, 57),
  derived('sincos', X, 4, tuple(floatCall('sin'), floatCall('cos'))),
  universal('sinh', X, 4, 59),
  direct('sinpi', X, 4, 60, { cuda: true }),
  direct('sqrt', X, 3, 61, { cuda: true, wasm: 'sqrt', js: 'Math.sqrt' }),
  trigonometric('tan', 5, 62),
  universal('tanh', X, 5, 63),
  direct('tanpi', X, 6, 64),
  direct('tgamma', X, 16, 65, { cuda: true }),
  rounding('trunc', 66, { wasm: 'trunc', js: 'Math.trunc' }),
];

/** Each function's `native_` number in `OpenCL.std`, and CUDA's intrinsic. */
const HARDWARE = [
  ['cos', 81, '__cosf'],
  ['exp', 83, '__expf'],
  ['exp2', 84, 'exp2f'],
  ['exp10', 85, '__exp10f'],
  ['log', 86, '__logf'],
  ['log2', 87, '__log2f'],
  ['log10', 88, '__log10f'],
  ['powr', 89, '__powf'],
  ['rsqrt', 91, 'rsqrtf'],
  ['sin', 92, '__sinf'],
  ['sqrt', 93, 'sqrtf'],
  ['tan', 94, '__tanf'],
] as const;

function approximate(prefix: 'half' | 'native', name: string): Builtin {
  return {
    name: `${prefix}${name[0]!.toUpperCase()}${name.slice(1)}`,
    params: name === 'powr' || name === 'divide' ? XY : X,
    types: ['f32'],
    error: prefix === 'half' ? 8192 : 'up to the device',
  };
}

function divisions(prefix: 'half' | 'native'): Builtin[] {
  return [
    { ...approximate(prefix, 'divide'), lower: lanewise((_, x, y) => div(x, y)) },
    { ...approximate(prefix, 'recip'), lower: lanewise((_, x) => div(like(x, 1), x)) },
  ];
}

export const APPROXIMATE: readonly Builtin[] = [
  ...HARDWARE.map(([name, spirv, cuda]) => ({
    ...approximate('native', name),
    native: { 'opencl-c': () => `native_${name}`, spirv: () => spirv, cuda: () => cuda },
  })),
  ...divisions('native'),
  ...HARDWARE.map(([name]) => ({ ...approximate('half', name), lower: floatCall(name) })),
  ...divisions('half'),
];
