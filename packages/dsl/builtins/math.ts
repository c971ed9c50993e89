/** OpenCL's math functions, for `f32`, `f64` and their vectors. Special values are as in C. */
import type { f32, f64, i32 } from '../scalars.ts';
import { deviceOnly, lanewise, roundToEven, withSignOf } from './host.ts';
import type { Binary, Like, Ternary, Unary, UnaryToInteger, WithInteger } from './signatures.ts';

function larger(x: number, y: number): number {
  return x < y || Number.isNaN(x) ? y : x;
}

function smaller(x: number, y: number): number {
  return y < x || Number.isNaN(x) ? y : x;
}

function sinOfHalfTurns(x: number): number {
  const whole = Math.round(x);
  return x === whole ? 0 * x : Math.sin(Math.PI * (x - whole)) * (whole % 2 ? -1 : 1);
}

function cosOfHalfTurns(x: number): number {
  return sinOfHalfTurns(0.5 - Math.abs(x % 2)) + 0;
}

function signedFraction(x: number): number {
  return withSignOf(Math.abs(x) === Infinity ? 0 : x % 1, x);
}

/** The arc cosine. */
export const acos: Unary = /* @__PURE__ */ lanewise((x) => Math.acos(x));
/** The inverse hyperbolic cosine. */
export const acosh: Unary = /* @__PURE__ */ lanewise((x) => Math.acosh(x));
/** `acos(x) / π`. */
export const acospi: Unary = /* @__PURE__ */ lanewise((x) => Math.acos(x) / Math.PI);
/** The arc sine. */
export const asin: Unary = /* @__PURE__ */ lanewise((x) => Math.asin(x));
/** The inverse hyperbolic sine. */
export const asinh: Unary = /* @__PURE__ */ lanewise((x) => Math.asinh(x));
/** `asin(x) / π`. */
export const asinpi: Unary = /* @__PURE__ */ lanewise((x) => Math.asin(x) / Math.PI);
/** The arc tangent. */
export const atan: Unary = /* @__PURE__ */ lanewise((x) => Math.atan(x));
/** The angle of a point, given its y and then its x. */
export const atan2: Binary = /* @__PURE__ */ lanewise((y, x) => Math.atan2(y, x));
/** `atan2(y, x) / π`. */
export const atan2pi: Binary = /* @__PURE__ */ lanewise((y, x) => Math.atan2(y, x) / Math.PI);
/** The inverse hyperbolic tangent. */
export const atanh: Unary = /* @__PURE__ */ lanewise((x) => Math.atanh(x));
/** `atan(x) / π`. */
export const atanpi: Unary = /* @__PURE__ */ lanewise((x) => Math.atan(x) / Math.PI);
/** The cube root. */
export const cbrt: Unary = /* @__PURE__ */ lanewise((x) => Math.cbrt(x));
/** Rounds up to a whole number. */
export const ceil: Unary = /* @__PURE__ */ lanewise((x) => Math.ceil(x));
/** `x` with the sign of `y`. */
export const copysign: Binary = /* @__PURE__ */ lanewise(withSignOf);
/** The cosine. */
export const cos: Unary = /* @__PURE__ */ lanewise((x) => Math.cos(x));
/** The hyperbolic cosine. */
export const cosh: Unary = /* @__PURE__ */ lanewise((x) => Math.cosh(x));
/** `cos(π x)`. */
export const cospi: Unary = /* @__PURE__ */ lanewise(cosOfHalfTurns);
/** The error function. Kernels only. */
export const erf: Unary = /* @__PURE__ */ deviceOnly('erf');
/** `1 - erf(x)`, accurate for large `x`. Kernels only. */
export const erfc: Unary = /* @__PURE__ */ deviceOnly('erfc');
/** e to the power `x`. */
export const exp: Unary = /* @__PURE__ */ lanewise((x) => Math.exp(x));
/** 2 to the power `x`. */
export const exp2: Unary = /* @__PURE__ */ lanewise((x) => 2 ** x);
/** 10 to the power `x`. */
export const exp10: Unary = /* @__PURE__ */ lanewise((x) => 10 ** x);
/** `exp(x) - 1`, accurate for small `x`. */
export const expm1: Unary = /* @__PURE__ */ lanewise((x) => Math.expm1(x));
/** The absolute value of a float. */
export const fabs: Unary = /* @__PURE__ */ lanewise((x) => Math.abs(x));
/** `x - y` if that is positive, and otherwise 0. */
export const fdim: Binary = /* @__PURE__ */ lanewise((x, y) => (x <= y ? 0 : x - y));
/** Rounds down to a whole number. */
export const floor: Unary = /* @__PURE__ */ lanewise((x) => Math.floor(x));
/** `a * b + c` with one rounding. Slow where the hardware lacks it. Kernels only. */
export const fma: Ternary = /* @__PURE__ */ deviceOnly('fma');
/** The larger value, ignoring a NaN. */
export const fmax: Binary = /* @__PURE__ */ lanewise(larger);
/** The smaller value, ignoring a NaN. */
export const fmin: Binary = /* @__PURE__ */ lanewise(smaller);
/** `x % y`. */
export const fmod: Binary = /* @__PURE__ */ lanewise((x, y) => x % y);
/** `x - floor(x)`, and always below 1. An infinity gives 0. */
export const fract: Unary = /* @__PURE__ */ lanewise((x) =>
  x === 0 || Math.abs(x) === Infinity
    ? withSignOf(0, x)
    : Math.min(x - Math.floor(x), 1 - 2 ** -53),
);
/**
 * `[fraction, exponent]`, where `x` is `fraction * 2 ** exponent` and the fraction is from 0.5 up
 * to 1 in size. Kernels only.
 */
