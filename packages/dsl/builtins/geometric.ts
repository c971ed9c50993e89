/** OpenCL's geometric functions, for floats and their vectors of any width. */
import { componentsOf, declared, fromComponents } from './host.ts';
import type { Binary, Component, Lanes, Unary } from './signatures.ts';

type Components = readonly number[];

type Measure = <T extends number>(p: T) => Component<T>;

interface PairMeasure {
  <T>(p: number, q: Lanes<T>): T;
  <T extends number>(p: T, q: number): Component<T>;
}

function geometric<F>(formula: (p: Components, q: Components) => Components): F {
  return declared((first: number, second: number = first) => {
    const [p, q] = [componentsOf(first), componentsOf(second)];
    const spread = (list: Components, other: Components): Components =>
      list.length === 1 ? other.map(() => list[0]!) : list;
    return fromComponents(formula(spread(p, q), spread(q, p)));
  });
}

function unit(p: Components): Components {
  const infinite = (each: number): boolean => Math.abs(each) === Infinity;
  const bounded = p.some(infinite)
    ? p.map((each) => (infinite(each) ? Math.sign(each) : each * 0))
    : p;
  const size = Math.hypot(...bounded);
  return size === 0 ? p : bounded.map((each) => each / size);
}

/** The dot product. */
export const dot: PairMeasure = /* @__PURE__ */ geometric((p, q) => [
  p.reduce((sum, each, axis) => sum + each * q[axis]!, 0),
]);
/** The cross product of vectors of 3 or 4 components. A fourth comes out as 0. */
export const cross: Binary = /* @__PURE__ */ geometric((p, q) =>
  p.map((_, axis) => {
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    return axis === 3 ? 0 : p[next]! * q[last]! - p[last]! * q[next]!;
  }),
);
/** The length, without overflow or underflow on the way. */
export const length: Measure = /* @__PURE__ */ geometric((p) => [Math.hypot(...p)]);
/** `length(p - q)`. */
export const distance: PairMeasure = /* @__PURE__ */ geometric((p, q) => [
  Math.hypot(...p.map((each, axis) => each - q[axis]!)),
]);
/** The vector of length 1 in the direction of `p`. A zero vector gives itself. */
export const normalize: Unary = /* @__PURE__ */ geometric(unit);
/** `sqrt(dot(p, p))`. */
export const fastLength: Measure = length;
/** `fastLength(p - q)`. */
export const fastDistance: PairMeasure = distance;
/** `p * rsqrt(dot(p, p))`. A zero vector gives itself. */
export const fastNormalize: Unary = normalize;
