/** Floating-point arithmetic on bigints, with 192 bits and no limit on the exponent. */

/** The number `digits * 2 ** exponent`. */
export interface Real {
  readonly digits: bigint;
  readonly exponent: number;
}

/** A plain number stands for its exact value. */
export type Value = Real | number;

export const PRECISION = 192;

const view = new DataView(new ArrayBuffer(8));

export function real(value: Value): Real {
  if (typeof value !== 'number') return value;
  if (!Number.isFinite(value)) throw new RangeError(`${value} is not a real number.`);
  if (Number.isSafeInteger(value)) return { digits: BigInt(value), exponent: 0 };
  view.setFloat64(0, value);
  const field = (view.getUint16(0) >> 4) & 0x7ff;
  const digits = BigInt.asUintN(52, view.getBigUint64(0)) + (field ? 1n << 52n : 0n);
  return { digits: value < 0 ? -digits : digits, exponent: Math.max(field, 1) - 1075 };
}

function bitLength(digits: bigint): number {
  const hex = (digits < 0n ? -digits : digits).toString(16);
  return hex.length * 4 + 28 - Math.clz32(parseInt(hex[0]!, 16));
}

/** The `n` for which `2 ** (n - 1) <= |value| < 2 ** n`. */
export function magnitude(value: Value): number {
  const { digits, exponent } = real(value);
  return digits === 0n ? -Infinity : bitLength(digits) + exponent;
}

/** `value * 2 ** bits`, rounded down. */
export function toFixed(value: Value, bits: number): bigint {
  const { digits, exponent } = real(value);
  return digits << BigInt(exponent + bits);
}

export function fromFixed(digits: bigint, bits: number): Real {
  const excess = Math.max(0, bitLength(digits) - PRECISION);
  return { digits: digits >> BigInt(excess), exponent: excess - bits };
}

export function scale(value: Value, power: number): Real {
  const { digits, exponent } = real(value);
  return { digits, exponent: exponent + power };
}

export function sign(value: Value): number {
  return Math.sign(Number(real(value).digits));
}

export function neg(value: Value): Real {
  const { digits, exponent } = real(value);
  return { digits: -digits, exponent };
}

export function abs(value: Value): Real {
  return sign(value) < 0 ? neg(value) : real(value);
}

/** The sum with all its bits. */
export function addExactly(a: Value, b: Value): Real {
  const [x, y] = [real(a), real(b)];
  const exponent = Math.min(x.exponent, y.exponent);
  return { digits: toFixed(x, -exponent) + toFixed(y, -exponent), exponent };
}

export function add(a: Value, b: Value): Real {
  const { digits, exponent } = addExactly(a, b);
  return fromFixed(digits, -exponent);
}

export function sub(a: Value, b: Value): Real {
  return add(a, neg(b));
}

export function mul(a: Value, b: Value): Real {
  const [x, y] = [real(a), real(b)];
  return fromFixed(x.digits * y.digits, -x.exponent - y.exponent);
}

export function div(a: Value, b: Value): Real {
  const [x, y] = [real(a), real(b)];
  const shift = 2 * PRECISION;
  return fromFixed((x.digits << BigInt(shift)) / y.digits, shift + y.exponent - x.exponent);
}

export function sqrt(value: Value): Real {
  if (sign(value) === 0) return real(0);
  const half = magnitude(value) >> 1;
  let root = scale(Math.sqrt(toNumber(scale(value, -2 * half))), half);
  for (let step = 0; step < 2; step++) root = scale(add(root, div(value, root)), -1);
  return root;
}

export type Format = 'f32' | 'f64';

/** The bits of a significand, and the powers of two of the smallest step and of overflow. */
export const FORMATS = {
  f32: { bits: 24, smallest: -149, overflow: 128 },
  f64: { bits: 53, smallest: -1074, overflow: 1024 },
} as const;

/** The power of two of a unit in the last place of `value`. */
export function lastPlace(value: Value, format: Format): number {
  const { bits, smallest } = FORMATS[format];
  return Math.max(magnitude(value) - bits, smallest);
}

/** The nearest number of `format`, with ties to even. */
export function toNumber(value: Value, format: Format = 'f64'): number {
  const { digits, exponent } = abs(value);
  const place = lastPlace(value, format);
  let units = digits << BigInt(exponent - place);
  if (place > exponent) {
    const shift = BigInt(place - exponent);
    const twiceRest = (digits - (units << shift)) * 2n;
    if (twiceRest + (units & 1n) > 1n << shift) units++;
  }
  const rounded = sign(value) * Number(units) * 2 ** (place >> 1) * 2 ** (place - (place >> 1));
  return format === 'f32' ? Math.fround(rounded) : rounded;
}
