/** Where number types meet, and how one becomes another. */
import { call, constant, FALSE, int, TRUE } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { loadedKind, valueType, type ValueKind } from '../../../compiler/ir/types.ts';
import {
  convertOnHost,
  integerRange,
  isFloat,
  isInteger,
  isSigned,
  roundFloat,
  wrapInteger,
  type IntegerScalar,
} from '../../../dsl/conversion.ts';
import type { Scalar } from '../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { Site, type Context } from '../context.ts';
import { binary, compare, convert, select } from './folded.ts';
import { share, shareExpression } from './holding.ts';
import { present } from './join.ts';
import { warnOfWrap } from './shifted.ts';
import { describe, isNullish, isNumber, known, numeric, numericOf, typeName } from './value.ts';
import type { Numeric, Static, Value } from './value.ts';

export type NumberValue = Static | Numeric;

/** Marks a whole float that is not worth recomputing as an integer. */
export const ROUNDED: Site = Object.assign(new Site(), { integer: true });

/** The IR kind that holds a scalar. */
export function kindOf(scalar: Scalar): ValueKind {
  return scalar === 'f16' ? 'f32' : loadedKind(scalar);
}

export function isWide(scalar: Scalar): boolean {
  return scalar === 'i64' || scalar === 'u64';
}

export function commonScalar(scalars: readonly Scalar[]): Scalar {
  if (scalars.every((scalar) => scalar === scalars[0])) return scalars[0]!;
  if (scalars.some(isFloat)) return scalars.includes('f64') ? 'f64' : 'f32';
  if (scalars.some(isWide)) return scalars.includes('i64') ? 'i64' : 'u64';
  return 'i32';
}

const RANGES = new Map<Scalar, readonly [bigint, bigint]>();

export function fits(value: number | bigint, scalar: IntegerScalar): boolean {
  if (scalar === 'i32') return value >= -0x80000000 && value <= 0x7fffffff;
  if (!RANGES.has(scalar)) RANGES.set(scalar, integerRange(scalar));
  const [min, max] = RANGES.get(scalar)!;
  return value >= min && value <= max;
}

/** The value of a literal that is a whole number. */
export function wholeLiteral({ value, fraction }: Static): number | bigint | undefined {
  if (typeof value === 'bigint') return value;
  return typeof value === 'number' && Number.isInteger(value) && !fraction ? value : undefined;
}

/** The integer type that a whole literal has on its own, if any. */
export function ownScalar(value: number | bigint): IntegerScalar | undefined {
  if (typeof value === 'bigint') return value < 2n ** 63n ? 'i64' : 'u64';
  return fits(value, 'i32') ? 'i32' : fits(value, 'u32') ? 'u32' : undefined;
}

export function isBoolean(value: NumberValue): boolean {
  return value.kind === 'static' ? typeof value.value === 'boolean' : value.scalar === 'boolean';
}

export function isWhole(value: NumberValue): boolean {
  if (value.kind === 'static') return Number.isInteger(Number(value.value));
  return isInteger(value.scalar) || value.whole !== undefined;
}

/** Refuses a value of the wrong kind, with the most telling code. */
export function mismatch(cx: Context, value: Value, expected: string): never {
  const isText =
    value.kind === 'text' || (value.kind === 'static' && typeof value.value === 'string');
  if (isText) return cx.fail('string', `This needs ${expected}, and kernels have no strings.`);
  const problem = isNullish(value) ? 'noValue' : 'mismatch';
  return cx.fail(problem, `This needs ${expected}, but is given ${describe(value)}.`);
}

/** A number, vector or boolean. */
export function asNumber(cx: Context, value: Value): NumberValue {
  const settled = present(cx, value);
  return isNumber(settled) ? settled : mismatch(cx, settled, 'a number');
}

export function widthOfValue(value: NumberValue): number {
  return value.kind === 'static' ? 1 : value.components.length;
}

export interface Meeting {
  readonly scalar: Scalar;
  readonly width: number;
  readonly weak?: Site;
}

