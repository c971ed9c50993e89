/** OpenCL's common functions, and those that floats and integers share. */
import { lanewise } from './host.ts';
import type { Binary, Numeric, Ternary, Unary } from './signatures.ts';

function between<T extends Numeric>(x: T, min: T, max: T): T {
  const raised = x < min || Number.isNaN(x) ? min : x;
  return max < raised || Number.isNaN(raised) ? max : raised;
}

/** Limits a value to a range: `clamp(x, min, max)`. NaN gives `min`. */
export const clamp: Ternary<Numeric> = /* @__PURE__ */ lanewise((x, min, max) =>
  between(x, min, max),
);
/** `y` if `y < x`, and otherwise `x`. Unlike `Math.min`, it takes vectors and bigints. */
export const min: Binary<Numeric> = /* @__PURE__ */ lanewise((x, y) => (y < x ? y : x));
/** `y` if `y > x`, and otherwise `x`. Unlike `Math.max`, it takes vectors and bigints. */
export const max: Binary<Numeric> = /* @__PURE__ */ lanewise((x, y) => (y > x ? y : x));
/** Radians to degrees. */
export const degrees: Unary = /* @__PURE__ */ lanewise((x) => x * (180 / Math.PI));
/** Degrees to radians. */
export const radians: Unary = /* @__PURE__ */ lanewise((x) => x * (Math.PI / 180));
/** The blend `x + (y - x) * a` of `mix(x, y, a)`. */
export const mix: Ternary = /* @__PURE__ */ lanewise((x, y, a) => x + (y - x) * a);
/** 1 or -1 by the sign of `x`. A zero gives itself, and NaN gives 0. */
export const sign: Unary = /* @__PURE__ */ lanewise((x) => (Number.isNaN(x) ? 0 : Math.sign(x)));
/** `step(edge, x)` is 0 if `x < edge`, and otherwise 1. */
export const step: Binary = /* @__PURE__ */ lanewise((edge, x) => (x < edge ? 0 : 1));
/** `smoothstep(from, to, x)` rises smoothly from 0 at `from` to 1 at `to`. */
export const smoothstep: Ternary = /* @__PURE__ */ lanewise((from, to, x) => {
  const t = between((x - from) / (to - from), 0, 1);
  return t * t * (3 - 2 * t);
});
