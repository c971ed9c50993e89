/** What `i32(x)` and its like compute, on the host and at compile time. */
import type { NumericScalar } from './data-type.ts';
import { decodeHalf, encodeHalf } from './half.ts';
import { SCALAR_BYTES } from './layout.ts';

export type FloatScalar = 'f16' | 'f32' | 'f64';
export type IntegerScalar = Exclude<NumericScalar, FloatScalar>;

export function isFloat(scalar: string): scalar is FloatScalar {
  return scalar[0] === 'f';
}

export function isInteger(scalar: string): scalar is IntegerScalar {
  return scalar[0] === 'i' || scalar[0] === 'u';
}

export function isSigned(scalar: string): boolean {
  return scalar[0] === 'i';
}

export function integerRange(scalar: IntegerScalar): readonly [min: bigint, max: bigint] {
  const span = 1n << BigInt(SCALAR_BYTES[scalar] * 8);
  return isSigned(scalar) ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
}

/** An integer's low bits, as `scalar`: a bigint for 64 bits and a number otherwise. */
export function wrapInteger(scalar: IntegerScalar, value: bigint): number | bigint {
  const bits = SCALAR_BYTES[scalar] * 8;
  const wrapped = isSigned(scalar) ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
  return bits === 64 ? wrapped : Number(wrapped);
}

/** A float truncated and clamped to `scalar`; NaN gives 0. */
export function saturateFloat(scalar: IntegerScalar, value: number): number | bigint {
  const [min, max] = integerRange(scalar);
  if (Number.isNaN(value)) return wrapInteger(scalar, 0n);
  return wrapInteger(scalar, value <= min ? min : value >= max ? max : BigInt(Math.trunc(value)));
}

export function roundFloat(scalar: FloatScalar, value: number | bigint): number {
  if (scalar === 'f64') return Number(value);
  const exact = typeof value === 'bigint' ? withStickyBit(value) : value;
  return scalar === 'f32' ? Math.fround(exact) : decodeHalf(encodeHalf(exact));
}

/** Folds the bits that a double would round away into one, so that rounding happens only once. */
function withStickyBit(value: bigint): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  return Number(value & 0xfffn ? (value & ~0xfffn) | 0x800n : value);
}

/**
 * Integers wrap and floats saturate. The host cannot see a number's declared type, so it takes a
 * whole number that fits 32 bits as an integer and any other as a float.
 */
export function convertOnHost(
  scalar: NumericScalar,
  value: number | bigint | boolean,
): number | bigint {
  const source = typeof value === 'boolean' ? Number(value) : value;
  if (isFloat(scalar)) return roundFloat(scalar, source);
  if (typeof source === 'bigint') return wrapInteger(scalar, source);
  const whole = Number.isInteger(source) && source >= -(2 ** 31) && source < 2 ** 32;
  return whole ? wrapInteger(scalar, BigInt(source)) : saturateFloat(scalar, source);
}
