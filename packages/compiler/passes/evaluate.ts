/** The value of an operation on constants. */
import { roundToEven, withSignOf } from '../../dsl/builtins/host.ts';
import { isFloat, isInteger, saturateFloat } from '../../dsl/conversion.ts';
import { constant } from '../ir/expressions.ts';
import type { BinaryOp, CompareOp, Expression, Literal } from '../ir/nodes.ts';
import { bitsOf, type ValueKind, type ValueType } from '../ir/types.ts';

// Shift counts arrive reduced, and `constant` wraps the results.
const ON_INTEGERS: Record<BinaryOp, (a: bigint, b: bigint) => bigint> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b ? a / b : 0n),
  rem: (a, b) => (b ? a % b : 0n),
  rawDiv: (a, b) => (b ? a / b : 0n),
  rawRem: (a, b) => (b ? a % b : 0n),
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
};

// A double holds enough bits that rounding these to f32 afterwards equals rounding once.
const ON_FLOATS: Partial<Record<BinaryOp, (a: number, b: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
};

export const COMPARISONS: Record<CompareOp, (a: Literal, b: Literal) => boolean> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

export function evaluateBinary(
  op: BinaryOp,
  type: ValueType,
  left: Literal,
  right: Literal,
): Expression {
  if (isFloat(type.scalar)) return constant(type, ON_FLOATS[op]!(Number(left), Number(right)));
  const mask = op === 'shl' || op === 'shr' ? BigInt(bitsOf(type.scalar) - 1) : -1n;
  return constant(type, ON_INTEGERS[op](BigInt(left), BigInt(right) & mask));
}

export function evaluateUnary(op: 'neg' | 'not', type: ValueType, value: Literal): Expression {
  if (typeof value === 'boolean') return constant(type, !value);
  return constant(type, op === 'neg' ? -value : ~value);
}

export function evaluateConvert(to: ValueType, from: ValueKind, value: Literal): Expression {
  const saturates = isFloat(from) && isInteger(to.scalar);
  return constant(to, saturates ? saturateFloat(to.scalar, Number(value)) : value);
}

const BITS = new DataView(new ArrayBuffer(8));

/** Nothing where a NaN is involved, since a JavaScript number does not keep its payload. */
export function evaluateBitcast(
  to: ValueType,
  from: ValueKind,
  value: Literal,
): Expression | undefined {
  if (Number.isNaN(value)) return undefined;
  const wide = bitsOf(from) === 64;
  if (from === 'f32') BITS.setFloat32(0, Number(value));
  else if (from === 'f64') BITS.setFloat64(0, Number(value));
  else if (wide) BITS.setBigInt64(0, BigInt(value));
  else BITS.setInt32(0, Number(value));
  if (!isFloat(to.scalar)) return constant(to, wide ? BITS.getBigInt64(0) : BITS.getInt32(0));
  const float = wide ? BITS.getFloat64(0) : BITS.getFloat32(0);
  return Number.isNaN(float) ? undefined : constant(to, float);
}

// PoCL 3.1 must not see these on a constant NaN: it drops the result's store, or crashes.
const ROUNDINGS: Partial<Record<string, (x: number) => number>> = {
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  rint: roundToEven,
  round: (x) => withSignOf(Math.round(Math.abs(x)), x),
};

export function evaluateCall(name: string, type: ValueType, x: Literal): Expression | undefined {
  const round = ROUNDINGS[name];
  return round && constant(type, round(Number(x)));
}