/** The type in which operands are combined. `fractional` is for a result that is never an integer. */
export function meet(cx: Context, values: readonly NumberValue[], fractional = false): Meeting {
  const typed: Scalar[] = [];
  const wholes: (number | bigint)[] = [];
  const fractions: Site[] = [];
  let width = 1;
  for (const value of values) {
    if (isBoolean(value))
      cx.fail('mismatch', 'This needs a number, but is given a boolean.', 'Convert it: i32(b).');
    if (value.kind === 'static') {
      const whole = wholeLiteral(value);
      if (whole === undefined) fractional = true;
      else wholes.push(whole);
      continue;
    }
    const own = value.components.length;
    if (own > 1 && width > 1 && own !== width)
      cx.fail('mismatch', `A vector of ${width} cannot be combined with a vector of ${own}.`);
    width = Math.max(width, own);
    if (value.weak) fractions.push(value.weak);
    else typed.push(value.scalar);
  }
  if (typed.some(isFloat)) return { scalar: commonScalar(typed), width };
  for (const whole of wholes) {
    const met = typed.length > 0 ? commonScalar(typed) : undefined;
    if (met && isInteger(met) && fits(whole, met)) continue;
    const own = met && isWide(met) ? ownScalar(BigInt(whole)) : ownScalar(whole);
    if (own) typed.push(own);
    else fractional = true;
  }
  if (!fractional && fractions.length === 0) return { scalar: commonScalar(typed), width };
  const weak = cx.visit('fraction');
  weak.fractions = new Set(fractions);
  // Build time has doubles to spare, as JavaScript does.
  return { scalar: weak.double || cx.comptime ? 'f64' : 'f32', width, weak };
}

function spread(cx: Context, start: Site, fact: 'double' | 'integer'): void {
  const pending = [start];
  for (let site = pending.pop(); site; site = pending.pop()) {
    if (site[fact]) continue;
    cx.learn(site, fact);
    for (const operand of (fact === 'double' ? site.fractions : site.wholes) ?? [])
      pending.push(operand);
  }
}

/**
 * The site of an operation on whole floats. Once its result is used as an integer, it is to be done
 * on integers: an `f32` would round an index such as `Math.floor(y) * width` above 2^24.
 */
export function wholeSite(cx: Context, values: readonly NumberValue[]): Site {
  const fitsInteger = (value: NumberValue): boolean =>
    value.kind === 'static' ? fits(Number(value.value), 'i32') : value.scalar !== 'f64';
  if (!values.every(fitsInteger)) return ROUNDED;
  const site = cx.visit('whole');
  site.wholes = new Set(values.flatMap((value) => (value.kind === 'numeric' && value.whole) || []));
  return site;
}

/** The operands as integers, if `site` has learnt that it needs them so. */
export function integersFor(
  cx: Context,
  site: Site,
  values: readonly NumberValue[],
): NumberValue[] | undefined {
  if (!site.integer || site === ROUNDED) return undefined;
  return values.map((value) => {
    if (value.kind === 'static') return known(value.value);
    return isFloat(value.scalar) ? convertTo(cx, value, 'i32') : value;
  });
}

/** The number that a signed value's bits stand for, as `to`. */
function convertFlagged(cx: Context, value: Numeric, to: ValueKind): Expression {
  const bits = shareExpression(cx, 'bits', value.components[0]!);
  const asUnsigned = convert(to, convert(isWide(value.scalar) ? 'u64' : 'u32', bits));
  return select(value.unsigned!, asUnsigned, convert(to, bits));
}

export function halfBits(value: Expression): Expression {
  if (value.kind === 'call' && value.name === 'halfToFloat') return value.args[0]!;
  const float = isFloat(value.type.scalar) ? value : convert('f32', value);
  return call('floatToHalf', [float], 'i32');
}

function convertComponent(part: Expression, from: Scalar, to: Scalar): Expression {
  if (from === to) return part;
  if (from === 'f64' && to !== 'f16' && part.kind === 'convert') {
    // `Number(bigint)` needs no f64 on its way to another type.
    const source = part.operand;
    const wide = source.type.scalar;
    if (isWide(wide) && to === 'f32') return convert(to, source);
    if (isWide(wide) && isInteger(to) && !isWide(to)) {
      const [min, max] = integerRange(to);
      const above = isSigned(wide) ? binary('max', source, min) : source;
      return convert(kindOf(to), binary('min', above, max));
    }
  }
  if (to === 'f16') {
    if (part.kind !== 'constant') return call('halfToFloat', [halfBits(part)], 'f32');
    return constant(valueType('f32'), roundFloat('f16', Number(part.value)));
  }
  const converted = convert(kindOf(to), part);
  if (!isInteger(to) || SCALAR_BYTES[to] >= 4 || from === 'boolean') return converted;
  const [min, max] = integerRange(to);
  if (isFloat(from)) return binary('min', binary('max', converted, min), max);
  if (isInteger(from) && integerRange(from).every((end) => fits(end, to))) return converted;
  if (!isSigned(to)) return binary('and', converted, max);
  const spare = 32 - 8 * SCALAR_BYTES[to];
  return binary('shr', binary('shl', converted, spare), spare);
}

