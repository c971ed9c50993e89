/** Element-wise kernels. Each is launched over the number of elements, and may work in place. */
import { assert, globalId, globalSize, type Global, type i32 } from 'tscompute/dsl';

/** Every work-item fails alike, so nothing is written. */
function requireRangeWithin(shortest: i32): void {
  assert(globalSize.x <= shortest, 'The range of a map is longer than one of its buffers.');
}

/**
 * A kernel that sets `out[i] = f(xs[i])`.
 * @kernel
 */
export function map<T, U = T>(f: (x: T) => U): (out: Global<U>, xs: Global<T>) => void {
  return (out: Global<U>, xs: Global<T>) => {
    requireRangeWithin(Math.min(out.length, xs.length));
    const i = globalId.x;
    out[i] = f(xs[i]!);
  };
}

/**
 * A kernel that sets `out[i] = f(xs[i], ys[i])`.
 * @kernel
 */
export function map2<X, Y = X, U = X>(
  f: (x: X, y: Y) => U,
): (out: Global<U>, xs: Global<X>, ys: Global<Y>) => void {
  return (out: Global<U>, xs: Global<X>, ys: Global<Y>) => {
    requireRangeWithin(Math.min(out.length, xs.length, ys.length));
    const i = globalId.x;
    out[i] = f(xs[i]!, ys[i]!);
  };
}

/**
 * A kernel that sets `out[i] = f(xs[i], ys[i], zs[i])`.
 * @kernel
 */
export function map3<X, Y = X, Z = X, U = X>(
  f: (x: X, y: Y, z: Z) => U,
): (out: Global<U>, xs: Global<X>, ys: Global<Y>, zs: Global<Z>) => void {
  return (out: Global<U>, xs: Global<X>, ys: Global<Y>, zs: Global<Z>) => {
    requireRangeWithin(Math.min(out.length, xs.length, ys.length, zs.length));
    const i = globalId.x;
    out[i] = f(xs[i]!, ys[i]!, zs[i]!);
  };
}
