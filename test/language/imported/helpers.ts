import type { f32, Global, i32 } from 'tscompute/dsl';

export const OFFSET = 3;
export const LIMITS = { low: -4, high: 2 * OFFSET } as const;

export function dot(a: f32, b: f32): f32 {
  return a * b + OFFSET;
}

export default function total<T extends number>(xs: Global<T>, count: i32 = xs.length) {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += xs[at]!;
  return sum;
}
