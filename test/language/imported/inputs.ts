/** Inputs for the cases of the front end. */
import { seeded } from '../../support/case.ts';

export const SIGNED = [0, 1, -1, 2, -2, 3, 7, -7, 31, 32, 33, 16777217, 2 ** 31 - 1, -(2 ** 31)];
export const UNSIGNED = [0, 1, 2, 7, 16777217, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];

/** Every pair of one of `as` and one of `bs`, as two lists. */
export function pairs<A, B>(as: readonly A[], bs: readonly B[]): [A[], B[]] {
  return [as.flatMap((a) => bs.map(() => a)), as.flatMap(() => bs)];
}

/** Whole numbers from `-limit` to `limit`. Small sums and products of them are exact in f32. */
export function whole(seed: number, length: number, limit = 20): number[] {
  const next = seeded(seed);
  return Array.from({ length }, () => Math.floor(next() * (2 * limit + 1)) - limit);
}
