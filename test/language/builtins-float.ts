/** The float functions that have a short definition, with those of `Math` and `Number`. */
import * as dsl from 'tscompute/dsl';
import { globalId, i32, type f32, type f64, type Global } from 'tscompute/dsl';
import { checkEach, floatArguments, group } from '../builtins/float-cases.ts';
import { floatDefinitions } from '../builtins/float-definitions.ts';
import { inputsFor } from '../math/inputs.ts';
import { FORMATS, type Format } from '../math/reference-real.ts';
import { launch } from '../support/case.ts';

const CALLS: [string, (x: number, y: number, z: number) => number][] = [
  ['ceil', (x) => dsl.ceil(x)],
  ['floor', (x) => dsl.floor(x)],
  ['trunc', (x) => dsl.trunc(x)],
  ['rint', (x) => dsl.rint(x)],
  ['round', (x) => dsl.round(x)],
  ['fabs', (x) => dsl.fabs(x)],
  ['abs', (x) => dsl.abs(x)],
  ['fract', (x) => dsl.fract(x)],
  ['sqrt', (x) => dsl.sqrt(x)],
  ['rsqrt', (x) => dsl.rsqrt(x)],
  ['degrees', (x) => dsl.degrees(x)],
  ['radians', (x) => dsl.radians(x)],
  ['sign', (x) => dsl.sign(x)],
  ['copysign', (x, y) => dsl.copysign(x, y)],
  ['fdim', (x, y) => dsl.fdim(x, y)],
  ['fmax', (x, y) => dsl.fmax(x, y)],
  ['fmin', (x, y) => dsl.fmin(x, y)],
  ['maxmag', (x, y) => dsl.maxmag(x, y)],
  ['minmag', (x, y) => dsl.minmag(x, y)],
  ['min', (x, y) => dsl.min(x, y)],
  ['max', (x, y) => dsl.max(x, y)],
  ['step', (x, y) => dsl.step(x, y)],
  ['clamp', (x, y, z) => dsl.clamp(x, y, z)],
  ['isequal', (x, y) => i32(dsl.isequal(x, y))],
  ['isnotequal', (x, y) => i32(dsl.isnotequal(x, y))],
  ['isgreater', (x, y) => i32(dsl.isgreater(x, y))],
  ['isgreaterequal', (x, y) => i32(dsl.isgreaterequal(x, y))],
  ['isless', (x, y) => i32(dsl.isless(x, y))],
  ['islessequal', (x, y) => i32(dsl.islessequal(x, y))],
  ['islessgreater', (x, y) => i32(dsl.islessgreater(x, y))],
  ['isordered', (x, y) => i32(dsl.isordered(x, y))],
  ['isunordered', (x, y) => i32(dsl.isunordered(x, y))],
  ['isfinite', (x) => i32(dsl.isfinite(x))],
  ['isinf', (x) => i32(dsl.isinf(x))],
  ['isnan', (x) => i32(dsl.isnan(x))],
  ['isnormal', (x) => i32(dsl.isnormal(x))],
  ['signbit', (x) => i32(dsl.signbit(x))],
  ['modf fraction', (x) => dsl.modf(x)[0]],
  ['modf whole', (x) => dsl.modf(x)[1]],
  ['fmax with a constant', (x) => dsl.fmax(0.5, x)],
  ['clamp with constants', (x) => dsl.clamp(x, -1, 2)],
  ['Math.abs', (x) => Math.abs(x)],
  ['Math.sign', (x) => Math.sign(x)],
  ['Math.floor', (x) => Math.floor(x)],
  ['Math.ceil', (x) => Math.ceil(x)],
  ['Math.trunc', (x) => Math.trunc(x)],
  ['Math.round', (x) => Math.round(x)],
  ['Math.fround', (x) => Math.fround(x)],
  ['Math.log', (x) => Math.log(x)],
  ['Math.min', (x, y, z) => Math.min(x, y, z)],
  ['Math.max', (x, y, z) => Math.max(x, y, z)],
  ['Math.hypot', (x, y, z) => Math.hypot(x, y, z)],
  ['Math.min with 0', (x) => Math.min(x, 0)],
  ['Math.min with -0', (x) => Math.min(-0, x)],
  ['Math.max with 0', (x) => Math.max(0, x)],
  ['Math.max with -0', (x) => Math.max(x, -0)],
  ['Math.pow', (x, y) => Math.pow(x, y)],
  ['x ** 0', (x) => x ** 0],
  ['x ** -1', (x) => x ** -1],
  ['x ** 2', (x) => x ** 2],
  ['x ** 7', (x) => x ** 7],
  ['2 ** x', (x) => 2 ** x],
  ['Number.isNaN', (x) => i32(Number.isNaN(x))],
  ['Number.isFinite', (x) => i32(Number.isFinite(x))],
  ['Number.isInteger', (x) => i32(Number.isInteger(x))],
  ['Number.isSafeInteger', (x) => i32(Number.isSafeInteger(x))],
];

/** @kernel */
function evaluate<T extends number>(out: Global<T>, args: Global<T>, which: i32) {
  const i = globalId.x;
  const count = out.length;
  const [x, y, z] = [args[i]!, args[count + i]!, args[2 * count + i]!];
  let result = x;
  for (const [position, [, call]] of CALLS.entries()) {
    if (position === which) result = call(x, y, z) as T;
  }
  out[i] = result;
}

function cases(format: Format, kernel: unknown) {
  const { bits, smallest } = FORMATS[format];
  const round = format === 'f32' ? Math.fround : Number;
  const definitions = floatDefinitions(format);
  const besideHalves = [0.5, 1.5, 2.5, 3.5, 2 ** (bits - 1) - 0.5].flatMap((x) => [[x], [-x]]);
  const byArity = [
    [...inputsFor('exp', format, 100), ...besideHalves],
    inputsFor('atan2', format, 100),
    inputsFor('fma', format, 100).filter((_, position) => position % 5 === 0),
  ];
  return CALLS.map(([name], which) => {
    const { value, arity, ulps = 0, anyZero } = definitions[name]!;
    const inputs = byArity[arity - 1]!;
    const verify = checkEach(name, inputs, ([x, y, z], actual) => {
      const expected = round(value(x!, y!, z!));
      if (Object.is(actual, expected) || (anyZero && actual === expected)) return true;
      const place = Math.max(Math.floor(Math.log2(Math.abs(expected))) + 1 - bits, smallest);
      const isNear = Math.abs(actual - expected) <= ulps * 2 ** place;
      return actual !== expected && Number.isFinite(expected) && isNear;
    });
    const args = [...floatArguments(format, inputs), which];
    return launch(`${name} ${format}`, kernel, [inputs.length], args, { group, verify });
  });
}

export default [...cases('f32', evaluate<f32>), ...cases('f64', evaluate<f64>)];
