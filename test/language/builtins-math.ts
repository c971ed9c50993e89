/** The functions that each device computes in its own way, against high-precision references. */
import * as dsl from 'tscompute/dsl';
import { globalId, type f32, type f64, type Global, type i32 } from 'tscompute/dsl';
import { checkEach, floatArguments, group } from '../builtins/float-cases.ts';
import { inputsFor } from '../math/inputs.ts';
import { FORMATS, type Format } from '../math/reference-real.ts';
import { expected, REFERENCES, ulpError } from '../math/reference.ts';
import { launch } from '../support/case.ts';

const CALLS: [string, (x: number, y: number, z: number, n: i32) => number][] = [
  ['acos', (x) => dsl.acos(x)],
  ['acosh', (x) => dsl.acosh(x)],
  ['acospi', (x) => dsl.acospi(x)],
  ['asin', (x) => dsl.asin(x)],
  ['asinh', (x) => dsl.asinh(x)],
  ['asinpi', (x) => dsl.asinpi(x)],
  ['atan', (x) => dsl.atan(x)],
  ['atanh', (x) => dsl.atanh(x)],
  ['atanpi', (x) => dsl.atanpi(x)],
  ['cbrt', (x) => dsl.cbrt(x)],
  ['cos', (x) => dsl.cos(x)],
  ['cosh', (x) => dsl.cosh(x)],
  ['cospi', (x) => dsl.cospi(x)],
  ['erf', (x) => dsl.erf(x)],
  ['erfc', (x) => dsl.erfc(x)],
  ['exp', (x) => dsl.exp(x)],
  ['exp2', (x) => dsl.exp2(x)],
  ['exp10', (x) => dsl.exp10(x)],
  ['expm1', (x) => dsl.expm1(x)],
  ['ilogb', (x) => dsl.ilogb(x)],
  ['lgamma', (x) => dsl.lgamma(x)],
  ['log', (x) => dsl.log(x)],
  ['log2', (x) => dsl.log2(x)],
  ['log10', (x) => dsl.log10(x)],
  ['log1p', (x) => dsl.log1p(x)],
  ['logb', (x) => dsl.logb(x)],
  ['sin', (x) => dsl.sin(x)],
  ['sinh', (x) => dsl.sinh(x)],
  ['sinpi', (x) => dsl.sinpi(x)],
  ['tan', (x) => dsl.tan(x)],
  ['tanh', (x) => dsl.tanh(x)],
  ['tanpi', (x) => dsl.tanpi(x)],
  ['tgamma', (x) => dsl.tgamma(x)],
  ['atan2', (x, y) => dsl.atan2(x, y)],
  ['atan2pi', (x, y) => dsl.atan2pi(x, y)],
  ['fmod', (x, y) => dsl.fmod(x, y)],
  ['hypot', (x, y) => dsl.hypot(x, y)],
  ['nextafter', (x, y) => dsl.nextafter(x, y)],
  ['pow', (x, y) => dsl.pow(x, y)],
  ['powr', (x, y) => dsl.powr(x, y)],
  ['remainder', (x, y) => dsl.remainder(x, y)],
  ['ldexp', (x, _y, _z, n) => dsl.ldexp(x, n)],
  ['pown', (x, _y, _z, n) => dsl.pown(x, n)],
  ['rootn', (x, _y, _z, n) => dsl.rootn(x, n)],
  ['fma', (x, y, z) => dsl.fma(x, y, z)],
  ['frexpFraction', (x) => dsl.frexp(x)[0]],
  ['lgammaSign', (x) => dsl.lgammaR(x)[1]],
  ['frexpExponent', (x) => dsl.frexp(x)[1]],
  ['remquoQuotient', (x, y) => dsl.remquo(x, y)[1]],
];

/**
 * One kernel of all calls compiles far more slowly than its parts, and Clover gets it wrong. Through
 * clang 15 and llvm-spirv, OpenCL C with five early returns and then `if (which == k) r = f(x);` for
 * each of these functions gives 0 for `fma(2, 3, 4)`. Without the returns it gives 10.
 */
const PARTS = 4;

/** @kernel */
function evaluator<T extends number>(part: number) {
  return (out: Global<T>, args: Global<T>, which: i32, ns: Global<i32>) => {
    const i = globalId.x;
    const count = out.length;
    const [x, y, z, n] = [args[i]!, args[count + i]!, args[2 * count + i]!, ns[i]!];
    let result = x;
    for (const [position, [, call]] of CALLS.entries()) {
      if (position % PARTS === part && position === which) result = call(x, y, z, n) as T;
    }
    out[i] = result;
  };
}

const DRAWN = 100;

/** Edge values have a case of their own, so that a runtime's fault there hides nothing else. */
function cases(format: Format, kernels: unknown[]) {
  const { bits, smallest } = FORMATS[format];
  const isTiny = (x: number) => Math.abs(x) < 2 ** (smallest + bits);
  return CALLS.flatMap(([name], which) => {
    const kernel = kernels[which % PARTS];
    const all = inputsFor(name, format, DRAWN);
    const isOrdinary = (args: number[]) => {
      const result = expected(name, format, args);
      return Number.isFinite(result) && ![...args, result].some(isTiny);
    };
    const ordinary = all.slice(-DRAWN).filter(isOrdinary);
    const sets = { edges: all.filter((args) => !ordinary.includes(args)), random: ordinary };
    return Object.entries(sets).map(([set, inputs]) => {
      const integers = Int32Array.from(inputs, ([, n]) => n ?? 0);
      const verify = checkEach(name, inputs, (args, result) => {
        // `ilogb` gives integers that an f32 rounds.
        const actual = name === 'ilogb' ? Math.min(result, 2 ** 31 - 1) : result;
        return ulpError(name, format, args, actual) <= REFERENCES[format][name]!.ulps;
      });
      const args = [...floatArguments(format, inputs), which, integers];
      return launch(`${name} ${format} ${set}`, kernel, [inputs.length], args, { group, verify });
    });
  });
}

export default [
  ...cases('f32', [evaluator<f32>(0), evaluator<f32>(1), evaluator<f32>(2), evaluator<f32>(3)]),
  ...cases('f64', [evaluator<f64>(0), evaluator<f64>(1), evaluator<f64>(2), evaluator<f64>(3)]),
];
