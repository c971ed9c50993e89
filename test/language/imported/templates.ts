import { barrier, globalId, groupId, local, localId, requireGroupSize } from 'tscompute/dsl';
import type { Global } from 'tscompute/dsl';

/** @kernel */
export const map =
  <T, U = T>(f: (x: T) => U) =>
  (out: Global<U>, xs: Global<T>) => {
    out[globalId.x] = f(xs[globalId.x]!);
  };

/** @kernel */
export function reduce<T>(combine: (a: T, b: T) => T, options: { atLeast: number }) {
  let size = 1;
  while (size < options.atLeast) size *= 2;
  return {
    copy: map<T>((x) => x),
    groups(out: Global<T>, xs: Global<T>) {
      requireGroupSize(size);
      const partial = local<T>(size);
      partial[localId.x] = xs[globalId.x]!;
      for (let stride = size >> 1; stride > 0; stride >>= 1) {
        barrier();
        if (localId.x < stride)
          partial[localId.x] = combine(partial[localId.x]!, partial[localId.x + stride]!);
      }
      if (localId.x === 0) out[groupId.x] = partial[0]!;
    },
  };
}
