/** Integer operations whose result depends on signs. */
import { constant, FALSE, read, TRUE } from '../../../compiler/ir/expressions.ts';
import type { CompareOp, Expression } from '../../../compiler/ir/nodes.ts';
import { isFloat, isSigned } from '../../../dsl/conversion.ts';
import type { Context } from '../context.ts';
import { binary, compare, convert, negative, not, select } from './folded.ts';
import { share, shareExpression } from './holding.ts';
import { convertTo, isWide, kindOf, type NumberValue } from './numbers.ts';
import { numeric, type Numeric } from './value.ts';

export type Rounding = 'trunc' | 'floor' | 'ceil';

function isNonNegative(cx: Context, node: Expression, depth = 0): boolean {
  if (node.kind === 'constant') return Number(node.value) >= 0;
  if (node.kind === 'input') return node.slot.kind !== 'value' && node.slot.kind !== 'offset';
  if (node.kind === 'id') return true;
  const origin = node.kind === 'read' && cx.origins.get(node.variable);
  return !!origin && 'kind' in origin && depth < 8 && isNonNegative(cx, origin, depth + 1);
}

/** One component of an integer, as its sign and its bits at the width of an operation. */
interface Signed {
  readonly negative: Expression;
  readonly bits: Expression;
}

function split(cx: Context, value: Numeric, position: number, wide: boolean): Signed {
  const at = value.components.length > 1 ? position : 0;
  const part = value.components[at]!;
  const bits = convertTo(cx, { ...value, components: [part] }, wide ? 'u64' : 'u32').components[0]!;
  if (!isSigned(value.scalar) || isNonNegative(cx, part)) return { negative: FALSE, bits };
  const below = compare('lt', part, 0);
  return { negative: value.unsigned ? binary('and', not(value.unsigned), below) : below, bits };
}

function magnitude({ negative: isNegative, bits }: Signed): Expression {
  return select(isNegative, negative(bits), bits);
}

/** The type that holds every value of both, if there is one at their width. */
export function sharedScalar(a: Numeric, b: Numeric): 'i32' | 'u32' | 'i64' | 'u64' | undefined {
  const wide = isWide(a.scalar) || isWide(b.scalar);
  const [signed, unsigned] = wide ? (['i64', 'u64'] as const) : (['i32', 'u32'] as const);
  if ([a, b].some((value) => value.unsigned && isWide(value.scalar) === wide)) return undefined;
  if (a.scalar !== unsigned && b.scalar !== unsigned) return signed;
  return [a, b].some((value) => isSigned(value.scalar) || value.unsigned) ? undefined : unsigned;
}

/** Compares by mathematical value. */
export function compareIntegers(cx: Context, op: CompareOp, a: Numeric, b: Numeric): Expression {
  const scalar = sharedScalar(a, b);
  if (scalar) {
    const [left, right] = [a, b].map((value) => convertTo(cx, value, scalar).components[0]!);
    return compare(op, left!, right!);
  }
  const wide = isWide(a.scalar) || isWide(b.scalar);
  const left = split(cx, share(cx, 'left', a), 0, wide);
  const right = split(cx, share(cx, 'right', b), 0, wide);
  const differ = binary('xor', left.negative, right.negative);
  const bySign = {
    eq: FALSE,
    ne: TRUE,
    lt: left.negative,
    le: left.negative,
    gt: right.negative,
    ge: right.negative,
  };
  return select(differ, bySign[op], compare(op, left.bits, right.bits));
}

function roundedQuotient(
  cx: Context,
  a: Expression,
  b: Expression,
  rounding: Rounding,
): Expression {
  const signed = isSigned(a.type.scalar);
  if (rounding === 'trunc') return binary('div', a, b);
  const positive = !signed || (isNonNegative(cx, a) && isNonNegative(cx, b));
  if (rounding === 'floor' && positive) return binary('div', a, b);
  const power = b.kind === 'constant' ? Math.log2(Number(b.value)) : NaN;
  if (rounding === 'floor' && Number.isInteger(power) && power < 53) return binary('shr', a, power);
  const [x, y] = [shareExpression(cx, 'dividend', a), shareExpression(cx, 'divisor', b)];
  const remainder = shareExpression(cx, 'remainder', binary('rem', x, y));
  const inexact = compare('ne', remainder, 0);
  const side = compare(rounding === 'floor' ? 'lt' : 'ge', binary('xor', remainder, y), 0);
  const step = convert(a.type.scalar, positive ? inexact : binary('and', inexact, side));
  return binary(rounding === 'floor' ? 'sub' : 'add', binary('div', x, y), step);
}

