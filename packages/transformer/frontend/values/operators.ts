/** The unary and binary operators. */
import { FALSE, TRUE } from '../../../compiler/ir/expressions.ts';
import type { BinaryOp, CompareOp, Expression } from '../../../compiler/ir/nodes.ts';
import { isFloat, isInteger, isSigned } from '../../../dsl/conversion.ts';
import { callBuiltin } from '../calls/builtins.ts';
import type { Context } from '../context.ts';
import { sameElement } from './element-variables.ts';
import { requireExistence } from './existence.ts';
import { computedFrom } from './flows.ts';
import { binary, compare, convert, negative, not, select } from './folded.ts';
import { hold, share, shareExpression } from './holding.ts';
import { compareIntegers, divideIntegers, toBits } from './integers.ts';
import { dispatch } from './join.ts';
import {
  asNumber,
  convertAndFill,
  convertTo,
  fits,
  integersFor,
  isBoolean,
  isWhole,
  isWide,
  kindOf,
  meet,
  mismatch,
  ROUNDED,
  typed,
  wholeLiteral,
  wholeSite,
  widthOfValue,
  type Meeting,
  type NumberValue,
} from './numbers.ts';
import { unsignedFlag } from './places.ts';
import {
  combineShifted,
  mayBeNegative,
  remainderOfShifted,
  shiftedBy,
  warnOfWrap,
} from './shifted.ts';
import { staticBinary, type Operator } from './static-operators.ts';
import { concatenate, isText } from './text.ts';
import { describe, isNullish, isNumber, known, numeric, numericOf, staticOf } from './value.ts';
import type { Numeric, Value } from './value.ts';