export const frexp: <T extends number>(x: T) => [fraction: T, exponent: Like<T, i32>] =
  /* @__PURE__ */ deviceOnly('frexp');
/** `sqrt(x * x + y * y)`, without overflow on the way. */
export const hypot: Binary = /* @__PURE__ */ lanewise((x, y) => Math.hypot(x, y));
/** The exponent of `x` as an `i32`. Kernels only. */
export const ilogb: UnaryToInteger = /* @__PURE__ */ deviceOnly('ilogb');
/** `x * 2 ** n`. Kernels only. */
export const ldexp: WithInteger = /* @__PURE__ */ deviceOnly('ldexp');
/** The logarithm of the size of the gamma function. Kernels only. */
export const lgamma: Unary = /* @__PURE__ */ deviceOnly('lgamma');
/** `[lgamma(x), sign]`, with the sign of the gamma function. Kernels only. */
export const lgammaR: <T extends number>(x: T) => [value: T, sign: Like<T, i32>] =
  /* @__PURE__ */ deviceOnly('lgammaR');
/** The natural logarithm. */
export const log: Unary = /* @__PURE__ */ lanewise((x) => Math.log(x));
/** The logarithm to base 2. */
export const log2: Unary = /* @__PURE__ */ lanewise((x) => Math.log2(x));
/** The logarithm to base 10. */
export const log10: Unary = /* @__PURE__ */ lanewise((x) => Math.log10(x));
/** `log(1 + x)`, accurate for small `x`. */
export const log1p: Unary = /* @__PURE__ */ lanewise((x) => Math.log1p(x));
/** The exponent of `x` as a float. Kernels only. */
export const logb: Unary = /* @__PURE__ */ deviceOnly('logb');
/** `a * b + c`, fused or not as is fastest. */
export const mad: Ternary = /* @__PURE__ */ lanewise((a, b, c) => a * b + c);
/** The value of larger size, or `fmax(x, y)` if neither is. */
export const maxmag: Binary = /* @__PURE__ */ lanewise((x, y) =>
  Math.abs(x) > Math.abs(y) ? x : Math.abs(y) > Math.abs(x) ? y : larger(x, y),
);
/** The value of smaller size, or `fmin(x, y)` if neither is. */
export const minmag: Binary = /* @__PURE__ */ lanewise((x, y) =>
  Math.abs(x) < Math.abs(y) ? x : Math.abs(y) < Math.abs(x) ? y : smaller(x, y),
);
/** `[fraction, whole]`, both with the sign of `x`. */
export const modf: <T extends number>(x: T) => [fraction: T, whole: T] = /* @__PURE__ */ lanewise(
  signedFraction,
  (x) => Math.trunc(x),
);
/** A quiet NaN that carries `code`: an `f32` from a `u32`, and an `f64` from a `u64`. */
export const nan: <T extends number | bigint>(code: T) => Like<T, T extends bigint ? f64 : f32> =
  /* @__PURE__ */ lanewise(() => NaN);
