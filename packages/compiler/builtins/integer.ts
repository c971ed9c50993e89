/** OpenCL's integer functions. Those on 8 and 16 bits are computed in 32, where nothing overflows. */
import { integerRange, isFloat, isInteger, isSigned } from '../../dsl/conversion.ts';
import type { IntegerScalar } from '../../dsl/conversion.ts';
import type { NumericScalar } from '../../dsl/data-type.ts';
import { call, compare, convert, select, unary } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import type { Builtin } from './builtin.ts';
import { ABC, asOperand, describeOperand, INTEGERS, lanewise, misuse, NUMBERS } from './define.ts';
import { operand, parameters, X, XY, type Formula, type Lower } from './define.ts';
import { add, and, greatest, heldKind, integerOfWidth, least, like } from './formulas.ts';
import { magnitude, mul, or, saturate, shl, shr, sub, unsignedOf } from './formulas.ts';
import { widthOf, wrap, xor } from './formulas.ts';

function entry(name: string, params: typeof X, formula: Formula): Builtin {
  return { name, params, types: INTEGERS, lower: lanewise(formula) };
}

function isNarrow(scalar: NumericScalar): scalar is 'i8' | 'u8' | 'i16' | 'u16' {
  return widthOf(scalar) < 32;
}

/** The bits of `x` with nothing above them, in an unsigned kind. */
function bitsOf(scalar: NumericScalar, x: Expression): Expression {
  return convert(widthOf(scalar) === 64 ? 'u64' : 'u32', wrap(unsignedOf(scalar), x));
}

/** The end of a signed type's range on the side of `x`. */
function limitToward(scalar: NumericScalar, x: Expression): Expression {
  // Only the integer functions call this.
  return xor(shr(x, widthOf(scalar) - 1), integerRange(scalar as IntegerScalar)[1]);
}

const addSat: Formula = ({ scalar, builder }, x, y) => {
  if (isNarrow(scalar)) return saturate(scalar, add(x, y));
  if (!isSigned(scalar)) return add(x, least(y, unary('not', x)));
  const sum = builder.bind('sum', add(x, y));
  return select(compare('lt', and(xor(x, sum), xor(y, sum)), 0), limitToward(scalar, x), sum);
};

const subSat: Formula = ({ scalar, builder }, x, y) => {
  if (!isSigned(scalar)) return sub(greatest(x, y), y);
  if (isNarrow(scalar)) return saturate(scalar, sub(x, y));
  const rest = builder.bind('difference', sub(x, y));
  return select(compare('lt', and(xor(x, y), xor(x, rest)), 0), limitToward(scalar, x), rest);
};

const mulHi: Formula = ({ scalar }, x, y) =>
  isNarrow(scalar) ? wrap(scalar, shr(mul(x, y), widthOf(scalar))) : call('mulHi', [x, y]);

const madSat: Formula = ({ scalar, builder }, a, b, c) => {
  if (isNarrow(scalar))
    return saturate(scalar, convert(isSigned(scalar) ? 'i32' : 'u32', add(mul(a, b), c)));
  const low = builder.bind('low', add(mul(a, b), c));
  const carry = convert(a.type.scalar, compare('lt', bitsOf(scalar, low), bitsOf(scalar, c)));
  const carried = add(call('mulHi', [a, b]), carry);
  if (!isSigned(scalar)) return select(compare('eq', carried, 0), low, like(low, -1));
  const sign = widthOf(scalar) - 1;
  const high = builder.bind('high', add(carried, shr(c, sign)));
  return select(compare('eq', high, shr(low, sign)), low, limitToward(scalar, high));
};

const rotate: Formula = ({ scalar, builder }, x, count) => {
  const bits = builder.share('bits', bitsOf(scalar, x));
  const by = (amount: Expression): Expression =>
    and(convert(bits.type.scalar, amount), widthOf(scalar) - 1);
  return wrap(scalar, or(shl(bits, by(count)), shr(bits, by(unary('neg', count)))));
};

