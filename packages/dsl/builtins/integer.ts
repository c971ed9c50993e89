/**
 * OpenCL's integer functions. The host cannot see a value's declared type, so it types arguments as
 * a kernel types literals: as `i32` or `i64`, or as unsigned if one of them is too large for that.
 */
import { integerRange, wrapInteger, type IntegerScalar } from '../conversion.ts';
import type { i16, i32, i64, i8, u16, u32, u64, u8 } from '../scalars.ts';
import { deviceOnly, lanewise } from './host.ts';
import type { Binary, Component, Lanes, Like, Numeric, Ternary, Unary } from './signatures.ts';

/** The integer type of twice the width. Each test comes before those of types that accept more. */
type Doubled<T> = T extends u8
  ? u16
  : T extends i8
    ? i16
    : T extends u16
      ? u32
      : T extends i16
        ? i32
        : T extends i32
          ? i64
          : u64;

/** `T`, if it is known to be a signed integer or a vector of them. */
type Signed<T, C = Component<T>> = '~scalar' extends keyof C
  ? [C] extends [u16]
    ? never
    : [C] extends [i32 | i64]
      ? T
      : never
  : never;

/** A scalar loses its tag, as in arithmetic, so that it can be stored where the argument came from. */
type Unsigned<T> =
  T extends Lanes<infer C>
    ? Like<T, C extends i8 ? u8 : C extends i16 ? u16 : C extends i32 ? u32 : u64>
    : T extends bigint
      ? bigint
      : number;

type Magnitude = (<T extends Numeric>(x: Signed<T>) => Unsigned<T>) & Unary<Numeric>;

interface SignedDistance {
  <V extends Numeric & Lanes>(x: Signed<V>, y: Numeric): Unsigned<V>;
  <V extends Numeric & Lanes>(x: Numeric, y: Signed<V>): Unsigned<V>;
  <T extends Numeric>(x: Signed<T>, y: T): Unsigned<T>;
}

interface Width {
  readonly bits: bigint;
  saturate(value: bigint): bigint;
  unsigned(value: bigint): bigint;
}

function integer<F>(formula: (width: Width, ...args: bigint[]) => bigint): F {
  return lanewise<F, Numeric>((...args) => {
    const bits = args.some((arg) => typeof arg === 'bigint') ? 64 : 32;
    const scalar: IntegerScalar = `${args.some((arg) => arg >= 2 ** (bits - 1)) ? 'u' : 'i'}${bits}`;
    const [min, max] = integerRange(scalar);
    const width: Width = {
      bits: BigInt(bits),
      saturate: (value) => (value < min ? min : value > max ? max : value),
      unsigned: (value) => BigInt.asUintN(bits, value),
    };
    return wrapInteger(scalar, formula(width, ...args.map(BigInt)));
  });
}

/** The absolute value. For an integer it is unsigned, so it never overflows. */
export const abs: Magnitude = /* @__PURE__ */ lanewise((x) => (x < 0 || Object.is(x, -0) ? -x : x));
/** The distance between two integers, unsigned, so that it never overflows. */
export const absDiff: SignedDistance & Binary<Numeric> = /* @__PURE__ */ lanewise((x, y) =>
  x < y ? y - x : x - y,
);
/** `x + y`, limited to the type's range. */
export const addSat: Binary<Numeric> = /* @__PURE__ */ integer(({ saturate }, x, y) =>
  saturate(x + y),
);
/** `x - y`, limited to the type's range. */
export const subSat: Binary<Numeric> = /* @__PURE__ */ integer(({ saturate }, x, y) =>
  saturate(x - y),
);
/** The mean, rounded down, without overflow. */
export const hadd: Binary<Numeric> = /* @__PURE__ */ integer((_, x, y) => (x + y) >> 1n);
/** The mean, rounded up, without overflow. */
export const rhadd: Binary<Numeric> = /* @__PURE__ */ integer((_, x, y) => (x + y + 1n) >> 1n);
/** The number of zero bits above the highest one. */
export const clz: Unary<Numeric> = /* @__PURE__ */ integer(({ bits, unsigned }, x) =>
  x ? bits - BigInt(unsigned(x).toString(2).length) : bits,
);
/** The number of bits that are set. */
export const popcount: Unary<Numeric> = /* @__PURE__ */ integer(({ unsigned }, x) =>
  BigInt(unsigned(x).toString(2).replaceAll('0', '').length),
);
/** The upper half of the full product. */
export const mulHi: Binary<Numeric> = /* @__PURE__ */ integer(({ bits }, x, y) => (x * y) >> bits);
/** `mulHi(a, b) + c`. */
export const madHi: Ternary<Numeric> = /* @__PURE__ */ integer(
  ({ bits }, a, b, c) => ((a * b) >> bits) + c,
);
/** `a * b + c`, limited to the type's range. */
export const madSat: Ternary<Numeric> = /* @__PURE__ */ integer(({ saturate }, a, b, c) =>
  saturate(a * b + c),
);
/** Rotates the bits of the first argument to the left by the second. */
export const rotate: Binary<Numeric> = /* @__PURE__ */ integer(
  ({ bits, unsigned }, x, count) =>
    (unsigned(x) << (count & (bits - 1n))) | (unsigned(x) >> (-count & (bits - 1n))),
);
/** Joins two integers into one of twice the width of `high`. Kernels only. */
export const upsample: <T extends number>(high: T, low: number) => Like<T, Doubled<Component<T>>> =
  /* @__PURE__ */ deviceOnly('upsample');
/** `x * y`, which OpenCL defines only for 24-bit arguments. */
export const mul24: Binary = /* @__PURE__ */ integer((_, x, y) => x * y);
/** `a * b + c`, which OpenCL defines only for 24-bit factors. */
export const mad24: Ternary = /* @__PURE__ */ integer((_, a, b, c) => a * b + c);