/** The next float after `x` in the direction of `y`. Kernels only. */
export const nextafter: Binary = /* @__PURE__ */ deviceOnly('nextafter');
/** `x` to the power `y`. Unlike `Math.pow`, a base of 1 always gives 1. */
export const pow: Binary = /* @__PURE__ */ lanewise((x, y) =>
  x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y,
);
/** `x` to an integer power. */
export const pown: WithInteger = /* @__PURE__ */ lanewise((x, n) => x ** n);
/** `x` to the power `y`, as `exp(y * log(x))`: NaN for a negative `x`. */
export const powr: Binary = /* @__PURE__ */ lanewise((x, y) =>
  Number.isNaN(y * Math.log(x)) ? NaN : Math.abs(x) ** y,
);
/** `x - n * y`, where `n` is the whole number nearest to `x / y`. Kernels only. */
export const remainder: Binary = /* @__PURE__ */ deviceOnly('remainder');
/**
 * `[remainder(x, y), quotient]`, with the sign and the low seven bits of the quotient. Kernels
 * only.
 */
export const remquo: <T extends number>(x: T, y: number) => [remainder: T, quotient: Like<T, i32>] =
  /* @__PURE__ */ deviceOnly('remquo');
/** Rounds to the nearest whole number, and a tie to the even one. */
export const rint: Unary = /* @__PURE__ */ lanewise(roundToEven);
/** The `n`th root. Kernels only. */
export const rootn: WithInteger = /* @__PURE__ */ deviceOnly('rootn');
/** Rounds to the nearest whole number, and a tie away from zero. */
export const round: Unary = /* @__PURE__ */ lanewise((x) => withSignOf(Math.round(Math.abs(x)), x));
/** `1 / sqrt(x)`. */
export const rsqrt: Unary = /* @__PURE__ */ lanewise((x) => 1 / Math.sqrt(x));
/** The sine. */
export const sin: Unary = /* @__PURE__ */ lanewise((x) => Math.sin(x));
/** `[sin(x), cos(x)]`. */
export const sincos: <T extends number>(x: T) => [sin: T, cos: T] = /* @__PURE__ */ lanewise(
  (x) => Math.sin(x),
  (x) => Math.cos(x),
);
/** The hyperbolic sine. */
export const sinh: Unary = /* @__PURE__ */ lanewise((x) => Math.sinh(x));
/** `sin(π x)`. */
export const sinpi: Unary = /* @__PURE__ */ lanewise(sinOfHalfTurns);
/** The square root. */
export const sqrt: Unary = /* @__PURE__ */ lanewise((x) => Math.sqrt(x));
/** The tangent. */
export const tan: Unary = /* @__PURE__ */ lanewise((x) => Math.tan(x));
/** The hyperbolic tangent. */
export const tanh: Unary = /* @__PURE__ */ lanewise((x) => Math.tanh(x));
/** `tan(π x)`. */
export const tanpi: Unary = /* @__PURE__ */ lanewise((x) => sinOfHalfTurns(x) / cosOfHalfTurns(x));
/** The gamma function. Kernels only. */
export const tgamma: Unary = /* @__PURE__ */ deviceOnly('tgamma');
/** Rounds toward zero to a whole number. */
export const trunc: Unary = /* @__PURE__ */ lanewise((x) => Math.trunc(x));
