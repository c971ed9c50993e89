/** What OpenCL C's math functions must give, by sections 7.4 and 7.5 of the OpenCL 1.2 specification. */
import {
  abs,
  add,
  addExactly,
  div,
  FORMATS,
  lastPlace,
  magnitude,
  mul,
  neg,
  real,
  scale,
  sign,
  sqrt,
  sub,
  toFixed,
  toNumber,
  type Format,
  type Real,
  type Value,
} from './reference-real.ts';
import * as series from './reference-series.ts';

const { LN2, LN10, PI } = series;
const { isFinite, isInteger, isNaN } = Number;

/** A plain number is a prescribed result, which must be met exactly, down to the sign of zero. */
type Exact = (...args: number[]) => Value;

export interface Reference {
  /** The error allowed, in units in the last place. Zero means correctly rounded. */
  readonly ulps: number;
  readonly exact: Exact;
}

const isOrdinary = (x: number) => isFinite(x) && x !== 0;
const isNegative = (x: number) => x < 0 || Object.is(x, -0);
const isOdd = (x: number) => Math.abs(x % 2) === 1;
const withSign = (value: Value, negative: boolean) =>
  !negative ? value : typeof value === 'number' ? -value : neg(value);

/** `special` gives the results for zero, infinity and NaN, and outside the open `domain`. */
function unary(
  special: (x: number) => Value,
  ordinary: (x: number) => Value,
  [low, high] = [-Infinity, Infinity],
): Exact {
  return (x) => (x !== 0 && x > low && x < high ? ordinary(x) : special(x));
}

function odd(positive: Exact): Exact {
  return (x) => withSign(positive(Math.abs(x)), isNegative(x));
}

/** JavaScript's results for the special angles are multiples of a rounded quarter of pi. */
const halfTurnsOf = (angle: number) => Math.round((angle / Math.PI) * 4) / 4;
const radians = (turns: number) => (isOrdinary(turns) ? mul(turns, PI) : turns);

function inverseTrig(
  special: (...args: number[]) => number,
  ordinary: (...args: number[]) => Real,
  limit = Infinity,
): [inRadians: Exact, inHalfTurns: Exact] {
  const inside = (args: number[]) => args.every((x) => x !== 0 && Math.abs(x) < limit);
  return [
    (...args) => (inside(args) ? ordinary(...args) : radians(halfTurnsOf(special(...args)))),
    (...args) => (inside(args) ? div(ordinary(...args), PI) : halfTurnsOf(special(...args))),
  ];
}

const [asin, asinpi] = inverseTrig(Math.asin, series.asin, 1);
const [acos, acospi] = inverseTrig(Math.acos, (x) => sub(scale(PI, -1), series.asin(x)), 1);
const [atan, atanpi] = inverseTrig(Math.atan, series.atan);
const [atan2, atan2pi] = inverseTrig(Math.atan2, series.atan2);

const sinpi = odd((x) => (!isFinite(x) ? NaN : isInteger(x) ? 0 : series.sinpi(x)));

function cospi(x: number): Value {
  if (!isFinite(x)) return NaN;
  return x === 0 ? 1 : Math.abs(x % 1) === 0.5 ? 0 : series.sinpi(x, 1n);
}

function tanpi(x: number): Value {
  const [sine, cosine] = [sinpi(x), cospi(x)];
  if (typeof sine !== 'number' && typeof cosine !== 'number') return div(sine, cosine);
  const plain = (value: Value) => (typeof value === 'number' ? value : toNumber(value));
  return plain(sine) / plain(cosine);
}

function logarithm(base: Value): Exact {
  return unary(Math.log, (x) => (x === 1 ? 0 : div(series.log(x), base)), [0, Infinity]);
}

function pow(x: number, y: number): Value {
  if (x === 1 || (x === -1 && Math.abs(y) === Infinity)) return 1;
  if (!isOrdinary(x) || !isOrdinary(y)) return x ** y;
  if (x < 0 && !isInteger(y)) return NaN;
  return withSign(series.exp(mul(y, series.log(Math.abs(x)))), x < 0 && isOdd(y));
}

