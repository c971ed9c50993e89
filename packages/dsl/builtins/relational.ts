/** OpenCL's relational functions. A test gives a boolean, or for vectors a mask of -1 and 0. */
import { componentsOf, declared, deviceOnly, hasSignBit, lanewise, mapLanes } from './host.ts';
import type { BinaryTest, Lanes, Numeric, Ternary, UnaryTest } from './signatures.ts';

type Mask = Numeric | boolean;

interface Select {
  <V extends Numeric & Lanes>(a: V, b: Numeric, mask: Mask): V;
  <V extends Numeric & Lanes>(a: Numeric, b: V, mask: Mask): V;
  <T extends Numeric>(a: T, b: T, mask: Mask): T;
  (a: number, b: number, mask: Mask): number;
}

function isSet(component: Mask): boolean {
  if (typeof component === 'boolean') return component;
  return component < 0 || component >= 2 ** (typeof component === 'bigint' ? 63 : 31);
}

/** `x === y`. */
export const isequal: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x === y);
/** `x !== y`. */
export const isnotequal: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x !== y);
/** `x > y`. */
export const isgreater: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x > y);
/** `x >= y`. */
export const isgreaterequal: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x >= y);
/** `x < y`. */
export const isless: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x < y);
/** `x <= y`. */
export const islessequal: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x <= y);
/** `x < y` or `x > y`. */
export const islessgreater: BinaryTest = /* @__PURE__ */ lanewise((x, y) => x < y || x > y);
/** Whether neither value is NaN. */
export const isordered: BinaryTest = /* @__PURE__ */ lanewise(
  (x, y) => !Number.isNaN(x) && !Number.isNaN(y),
);
/** Whether either value is NaN. */
export const isunordered: BinaryTest = /* @__PURE__ */ lanewise(
  (x, y) => Number.isNaN(x) || Number.isNaN(y),
);
/** Whether `x` is neither infinite nor NaN. */
export const isfinite: UnaryTest = /* @__PURE__ */ lanewise((x) => Number.isFinite(x));
/** Whether `x` is infinite. */
export const isinf: UnaryTest = /* @__PURE__ */ lanewise((x) => Math.abs(x) === Infinity);
/** Whether `x` is NaN. */
export const isnan: UnaryTest = /* @__PURE__ */ lanewise((x) => Number.isNaN(x));
/** Whether `x` is finite, and neither zero nor subnormal. Kernels only. */
export const isnormal: UnaryTest = /* @__PURE__ */ deviceOnly('isnormal');
/** Whether the sign bit is set, as it is for -0. */
export const signbit: UnaryTest = /* @__PURE__ */ lanewise(hasSignBit);
/** Whether the top bit of any component is set. */
export const any: (mask: Mask) => boolean = /* @__PURE__ */ declared((mask: Mask) =>
  componentsOf(mask).some(isSet),
);
/** Whether the top bit of every component is set. */
export const all: (mask: Mask) => boolean = /* @__PURE__ */ declared((mask: Mask) =>
  componentsOf(mask).every(isSet),
);
/** Takes each bit from `b` where that bit of `c` is set, and otherwise from `a`. Kernels only. */
export const bitselect: Ternary<Numeric> = /* @__PURE__ */ deviceOnly('bitselect');
/** `mask ? b : a`, without a branch. A vector mask chooses each component by its top bit. */
export const select: Select = /* @__PURE__ */ declared((a: Mask, b: Mask, mask: Mask) =>
  Array.isArray(mask)
    ? mapLanes((x, y, each) => (isSet(each) ? y : x), [a, b, mask])
    : mask
      ? b
      : a,
);