function convertLiteral(cx: Context, literal: Static, to: Scalar, written: boolean): Expression {
  const { value } = literal;
  const type = valueType(kindOf(to));
  if (to === 'boolean') return value ? TRUE : FALSE;
  const number = typeof value === 'bigint' ? value : Number(value);
  if (isFloat(to)) return constant(type, roundFloat(to, number));
  if (written) return constant(type, literal.byZero ? 0 : convertOnHost(to, number));
  if (!isWhole(literal))
    cx.fail('floatToInteger', `${number} is not a whole number, so not ${an(to)}.`);
  return constant(type, wrapInteger(to, BigInt(number)));
}

function an(type: string): string {
  return `${type[0] === 'u' || type[0] === 'b' ? 'a' : 'an'} ${type}`;
}

/**
 * Converts each component. Unless the conversion is `written` in the source, a float becomes an
 * integer only if it is whole, and booleans and numbers do not mix.
 */
export function convertTo(cx: Context, value: NumberValue, to: Scalar, written = false): Numeric {
  if (isBoolean(value) !== (to === 'boolean') && !(written && to !== 'boolean'))
    cx.fail(
      'mismatch',
      `This needs ${an(to)}, but is given ${describe(value)}.`,
      to === 'boolean' ? 'Compare it: x !== 0.' : `Convert it: ${to}(b).`,
    );
  if (value.kind === 'static') return numeric(to, convertLiteral(cx, value, to, written));
  if (value.weak && to === 'f64') spread(cx, value.weak, 'double');
  const from = value.scalar;
  if (isFloat(to) || isWide(to)) warnOfWrap(cx, value);
  if (value.unsigned && (isFloat(to) || (isWide(to) && !isWide(from)))) {
    const exact = convertFlagged(cx, value, kindOf(to));
    return numeric(to, convertComponent(exact, kindOf(to), to));
  }
  if (isFloat(from) && isInteger(to) && !written) return wholeToInteger(cx, value, to);
  const components =
    from === to
      ? value.components
      : value.components.map((part) => convertComponent(part, from, to));
  return numericOf(to, components, undefined, isFloat(to) ? value.whole : undefined);
}

function wholeToInteger(cx: Context, value: Numeric, to: IntegerScalar): Numeric {
  if (!value.whole) {
    const fix = value.quotient && 'Divide exactly: Math.floor(a / b) or Math.trunc(a / b).';
    const message = `This needs ${an(to)}, but is given ${an(typeName(value))}, which may have a fraction.`;
    cx.fail('floatToInteger', message, fix);
  }
  const signed = isWide(to) ? 'i64' : 'i32';
  if (kindOf(to) === 'i32') spread(cx, value.whole, 'integer');
  if (to !== 'u32' && to !== 'u64') return convertTo(cx, convertTo(cx, value, signed, true), to);
  const wrapNegative = (part: Expression): Expression =>
    select(compare('lt', part, 0), convert(to, convert(signed, part)), convert(to, part));
  return numeric(to, ...share(cx, 'whole', value).components.map(wrapNegative));
}

/** Converts, and repeats a scalar to fill a vector. */
export function convertAndFill(
  cx: Context,
  value: NumberValue,
  { scalar, width }: Meeting,
): Numeric {
  const converted = convertTo(cx, value, scalar);
  if (converted.components.length === width) return converted;
  if (converted.components.length > 1)
    mismatch(cx, value, an(width > 1 ? `${scalar}x${width}` : scalar));
  const only = shareExpression(cx, 'each', converted.components[0]!);
  return { ...converted, components: Array<Expression>(width).fill(only) };
}

/** Gives a literal the type that it has on its own. */
export function typed(cx: Context, value: NumberValue): Numeric {
  if (value.kind === 'numeric') return value;
  if (isBoolean(value)) return convertTo(cx, value, 'boolean');
  const { scalar, weak } = meet(cx, [value]);
  return numericOf(scalar, convertTo(cx, value, scalar).components, weak);
}

/** An index, as one `i32` or `u32`. */
export function asIndex(cx: Context, index: Value): Expression {
  const value = asNumber(cx, index);
  if (widthOfValue(value) > 1) mismatch(cx, value, 'one integer as an index');
  if (value.kind === 'static') {
    // Beyond 32 bits it must stay out of range, and not wrap.
    const whole = wholeLiteral(value);
    if (whole !== undefined && !fits(whole, 'i32'))
      return int(whole < 0 ? -(2 ** 31) : 2 ** 31 - 1);
  } else if (value.scalar === 'u32') return value.components[0]!;
  else if (isWide(value.scalar)) {
    const wide = convert('u64', value.components[0]!);
    return convert('i32', binary('min', wide, 2 ** 31 - 1));
  }
  return convertTo(cx, value, 'i32').components[0]!;
}