function powr(x: number, y: number): Value {
  return isNaN(y * Math.log(x)) ? NaN : pow(Math.abs(x), y);
}

function rootn(x: number, n: number): Value {
  if (n === 0 || (x < 0 && !isOdd(n))) return NaN;
  const size = Math.abs(x);
  const root = isOrdinary(x) ? series.exp(div(series.log(size), n)) : size ** n;
  return withSign(root, isNegative(x) && isOdd(n));
}

function fma(a: number, b: number, c: number): Value {
  if (!isOrdinary(a) || !isOrdinary(b)) return a * b + c;
  return isFinite(c) ? addExactly(mul(a, b), c) : c;
}

/** The whole number nearest to `|x / y|`, with ties to even. */
function nearestQuotient(x: number, y: number): bigint {
  const [dividend, divisor] = [toFixed(Math.abs(x), 1074), toFixed(Math.abs(y), 1074)];
  const quotient = dividend / divisor;
  return 2n * (dividend % divisor) + (quotient & 1n) > divisor ? quotient + 1n : quotient;
}

function remainder(x: number, y: number): number {
  if (!isOrdinary(x) || !isOrdinary(y)) return x % y;
  const { digits, exponent } = abs(y);
  const multiple = { digits: -digits * nearestQuotient(x, y), exponent };
  return Math.sign(x) * toNumber(addExactly(Math.abs(x), multiple));
}

function remquoQuotient(x: number, y: number): number {
  if (!isOrdinary(x) || !isOrdinary(y)) return 0;
  return (Number(nearestQuotient(x, y) % 128n) * Math.sign(x) * Math.sign(y)) | 0;
}

const isPole = (x: number) => x <= 0 && isInteger(x);

function lgammaSign(x: number): number {
  if (isPole(x) || isNaN(x) || x === -Infinity) return 0;
  return x < 0 ? sign(series.sinpi(x)) : 1;
}

function lgamma(x: number): Value {
  if (isPole(x) || !isFinite(x)) return isNaN(x) ? NaN : Infinity;
  return x === 1 || x === 2 ? 0 : series.lgamma(x);
}

function tgamma(x: number): Value {
  if (x === 0) return 1 / x;
  if (isPole(x) || !isFinite(x)) return x > 0 ? x : NaN;
  return mul(lgammaSign(x), series.exp(series.lgamma(x)));
}

function nextafter(x: number, y: number, format: Format): number {
  if (!(x < y || x > y)) return x === y ? y : NaN;
  const { bits, smallest, overflow } = FORMATS[format];
  if (!isFinite(x)) return Math.sign(x) * (2 - 2 ** (1 - bits)) * 2 ** (overflow - 1);
  const direction = x < y ? 1 : -1;
  const step = scale(direction, lastPlace(addExactly(x, scale(direction, smallest - 1)), format));
  return toNumber(add(x, step), format) || x * 0;
}

const sinh = (x: Value) => scale(sub(series.expm1(x), series.expm1(neg(x))), -1);
const cosh = (x: Value) => scale(add(series.exp(x), series.exp(neg(x))), -1);
const cos = (x: Value) => series.sin(x, 1n);

function asinh(x: number): Real {
  const square = mul(x, x);
  return series.log1p(add(x, div(square, add(1, sqrt(add(square, 1))))));
}

const acosh = (x: number) => series.log(add(x, sqrt(sub(mul(x, x), 1))));
const atanh = (x: number) => scale(sub(series.log1p(x), series.log1p(-x)), -1);
const hypot = (x: number, y: number) => sqrt(add(mul(x, x), mul(y, y)));
const logb = (x: number) => (isOrdinary(x) ? magnitude(x) - 1 : Math.log(Math.abs(x)));

