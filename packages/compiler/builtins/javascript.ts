/** The functions of `Math` and `Number`, with JavaScript's meaning. */
import { isFloat } from '../../dsl/conversion.ts';
import { binary, call, compare, convert, FALSE, not, select, TRUE } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import type { Builtin } from './builtin.ts';
import { floatToHalf, halfToFloat } from './conversions.ts';
import { FLOATS, lanewise, X, XY, type Formula } from './define.ts';
import { and, div, isFiniteFloat, isInfinite, isNan, knownNumber, like } from './formulas.ts';
import { magnitude, mul, or, signOr, sub } from './formulas.ts';
import { MATH } from './math.ts';

const WORDS = ['i32', 'u32'] as const;
const ANY_NUMBER = [...WORDS, ...FLOATS] as const;
const VALUES = [{ name: 'values', role: 'T', rest: true }] as const;

/** C and JavaScript agree on every special value of these. */
const SAME_AS_C =
  'acos acosh asin asinh atan atan2 atanh cbrt cos cosh exp expm1 log log2 log10 log1p sin sinh sqrt tan tanh'.split(
    ' ',
  );

function sameAsC({ name, params, types, error }: Builtin): Builtin {
  const lower = lanewise((_, ...args) => call(name, args));
  return { name: `Math.${name}`, params, types, error, lower };
}

function rounding(name: string, formula: Formula): Builtin {
  const lower = lanewise((lane, x) => (isFloat(lane.scalar) ? formula(lane, x) : x));
  return { name: `Math.${name}`, params: X, types: ANY_NUMBER, whole: true, error: 0, lower };
}

/** Starting from the ceiling keeps the sign of a zero, and never rounds as `x + 0.5` does. */
const roundHalfUp: Formula = ({ builder }, x) => {
  const ceiling = builder.bind('ceiling', call('ceil', [x]));
  return select(compare('gt', sub(ceiling, 0.5), x), sub(ceiling, 1), ceiling);
};

function extremeOfTwo(op: 'min' | 'max', x: Expression, y: Expression): Expression {
  if (!isFloat(x.type.scalar)) return binary(op, x, y);
  const [value, limit] = knownNumber(x) === undefined ? [x, y] : [y, x];
  const known = knownNumber(limit);
  // LLVM turns a comparison with -0 into one with 0, and then selects either.
  if (known === undefined || Object.is(known, -0)) return call(`${op}imum`, [x, y]);
  // Against a constant one comparison does: NaN fails it, and 0 is the larger of the zeros.
  return select(compare(op === 'min' ? 'gt' : 'le', value, limit), limit, value);
}

function extreme(op: 'min' | 'max'): Builtin[] {
  const lower = lanewise(({ builder }, ...values) =>
    values.reduce((best, next) => extremeOfTwo(op, builder.share(op, best), next)),
  );
  const native = { wasm: () => op, js: () => `Math.${op}` };
  return [
    { name: `Math.${op}`, params: VALUES, types: ANY_NUMBER, keepsWhole: true, error: 0, lower },
    { name: `${op}imum`, params: XY, types: FLOATS, internal: true, native },
  ];
}

/** Each multiplication adds at most half a unit of error, which stays within the bound of `pow`. */
const LARGEST_MULTIPLIED_POWER = 16;

const power: Formula = (lane, x, y) => {
  const exponent = knownNumber(y);
  if (exponent === 0) return like(x, 1);
  if (exponent === -1) return div(like(x, 1), x);
  if (exponent && Number.isInteger(exponent) && exponent > 0) {
    if (exponent === 1) return x;
    if (exponent <= LARGEST_MULTIPLIED_POWER) {
      const root = lane.builder.share('power', power(lane, x, like(y, exponent >> 1)));
      return exponent % 2 ? mul(mul(root, root), x) : mul(root, root);
    }
  }
  if (knownNumber(x) === 2) return call('exp2', [y]);
  // C gives 1 for a base of 1 or -1 where JavaScript gives NaN.
  const undetermined = and(compare('eq', magnitude(x), 1), not(isFiniteFloat(y)));
  return select(undetermined, like(x, NaN), call('pow', [x, y]));
};

const hypot: Formula = (_, ...values) => {
  if (values.length === 1) return magnitude(values[0]!);
  const total = values.reduce((sum, next) => call('hypot', [sum, next]));
  if (values.length === 2) return total;
  // An infinite value hides a NaN, but a partial result that overflowed must not.
  const some = (test: typeof isNan): Expression =>
    values.map(test).reduce((any, next) => or(any, next));
  return select(and(some(isNan), not(some(isInfinite))), like(total, NaN), total);
};

function test(name: string, ofFloat: (x: Expression) => Expression, ofInteger = TRUE): Builtin {
  const lower = lanewise(
    ({ scalar }, x) => (isFloat(scalar) ? ofFloat(x) : ofInteger),
    () => 'boolean',
  );
  return { name, params: X, types: ANY_NUMBER, lower };
}

function isWholeBelow(limit: number): (x: Expression) => Expression {
  return (x) => and(compare('lt', magnitude(x), limit), compare('eq', call('trunc', [x]), x));
}

function converting(
  name: string,
  types: Builtin['types'],
  to: 'i32' | 'f32',
  formula: Formula,
): Builtin {
  return { name: `Math.${name}`, types, params: X, lower: lanewise(formula, () => to) };
}

export const JAVASCRIPT: readonly Builtin[] = [
  {
    name: 'Math.abs',
    params: X,
    types: ANY_NUMBER,
    keepsWhole: true,
    error: 0,
    lower: lanewise((_, x) => magnitude(x)),
  },
  {
    name: 'Math.sign',
    params: X,
    types: ANY_NUMBER,
    whole: true,
    error: 0,
    lower: lanewise((_, x) => signOr(x, x)),
  },
  ...extreme('min'),
  ...extreme('max'),
  ...['floor', 'ceil', 'trunc'].map((name) => rounding(name, (_, x) => call(name, [x]))),
  rounding('round', roundHalfUp),
  ...MATH.filter(({ name }) => SAME_AS_C.includes(name)).map(sameAsC),
  { name: 'Math.pow', params: XY, types: FLOATS, error: 16, lower: lanewise(power) },
  {
    name: 'Math.hypot',
    params: VALUES,
    types: FLOATS,
    error: '4 for each value after the first',
    lower: lanewise(hypot),
  },
  converting('fround', ANY_NUMBER, 'f32', (_, x) => convert('f32', x)),
  converting('f16round', FLOATS, 'f32', ({ builder }, x) => halfToFloat(floatToHalf(builder, x))),
  converting('clz32', WORDS, 'i32', (_, x) => call('clz', [convert('i32', x)])),
  { ...converting('imul', WORDS, 'i32', (_, x, y) => convert('i32', mul(x, y))), params: XY },
  ...['Number.isNaN', 'isNaN'].map((name) => test(name, isNan, FALSE)),
  ...['Number.isFinite', 'isFinite'].map((name) => test(name, isFiniteFloat)),
  test('Number.isInteger', isWholeBelow(Infinity)),
  test('Number.isSafeInteger', isWholeBelow(2 ** 53)),
];
