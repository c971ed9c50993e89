/** Functions on `f32` that may trade accuracy for speed. On the host they are the accurate ones. */
import { lanewise } from './host.ts';
import { cos, exp, exp10, exp2, log, log10, log2, powr, rsqrt, sin, sqrt, tan } from './math.ts';
import type { Binary, Unary } from './signatures.ts';

/** `cos`, by the device's fastest means. */
export const nativeCos: Unary = cos;
/** `exp`, by the device's fastest means. */
export const nativeExp: Unary = exp;
/** `exp2`, by the device's fastest means. */
export const nativeExp2: Unary = exp2;
/** `exp10`, by the device's fastest means. */
export const nativeExp10: Unary = exp10;
/** `log`, by the device's fastest means. */
export const nativeLog: Unary = log;
/** `log2`, by the device's fastest means. */
export const nativeLog2: Unary = log2;
/** `log10`, by the device's fastest means. */
export const nativeLog10: Unary = log10;
/** `powr`, by the device's fastest means. */
export const nativePowr: Binary = powr;
/** `rsqrt`, by the device's fastest means. */
export const nativeRsqrt: Unary = rsqrt;
/** `sin`, by the device's fastest means. */
export const nativeSin: Unary = sin;
/** `sqrt`, by the device's fastest means. */
export const nativeSqrt: Unary = sqrt;
/** `tan`, by the device's fastest means. */
export const nativeTan: Unary = tan;
/** `x / y`. */
export const nativeDivide: Binary = /* @__PURE__ */ lanewise((x, y) => x / y);
/** `1 / x`. */
export const nativeRecip: Unary = /* @__PURE__ */ lanewise((x) => 1 / x);

/** `cos`, to at least 10 bits. */
export const halfCos: Unary = cos;
/** `exp`, to at least 10 bits. */
export const halfExp: Unary = exp;
/** `exp2`, to at least 10 bits. */
export const halfExp2: Unary = exp2;
/** `exp10`, to at least 10 bits. */
export const halfExp10: Unary = exp10;
/** `log`, to at least 10 bits. */
export const halfLog: Unary = log;
/** `log2`, to at least 10 bits. */
export const halfLog2: Unary = log2;
/** `log10`, to at least 10 bits. */
export const halfLog10: Unary = log10;
/** `powr`, to at least 10 bits. */
export const halfPowr: Binary = powr;
/** `rsqrt`, to at least 10 bits. */
export const halfRsqrt: Unary = rsqrt;
/** `sin`, to at least 10 bits. */
export const halfSin: Unary = sin;
/** `sqrt`, to at least 10 bits. */
export const halfSqrt: Unary = sqrt;
/** `tan`, to at least 10 bits. */
export const halfTan: Unary = tan;
/** `x / y`. */
export const halfDivide: Binary = /* @__PURE__ */ lanewise((x, y) => x / y);
/** `1 / x`. */
export const halfRecip: Unary = /* @__PURE__ */ lanewise((x) => 1 / x);
