/** Small pieces of IR that several built-ins share. Arguments must be cheap to repeat. */
import { integerRange, isFloat, isSigned, type IntegerScalar } from '../../dsl/conversion.ts';
import type { NumericScalar } from '../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../dsl/layout.ts';
import { binary, call, compare, constant, convert, select, unary } from '../ir/expressions.ts';
import type { BinaryOp, Expression, Literal } from '../ir/nodes.ts';
import { loadedKind, type ValueKind } from '../ir/types.ts';

type Operator = (left: Expression, right: Expression | Literal) => Expression;

function operator(op: BinaryOp): Operator {
  return (left, right) => binary(op, left, right);
}

export const add = operator('add');
export const sub = operator('sub');
export const mul = operator('mul');
export const div = operator('div');
export const and = operator('and');
export const or = operator('or');
export const xor = operator('xor');
export const shl = operator('shl');
export const shr = operator('shr');
export const least = operator('min');
export const greatest = operator('max');

/** A constant of the same type as `model`. */
export function like(model: Expression, value: Literal): Expression {
  return constant(model.type, value);
}

export function widthOf(scalar: NumericScalar): number {
  return SCALAR_BYTES[scalar] * 8;
}

/** The kind in which an operand of type `scalar` is held. */
export function heldKind(scalar: NumericScalar): ValueKind {
  return scalar === 'f16' ? 'f32' : loadedKind(scalar);
}

export function integerOfWidth(sign: 'i' | 'u', bits: number): IntegerScalar {
  // Callers pass 8, 16, 32 or 64.
  return `${sign}${bits}` as IntegerScalar;
}

export function unsignedOf(scalar: NumericScalar): IntegerScalar {
  return integerOfWidth('u', widthOf(scalar));
}

export function signedOf(scalar: NumericScalar): IntegerScalar {
  return integerOfWidth('i', widthOf(scalar));
}

/** The low bits of an integer, as an operand of type `scalar` holds them. */
export function wrap(scalar: NumericScalar, value: Expression): Expression {
  const held = convert(heldKind(scalar), value);
  const bits = widthOf(scalar);
  if (bits >= 32) return held;
  return isSigned(scalar) ? shr(shl(held, 32 - bits), 32 - bits) : and(held, 2 ** bits - 1);
}

/** The value of `scalar` that is nearest to an integer. */
export function saturate(scalar: IntegerScalar, value: Expression): Expression {
  const [min, max] = integerRange(scalar);
  // `value` is an integer.
  const [lowest, highest] = integerRange(value.type.scalar as IntegerScalar);
  const raised = min > lowest ? greatest(value, min) : value;
  return convert(heldKind(scalar), max < highest ? least(raised, max) : raised);
}

export function magnitude(x: Expression): Expression {
  if (isFloat(x.type.scalar)) return call('fabs', [x]);
  return isSigned(x.type.scalar) ? greatest(x, unary('neg', x)) : x;
}

export function signedZero(sign: Expression): Expression {
  return call('copysign', [like(sign, 0), sign]);
}

export function isNan(x: Expression): Expression {
  return compare('ne', x, x);
}

export function isInfinite(x: Expression): Expression {
  return compare('eq', magnitude(x), Infinity);
}

export function isFiniteFloat(x: Expression): Expression {
  return compare('lt', magnitude(x), Infinity);
}

/** The value of a float constant that is not NaN. */
export function knownNumber(x: Expression): number | undefined {
  const known = x.kind === 'constant' && typeof x.value === 'number' && !Number.isNaN(x.value);
  return known ? Number(x.value) : undefined;
}

/** `fmin` or `fmax`. Against a constant, one comparison already ignores a NaN. */
export function bound(name: 'fmin' | 'fmax', x: Expression, y: Expression): Expression {
  const [value, limit] = knownNumber(x) === undefined ? [x, y] : [y, x];
  if (knownNumber(limit) === undefined) return call(name, [x, y]);
  return select(compare(name === 'fmin' ? 'lt' : 'gt', value, limit), value, limit);
}

/** 1 or -1 by the sign of `x`, and `otherwise` for zeros and NaN. */
export function signOr(x: Expression, otherwise: Expression): Expression {
  const negative = select(compare('lt', x, 0), like(x, -1), otherwise);
  return select(compare('gt', x, 0), like(x, 1), negative);
}
