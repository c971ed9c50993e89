/** Conversions with saturation and rounding modes, and reinterpretation of bits. */
import type { Rounding } from '../../dsl/builtins/conversions.ts';
import { isFloat, isInteger, isSigned } from '../../dsl/conversion.ts';
import { describeType, type DataType, type NumericScalar } from '../../dsl/data-type.ts';
import type { Builder } from '../ir/builder.ts';
import { bitcast, call, compare, convert, select, unary } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import { bitsOf } from '../ir/types.ts';
import type { Argument, Builtin, LowerContext } from './builtin.ts';
import { asOperand, asType, choice, describeOperand, FLOATS } from './define.ts';
import { misuse, operand, optionsOf, parameters, STORED, X, type Lower } from './define.ts';
import { add, and, heldKind, least, like, magnitude, or, saturate, shl, shr } from './formulas.ts';
import { sub, unsignedOf, widthOf, wrap } from './formulas.ts';

/** Each rounding mode, and the function that rounds to a whole number in that way. */
const ROUNDERS = { nearest: 'rint', zero: 'trunc', up: 'ceil', down: 'floor' } as const;

export function roundingMode(value: unknown, context: LowerContext): Rounding | undefined {
  return choice('rounding mode', value, ['nearest', 'zero', 'up', 'down'], context);
}

export function halfToFloat(bits: Expression): Expression {
  return call('halfToFloat', [bits], 'f32');
}

/**
 * Turns the bits of the float nearest to `x` into those of the float that `rounding` asks for.
 * `above` and `below` say on which side of `x` the nearest one fell. A float's bits count up with
 * its magnitude, from zero to infinity, so the neighbour is always one step away.
 */
function redirect(
  bits: Expression,
  x: Expression,
  above: Expression,
  below: Expression,
  rounding: Exclude<Rounding, 'nearest'>,
): Expression {
  const step = (condition: Expression): Expression => convert(bits.type.scalar, condition);
  const ifNegative = rounding === 'down' ? add(bits, step(above)) : sub(bits, step(below));
  const ifPositive = rounding === 'up' ? add(bits, step(below)) : sub(bits, step(above));
  return select(compare('lt', x, 0), ifNegative, ifPositive);
}

/** The bits of a half, from an `f32` or `f64`. */
export function floatToHalf(builder: Builder, x: Expression, rounding?: Rounding): Expression {
  const nearest = call('floatToHalf', [x], 'i32');
  if (!rounding || rounding === 'nearest') return nearest;
  const bits = builder.bind('bits', nearest);
  const back = builder.bind('nearest', convert(x.type.scalar, halfToFloat(bits)));
  return redirect(bits, x, compare('gt', back, x), compare('lt', back, x), rounding);
}

function toFloat(
  builder: Builder,
  to: 'f32' | 'f64',
  x: Expression,
  rounding?: Rounding,
): Expression {
  const from = x.type.scalar;
  if (!rounding || rounding === 'nearest' || from === to) return convert(to, x);
  if (to === 'f64' && from !== 'i64' && from !== 'u64') return convert(to, x);
  if (isInteger(from)) return integerToFloat(builder, to, x, rounding);
  const nearest = builder.bind('nearest', convert(to, x));
  const back = builder.bind('back', convert(from, nearest));
  const bits = bitcast('i32', nearest);
  return bitcast(to, redirect(bits, x, compare('gt', back, x), compare('lt', back, x), rounding));
}

/** Clears the bits that the float cannot hold, which rounds down, so that every step is exact. */
function integerToFloat(
  builder: Builder,
  to: 'f32' | 'f64',
  x: Expression,
  rounding: Exclude<Rounding, 'nearest'>,
): Expression {
  const { scalar } = x.type;
  const bits = bitsOf(scalar);
  const zeros = convert(scalar, call('clz', [convert(bits === 32 ? 'i32' : 'i64', magnitude(x))]));
  const spare = like(x, bits - (to === 'f32' ? 24 : 53));
  const step = builder.bind('step', shl(like(x, 1), sub(spare, least(zeros, spare))));
  const floor = builder.bind('floor', and(x, unary('neg', step)));
  const down = builder.bind('down', convert(to, floor));
  if (rounding === 'down' || (rounding === 'zero' && !isSigned(scalar))) return down;
  const inexact = compare('ne', floor, x);
  const up = rounding === 'up' ? inexact : and(inexact, compare('lt', x, 0));
  return select(up, add(down, convert(to, step)), down);
}

interface Options {
  readonly saturate?: boolean;
  readonly rounding?: Rounding;
}