function references(format: Format): Record<string, Reference> {
  const table: Record<string, [ulps: number, exact: Exact]> = {
    acos: [4, acos],
    acosh: [4, unary(Math.acosh, acosh, [1, Infinity])],
    acospi: [5, acospi],
    asin: [4, asin],
    asinh: [4, odd(unary(Math.asinh, asinh))],
    asinpi: [5, asinpi],
    atan: [5, atan],
    atan2: [6, atan2],
    atan2pi: [6, atan2pi],
    atanh: [5, unary(Math.atanh, atanh, [-1, 1])],
    atanpi: [5, atanpi],
    cbrt: [2, (x) => rootn(x, 3)],
    cos: [4, unary(Math.cos, cos)],
    cosh: [4, unary(Math.cosh, cosh)],
    cospi: [4, cospi],
    erf: [16, unary(Math.sign, series.erf)],
    erfc: [16, unary((x) => 1 - Math.sign(x), series.erfc)],
    exp: [3, unary(Math.exp, series.exp)],
    exp10: [3, unary(Math.exp, (x) => series.exp(mul(x, LN10)))],
    exp2: [3, unary(Math.exp, (x) => series.exp(mul(x, LN2)))],
    expm1: [3, unary(Math.expm1, series.expm1)],
    fma: [0, fma],
    fmod: [0, (x, y) => x % y],
    frexpExponent: [0, (x) => (isOrdinary(x) ? magnitude(x) : 0)],
    frexpFraction: [0, (x) => (isOrdinary(x) ? scale(x, -magnitude(x)) : x)],
    hypot: [4, (x, y) => (isOrdinary(x) && isOrdinary(y) ? hypot(x, y) : Math.hypot(x, y))],
    ilogb: [0, (x) => (isOrdinary(x) ? logb(x) : x === 0 ? -(2 ** 31) : 2 ** 31 - 1)],
    ldexp: [0, (x, n) => (isOrdinary(x) ? scale(x, Math.max(-4000, Math.min(n, 4000))) : x)],
    // OpenCL sets no bound. This one is ours, and is absolute for small results of negative arguments.
    lgamma: [16, lgamma],
    lgammaSign: [0, lgammaSign],
    log: [3, logarithm(1)],
    log10: [3, logarithm(LN10)],
    log1p: [2, unary(Math.log1p, series.log1p, [-1, Infinity])],
    log2: [3, logarithm(LN2)],
    logb: [0, logb],
    nextafter: [0, (x, y) => nextafter(x, y, format)],
    pow: [16, pow],
    pown: [16, pow],
    powr: [16, powr],
    remainder: [0, remainder],
    remquoQuotient: [0, remquoQuotient],
    rootn: [16, rootn],
    sin: [4, unary(Math.sin, series.sin)],
    sinh: [4, unary(Math.sinh, sinh)],
    sinpi: [4, sinpi],
    tan: [5, unary(Math.tan, (x) => div(series.sin(x), cos(x)))],
    tanh: [5, unary(Math.tanh, (x) => div(sinh(x), cosh(x)))],
    tanpi: [6, tanpi],
    tgamma: [16, tgamma],
  };
  return Object.fromEntries(
    Object.entries(table).map(([name, [ulps, exact]]) => [name, { ulps, exact }]),
  );
}

export const REFERENCES = { f32: references('f32'), f64: references('f64') };

/** The correctly rounded result. */
export function expected(name: string, format: Format, args: readonly number[]): number {
  const exact = REFERENCES[format][name]!.exact(...args);
  return typeof exact === 'number' ? exact : toNumber(exact, format);
}

/** How far `actual` is off, in units in the last place: infinitely far where it had to be exact. */
export function ulpError(
  name: string,
  format: Format,
  args: readonly number[],
  actual: number,
): number {
  const { ulps, exact } = REFERENCES[format][name]!;
  const value = exact(...args);
  const rounded = typeof value === 'number' ? value : toNumber(value, format);
  if (typeof value === 'number' || ulps === 0) return Object.is(actual, rounded) ? 0 : Infinity;
  if (!isOrdinary(rounded) && Object.is(actual, rounded)) return 0;
  if (isNaN(actual) || (actual === 0 && isNegative(actual) !== isNegative(rounded)))
    return Infinity;
  const result = isFinite(actual)
    ? real(actual)
    : scale(Math.sign(actual), FORMATS[format].overflow);
  const cancels = name === 'lgamma' && args[0]! < 0 && Math.abs(rounded) < 1;
  return toNumber(scale(abs(sub(result, value)), -lastPlace(cancels ? 1 : value, format)));
}