/** The exact quotient, rounded, or the remainder. A zero divisor gives 0. */
export function divideIntegers(
  cx: Context,
  operands: readonly [Numeric, Numeric],
  result: Rounding | 'remainder',
): Numeric {
  let [a, b] = operands;
  const width = Math.max(a.components.length, b.components.length);
  const positions = Array.from({ length: width }, (_, position) => position);
  const scalar = sharedScalar(a, b);
  if (width > 1 || !scalar) [a, b] = [share(cx, 'dividend', a), share(cx, 'divisor', b)];
  if (scalar) {
    const [xs, ys] = [a, b].map((value) => convertTo(cx, value, scalar).components);
    const components = positions.map((at) => {
      const [x, y] = [xs![at] ?? xs![0]!, ys![at] ?? ys![0]!];
      return result === 'remainder' ? binary('rem', x, y) : roundedQuotient(cx, x, y, result);
    });
    return numeric(scalar, ...components);
  }
  // No one type holds both operands, so their magnitudes are divided.
  const wide = isWide(a.scalar) || isWide(b.scalar);
  const signed = wide ? 'i64' : 'i32';
  let isNegative = FALSE;
  const components = positions.map((at) => {
    const [x, y] = [split(cx, a, at, wide), split(cx, b, at, wide)];
    const [top, bottom] = [magnitude(x), magnitude(y)];
    isNegative = result === 'remainder' ? x.negative : binary('xor', x.negative, y.negative);
    let size = binary(result === 'remainder' ? 'rem' : 'div', top, bottom);
    if (result === 'floor' || result === 'ceil') {
      const away = result === 'floor' ? isNegative : not(isNegative);
      const inexact = compare('ne', binary('rem', top, bottom), 0);
      size = binary('add', size, convert(size.type.scalar, binary('and', away, inexact)));
    }
    const bits = shareExpression(cx, 'magnitude', convert(signed, size));
    return select(isNegative, negative(bits), bits);
  });
  const mayBeLarge = width === 1 && (a.unsigned || a.scalar === (wide ? 'u64' : 'u32'));
  return { ...numeric(signed, ...components), unsigned: mayBeLarge ? not(isNegative) : undefined };
}

/** JavaScript's ToInt32: truncates, and keeps the low 32 bits. */
function floatToInt32(cx: Context, float: Expression): Expression {
  if (float.kind === 'constant') return constant(convert('i32', float).type, Number(float.value));
  const x = shareExpression(cx, 'x', float);
  const within = (limit: number): Expression =>
    binary('and', compare('lt', x, limit), compare('gt', x, -limit));
  const result = cx.builder.declare('int32', convert('i32', x));
  let low = x;
  if (x.type.scalar === 'f64') {
    const high = convert('f64', convert('i64', binary('mul', x, 2 ** -32)));
    low = binary('sub', x, binary('mul', high, 2 ** 32));
  }
  // From these sizes on, every float is a multiple of 2^32.
  const hasLowBits = within(x.type.scalar === 'f64' ? 2 ** 84 : 2 ** 55);
  const value = select(hasLowBits, convert('i32', convert('i64', low)), constant(result.type, 0));
  const then = cx.builder.nest(() => cx.builder.assign(result, value));
  const condition = not(within(2 ** 31));
  cx.builder.emit({ kind: 'if', condition, then, otherwise: [], unlikely: true });
  return read(result);
}

/** An operand of a bitwise operator. */
export function toBits(cx: Context, value: NumberValue): NumberValue {
  if (value.kind === 'static')
    return typeof value.value === 'number' ? { kind: 'static', value: value.value | 0 } : value;
  if (value.quotient) return divideIntegers(cx, value.quotient, 'trunc');
  if (!isFloat(kindOf(value.scalar))) return value;
  return numeric('i32', ...value.components.map((part) => floatToInt32(cx, part)));
}