/** Converts one component, which must be cheap to repeat. */
export function convertComponent(
  builder: Builder,
  to: NumericScalar,
  x: Expression,
  options: Options = {},
): Expression {
  const { rounding } = options;
  const fromFloat = isFloat(x.type.scalar);
  if (to === 'f16') {
    // An integer that `f32` cannot hold is far beyond the largest half.
    const float = builder.share('float', fromFloat ? x : convert('f32', x));
    return halfToFloat(floatToHalf(builder, float, rounding));
  }
  if (isFloat(to)) return toFloat(builder, to, x, rounding);
  if (!fromFloat) return options.saturate ? saturate(to, x) : wrap(to, x);
  const whole = !rounding || rounding === 'zero' ? x : call(ROUNDERS[rounding], [x]);
  return saturate(to, convert(heldKind(to), whole));
}

function numericShape(
  name: string,
  type: DataType,
  context: LowerContext,
): [NumericScalar, number] {
  if (type.kind === 'vector') return [type.scalar, type.width];
  if (type.kind === 'scalar' && type.scalar !== 'boolean') return [type.scalar, 1];
  const message = `${name} cannot make a ${describeType(type)}.`;
  return misuse('type', context, message, 'Name a number or vector type, such as f32 or u8x4.');
}

function conversionOptions(given: Argument | undefined, context: LowerContext): Options {
  const entries = optionsOf(given, ['saturate', 'rounding'], context);
  return {
    saturate: choice('value of saturate', entries.get('saturate'), [true, false], context),
    rounding: roundingMode(entries.get('rounding'), context),
  };
}

const lowerConvert: Lower = (args, context) => {
  const { builder } = context;
  const [type, value] = [asType(args[0]), asOperand(args[1])];
  const [scalar, width] = numericShape('convert', type, context);
  if (value.components.length !== width) {
    const message = `convert cannot turn ${describeOperand(value)} into ${describeType(type)}.`;
    misuse('type', context, message, 'Convert to a type with the same number of components.');
  }
  const options = conversionOptions(args[2], context);
  const converted = value.components.map((each) =>
    convertComponent(
      builder,
      scalar,
      value.scalar === 'boolean' ? convert('i32', each) : each,
      options,
    ),
  );
  return [operand(scalar, converted)];
};

function toBits(scalar: NumericScalar, x: Expression): Expression {
  if (scalar === 'f16') return call('floatToHalf', [x], 'i32');
  return isFloat(scalar) ? bitcast(heldKind(unsignedOf(scalar)), x) : wrap(unsignedOf(scalar), x);
}

/** Uses as many low bits of `bits` as `scalar` has. */
function fromBits(scalar: NumericScalar, bits: Expression): Expression {
  if (isInteger(scalar)) return wrap(scalar, bits);
  const exact = wrap(unsignedOf(scalar), bits);
  return scalar === 'f16' ? halfToFloat(exact) : bitcast(scalar, exact);
}

/** The first component holds the lowest bits, as in memory on every supported device. */
const lowerBitcast: Lower = (args, context) => {
  const [type, value] = [asType(args[0]), asOperand(args[1])];
  const [to, width] = numericShape('bitcast', type, context);
  const { scalar: from, components } = value;
  if (from === 'boolean' || widthOf(from) * components.length !== widthOf(to) * width) {
    const message = `${describeOperand(value)} and ${describeType(type)} differ in size.`;
    return misuse('type', context, message, 'Convert the value first, as in f64(x) or u8(x).');
  }
  const [fromWidth, toWidth] = [widthOf(from), widthOf(to)];
  if (from === to) return [value];
  if (fromWidth === toWidth && toWidth >= 32)
    return [
      operand(
        to,
        components.map((each) => bitcast(heldKind(to), each)),
      ),
    ];
  const pieces = components.map((each) => context.builder.share('bits', toBits(from, each)));
  const result = Array.from({ length: width }, (_, position) => {
    const start = position * toWidth;
    const first = Math.floor(start / fromWidth);
    if (toWidth <= fromWidth) return fromBits(to, shr(pieces[first]!, start % fromWidth));
    const joined = pieces
      .slice(first, first + toWidth / fromWidth)
      .map((piece) => convert(heldKind(unsignedOf(to)), piece))
      .reduce((low, piece, place) => or(low, shl(piece, place * fromWidth)));
    return fromBits(to, joined);
  });
  return [operand(to, result)];
};

const TYPE_AND_VALUE = parameters({ type: 'type', value: 'operand' });

export const CONVERSIONS: readonly Builtin[] = [
  {
    name: 'convert',
    params: [...TYPE_AND_VALUE, { name: 'options', role: 'static', optional: true }],
    types: STORED,
    lower: lowerConvert,
  },
  { name: 'bitcast', params: TYPE_AND_VALUE, types: STORED, lower: lowerBitcast },
  { name: 'halfToFloat', params: X, types: ['i32'], internal: true },
  { name: 'floatToHalf', params: X, types: FLOATS, internal: true },
];