const ARITHMETIC = { '+': 'add', '-': 'sub', '*': 'mul' } as const;
const BITWISE = { '&': 'and', '|': 'or', '^': 'xor' } as const;
const ORDERINGS = { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' } as const;

export function applyBinary(cx: Context, op: Operator, left: Value, right: Value): Value {
  if (left.kind === 'static' && right.kind === 'static') return staticBinary(cx, op, left, right);
  if (op === '===' || op === '==') return equals(cx, op, left, right);
  if (op === '!==' || op === '!=')
    return logicalNot(cx, equals(cx, op === '!=' ? '==' : '===', left, right));
  if (op === '+' && (isText(left) || isText(right))) return concatenate(cx, [left, right]);
  const [a, b] = [asNumber(cx, left), asNumber(cx, right)];
  switch (op) {
    case '+':
    case '-':
    case '*':
      return computedFrom(cx, arithmetic(cx, ARITHMETIC[op], a, b), [a, b]);
    case '/':
      return computedFrom(cx, divide(cx, a, b), [a, b]);
    case '%':
      return computedFrom(cx, remainderOf(cx, a, b), [a, b]);
    case '**':
      return computedFrom(cx, power(cx, a, b), [a, b]);
    case '&':
    case '|':
    case '^':
      return bitwise(cx, BITWISE[op], toBits(cx, a), toBits(cx, b));
    case '<<':
    case '>>':
    case '>>>':
      return shift(cx, op, toBits(cx, a), toBits(cx, b));
    default:
      return compareNumbers(cx, ORDERINGS[op], a, b);
  }
}

function combine(cx: Context, op: BinaryOp, a: NumberValue, b: NumberValue, met: Meeting): Numeric {
  const meeting = { scalar: kindOf(met.scalar), width: met.width };
  const left = convertAndFill(cx, a, meeting).components;
  const right = convertAndFill(cx, b, meeting).components;
  const components = left.map((part, at) => binary(op, part, right[at]!));
  return numericOf(meeting.scalar, components, met.weak);
}

function isNotNegative(value: NumberValue): Expression {
  if (value.kind === 'static') return unsignedFlag(value, 'i64');
  if (!isSigned(value.scalar)) return TRUE;
  return binary('or', value.unsigned ?? FALSE, compare('ge', value.components[0]!, 0));
}

function bitwise(cx: Context, op: 'and' | 'or' | 'xor', a: NumberValue, b: NumberValue): Numeric {
  const { scalar, width } = meet(cx, [a, b]);
  if (!isWide(scalar)) return combine(cx, op, a, b, { scalar: 'i32', width });
  const [mask, other] = a.kind === 'static' ? [a, b] : [b, a];
  if (op === 'and' && mask.kind === 'static' && Number(mask.value) >= 2 ** 63)
    return combine(cx, op, a, b, { scalar: 'u64', width });
  const isMasked = mask.kind === 'static' && other.kind === 'numeric' && isWide(other.scalar);
  const met = { scalar: isMasked ? other.scalar : scalar, width };
  if (![a, b].some((value) => value.kind === 'numeric' && value.unsigned && isWide(value.scalar)))
    return combine(cx, op, a, b, met);
  // A bigint keeps its sign, even one that only a flag gives.
  const [x, y] = [share(cx, 'left', a), share(cx, 'right', b)];
  const unsigned = binary(op === 'and' ? 'or' : 'and', isNotNegative(x), isNotNegative(y));
  return { ...combine(cx, op, x, y, met), unsigned };
}

function arithmetic(cx: Context, op: BinaryOp, a: NumberValue, b: NumberValue): Numeric {
  const met = meet(cx, [a, b]);
  if (!isFloat(met.scalar)) {
    const result = combine(cx, op, a, b, met);
    const shifted = met.scalar === 'u32' && met.width === 1 && combineShifted(op, a, b);
    if (shifted) return { ...result, shifted };
    const open = (a.kind === 'numeric' && a.open) || (b.kind === 'numeric' && b.open);
    if (!open) return result;
    const operands = [a, b].filter((value) => value.kind === 'numeric');
    const others = operands.filter((value) => value.open?.shape !== open.shape);
    const isLowered =
      op === 'sub' ||
      [a, b].some((value) => Number(staticOf(value)?.value) < 0 || mayBeNegative(value));
    if (isLowered || others.some((value) => value.scalar !== 'u32' || value.shifted?.isHalf))
      return result;
    // A multiple of a result of `>>>` may need all 32 bits.
    const isRaised = others.length > 0 || (op === 'mul' && !!open.shape.either);
    return { ...result, open: { ...open, unsigned: open.unsigned || isRaised } };
  }
  if (!isWhole(a) || !isWhole(b)) return combine(cx, op, a, b, met);
  const whole = wholeSite(cx, [a, b]);
  const integers = integersFor(cx, whole, [a, b]);
  if (integers) return arithmetic(cx, op, integers[0]!, integers[1]!);
  // Integers alone make a float only with a literal beyond 32 bits, and that float is rounded.
  const isExact =
    [a, b].some((value) => value.kind === 'numeric' && value.whole) || met.scalar === 'f64';
  return { ...combine(cx, op, a, b, met), whole: isExact ? whole : undefined };
}

/** Both operands as typed integers, if they are integers. A literal keeps its value. */
export function integerOperands(
  cx: Context,
  a: NumberValue,
  b: NumberValue,
): readonly [Numeric, Numeric] | undefined {
  const asInteger = (value: NumberValue, other: NumberValue): Numeric | undefined => {
    if (value.kind === 'numeric') return isInteger(value.scalar) ? value : undefined;
    const whole = wholeLiteral(value);
    if (whole === undefined) return undefined;
    const met = other.kind === 'numeric' && isInteger(other.scalar) ? [other.scalar] : [];
    const scalar = [...met, 'i32', 'u32', 'i64', 'u64'] as const;
    const holder = scalar.find((candidate) => fits(whole, candidate));
    return holder && convertTo(cx, value, holder);
  };
  const [left, right] = [asInteger(a, b), asInteger(b, a)];
  if (!left || !right) return undefined;
  for (const operand of [left, right]) warnOfWrap(cx, operand);
  // Only to refuse vectors of different widths.
  meet(cx, [left, right]);
  return [left, right];
}

function isBigint(value: NumberValue): boolean {
  return value.kind === 'static' ? typeof value.value === 'bigint' : isWide(value.scalar);
}

/** A literal beyond 32 bits makes a remainder wide, but it is still no bigint. */
function narrowed(cx: Context, remainder: Numeric, a: NumberValue, b: NumberValue): Numeric {
  if (!isWide(remainder.scalar) || isBigint(a) || isBigint(b)) return remainder;
  if (a.kind === 'static') return convertTo(cx, remainder, Number(a.value) < 0 ? 'i32' : 'u32');
  if (Math.abs(Number(staticOf(b)?.value)) >= 2 ** 32) return a;
  return { ...convertTo(cx, remainder, a.scalar), unsigned: a.unsigned };
}

function remainderOf(cx: Context, a: NumberValue, b: NumberValue): Value {
  const integers = integerOperands(cx, a, b);
  if (integers) {
    const result = narrowed(cx, divideIntegers(cx, integers, 'remainder'), a, b);
    return result.scalar === 'u32' ? { ...result, shifted: remainderOfShifted(a, b) } : result;
  }
  const remainder = callBuiltin(cx, 'fmod', [a, b]);
  const whole = isWhole(a) && isWhole(b) && remainder.kind === 'numeric';
  return whole ? { ...remainder, whole: ROUNDED } : remainder;
}

function divide(cx: Context, a: NumberValue, b: NumberValue): Numeric {
  const quotient = integerOperands(cx, a, b);
  // tsc lets a bigint meet only a bigint, but to it a vector is a number.
  const truncates =
    [a, b].some((value) => isBigint(value) && widthOfValue(value) > 1) ||
    (isBigint(a) && isBigint(b));
  if (quotient && truncates) return divideIntegers(cx, quotient, 'trunc');
  return { ...combine(cx, 'div', a, b, meet(cx, [a, b], true)), quotient };
}

function power(cx: Context, base: NumberValue, exponent: NumberValue): Value {
  const count = Number(staticOf(exponent)?.value);
  const repeats = base.kind === 'numeric' && isInteger(base.scalar) && count >= 0 && count <= 64;
  if (!repeats || !Number.isInteger(count)) {
    if (isBigint(base))
      cx.fail(
        'notStatic',
        'The exponent of a bigint must be a constant up to 64.',
        'Use << or a loop.',
      );
    return callBuiltin(cx, 'Math.pow', [base, exponent]);
  }
  const whole = wholeSite(cx, [base]);
  if (!whole.integer && !isBigint(base)) {
    const result = callBuiltin(cx, 'Math.pow', [base, exponent]);
    return result.kind === 'numeric' ? { ...result, whole } : result;
  }
  const factor = share(cx, 'base', base);
  let product = convertAndFill(cx, known(1), meet(cx, [factor]));
  for (let done = 0; done < count; done++) product = arithmetic(cx, 'mul', product, factor);
  return product;
}

function shift(
  cx: Context,
  op: '<<' | '>>' | '>>>',
  value: NumberValue,
  count: NumberValue,
): Numeric {
  const { width } = meet(cx, [value, count]);
  const wide = isBigint(value);
  if (op === '>>' && wide && value.kind === 'numeric' && value.unsigned && width === 1) {
    const [bits, by] = [share(cx, 'bits', value), share(cx, 'count', count)];
    const shifted = (scalar: 'i64' | 'u64'): Expression =>
      convert('i64', combine(cx, 'shr', bits, by, { scalar, width }).components[0]!);
    return { ...bits, components: [select(bits.unsigned!, shifted('u64'), shifted('i64'))] };
  }
  const ordinary = wide ? typed(cx, value).scalar : 'i32';
  const scalar = op !== '>>>' ? ordinary : wide ? 'u64' : 'u32';
  const result = combine(cx, op === '<<' ? 'shl' : 'shr', value, count, { scalar, width });
  return scalar === 'u32' && width === 1 ? { ...result, shifted: shiftedBy(value, count) } : result;
}

function compareNumbers(cx: Context, op: CompareOp, a: NumberValue, b: NumberValue): Numeric {
  if (widthOfValue(a) > 1 || widthOfValue(b) > 1)
    cx.fail(
      'mismatch',
      'Vectors cannot be compared with an operator.',
      'Compare components, or use isless(a, b) and its like with any() or all().',
    );
  const integers = integerOperands(cx, a, b);
  if (integers) return numeric('boolean', compareIntegers(cx, op, ...integers));
  const areBooleans = isBoolean(a) && isBoolean(b) && (op === 'eq' || op === 'ne');
  const scalar = areBooleans ? 'boolean' : kindOf(meet(cx, [a, b]).scalar);
  const [left, right] = [a, b].map((value) => convertTo(cx, value, scalar).components[0]!);
  return numeric('boolean', compare(op, left!, right!));
}

function equals(cx: Context, op: '==' | '===', left: Value, right: Value): Value {
  if (left.kind === 'choice' || right.kind === 'choice') {
    const [choice, other] = left.kind === 'choice' ? [left, right] : [right, left];
    const held = hold(cx, 'other', other);
    return dispatch(cx, choice, (option) => applyBinary(cx, op, option, held));
  }
  if (isNumber(left) && isNumber(right)) return compareNumbers(cx, 'eq', left, right);
  if (isNullish(left) || isNullish(right)) {
    requireExistence(cx, isNullish(left) ? right : left);
    return known(false);
  }
  if ('identity' in left && 'identity' in right) return known(left.identity === right.identity);
  const same = left.kind === 'place' && right.kind === 'place' && sameElement(cx, left, right);
  if (same) {
    for (const side of [left, right]) requireExistence(cx, side);
    return same;
  }
  if (left.kind === 'closure' && right.kind === 'closure')
    return known(left.node === right.node && left.scope === right.scope);
  if (left.kind === 'elementType' && right.kind === 'elementType')
    return known(JSON.stringify(left.type) === JSON.stringify(right.type));
  if (isText(left) || isText(right)) return mismatch(cx, isText(left) ? left : right, 'a number');
  const message = `A kernel cannot tell whether ${describe(left)} is the same as ${describe(right)}.`;
  return cx.fail('mismatch', message, 'Compare their indices or their fields.');
}

/** Whether JavaScript would call the value true. */
export function truth(cx: Context, value: Value): Expression {
  if (value.kind === 'choice') {
    const test = (option: Value): Value => numeric('boolean', truth(cx, option));
    return truth(cx, dispatch(cx, value, test));
  }
  if (value.kind === 'text') return mismatch(cx, value, 'a condition');
  if (value.kind === 'place') requireExistence(cx, value);
  if (value.kind !== 'numeric')
    return convertTo(cx, known(value.kind !== 'static' || !!value.value), 'boolean').components[0]!;
  if (value.components.length > 1)
    cx.fail('mismatch', 'A vector is not a condition.', 'Use any(v), all(v) or one component.');
  const part = value.components[0]!;
  if (value.scalar === 'boolean') return part;
  if (!isFloat(value.scalar)) return compare('ne', part, 0);
  const float = shareExpression(cx, 'tested', part);
  return binary('or', compare('lt', float, 0), compare('gt', float, 0));
}

export function fromCondition(condition: Expression): Value {
  return condition.kind === 'constant' ? known(condition.value) : numeric('boolean', condition);
}

export function logicalNot(cx: Context, value: Value): Value {
  return fromCondition(not(truth(cx, value)));
}

export function applyUnary(cx: Context, op: '+' | '-' | '~', operand: Value): Value {
  if (operand.kind === 'static') {
    const number = typeof operand.value === 'bigint' ? operand.value : Number(operand.value);
    return known(op === '+' ? Number(number) : op === '-' ? -number : ~number);
  }
  const value = typed(cx, asNumber(cx, operand));
  if (op === '+') return isBoolean(value) ? convertTo(cx, value, 'i32', true) : value;
  const source = op === '~' ? toBits(cx, value) : value;
  const met = meet(cx, [source]);
  const scalar = isFloat(met.scalar) || isWide(met.scalar) ? kindOf(met.scalar) : 'i32';
  const { components, whole } = convertTo(cx, source, scalar);
  const parts = components.map(op === '~' ? not : negative);
  const result = numericOf(scalar, parts, met.weak, whole);
  return op === '-' ? computedFrom(cx, result, [value]) : result;
}