/** Calls take signed kinds only, so that each target needs one spelling for each width. */
function countBits(name: string, scalar: NumericScalar, x: Expression): Expression {
  const bits = isNarrow(scalar) ? wrap(unsignedOf(scalar), x) : x;
  return convert(x.type.scalar, call(name, [convert(widthOf(scalar) > 32 ? 'i64' : 'i32', bits)]));
}

const clz: Formula = ({ scalar }, x) => {
  const zeros = countBits('clz', scalar, x);
  return isNarrow(scalar) ? sub(zeros, 32 - widthOf(scalar)) : zeros;
};

const upsample: Lower = (args, context) => {
  const [high, low] = [asOperand(args[0]), asOperand(args[1])];
  const { scalar } = high;
  const matched = isInteger(low.scalar) && high.components.length === low.components.length;
  if (!isInteger(scalar) || widthOf(scalar) === 64 || !matched) {
    const message = `upsample cannot join ${describeOperand(high)} and ${describeOperand(low)}.`;
    return misuse('type', context, message, 'Pass two integers or vectors of up to 32 bits.');
  }
  const result = integerOfWidth(isSigned(scalar) ? 'i' : 'u', widthOf(scalar) * 2);
  const kind = heldKind(result);
  const joined = high.components.map((upper, position) => {
    const lower = convert(kind, wrap(unsignedOf(scalar), low.components[position]!));
    return or(shl(convert(kind, upper), widthOf(scalar)), lower);
  });
  return [operand(result, joined)];
};

const CUDA_MUL_HI: Readonly<Record<string, string>> = {
  i32: '__mulhi',
  u32: '__umulhi',
  i64: '__mul64hi',
  u64: '__umul64hi',
};

export const INTEGER: readonly Builtin[] = [
  {
    name: 'abs',
    params: X,
    types: NUMBERS,
    keepsWhole: true,
    lower: lanewise(
      ({ scalar }, x) =>
        convert(heldKind(isFloat(scalar) ? scalar : unsignedOf(scalar)), magnitude(x)),
      (scalar) => (isFloat(scalar) ? scalar : unsignedOf(scalar)),
    ),
  },
  {
    name: 'absDiff',
    params: XY,
    types: INTEGERS,
    lower: lanewise(
      ({ scalar }, x, y) => convert(heldKind(unsignedOf(scalar)), sub(greatest(x, y), least(x, y))),
      unsignedOf,
    ),
  },
  entry('addSat', XY, addSat),
  entry('subSat', XY, subSat),
  entry('hadd', XY, (_, x, y) => add(and(x, y), shr(xor(x, y), 1))),
  entry('rhadd', XY, (_, x, y) => sub(or(x, y), shr(xor(x, y), 1))),
  {
    ...entry('clz', X, clz),
    native: {
      'opencl-c': () => 'clz',
      spirv: () => 151,
      cuda: (kind) => (kind === 'i32' ? '__clz' : undefined),
      wasm: () => 'clz',
      js: (kind) => (kind === 'i32' ? 'Math.clz32' : undefined),
    },
  },
  {
    ...entry('popcount', X, ({ scalar }, x) => countBits('popcount', scalar, x)),
    native: {
      'opencl-c': () => 'popcount',
      spirv: () => 166,
      cuda: (kind) => (kind === 'i32' ? '__popc' : undefined),
      wasm: () => 'popcnt',
    },
  },
  {
    ...entry('mulHi', XY, mulHi),
    native: {
      'opencl-c': () => 'mul_hi',
      spirv: (kind) => (isSigned(kind) ? 160 : 203),
      cuda: (kind) => CUDA_MUL_HI[kind],
    },
  },
  entry('madHi', ABC, (lane, a, b, c) => wrap(lane.scalar, add(mulHi(lane, a, b), c))),
  entry('madSat', ABC, madSat),
  entry('rotate', parameters({ x: 'T', count: 'T' }), rotate),
  {
    name: 'upsample',
    params: parameters({ high: 'operand', low: 'operand' }),
    types: INTEGERS.slice(0, -2),
    lower: upsample,
  },
  { ...entry('mul24', XY, (_, x, y) => mul(x, y)), types: ['i32', 'u32'] },
  { ...entry('mad24', ABC, (_, a, b, c) => add(mul(a, b), c)), types: ['i32', 'u32'] },
];
