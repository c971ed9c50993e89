/**
 * PoCL's vector `sin`, `cos` and `tan` reduce every lane by the method for large arguments if one
 * lane needs it, which ruins the small ones. These keep the two kinds in separate calls.
 */
import { cos, fabs, select, sin, tan, type f32 } from '../../dsl/index.ts';

function apart(compute: (x: f32) => f32, x: f32): f32 {
  const isSmall = fabs(x) < 2 ** 23;
  let result = compute(select(0, x, isSmall));
  /** @unlikely */
  if (!isSmall) result = compute(x);
  return result;
}

export function sinApart(x: f32): f32 {
  return apart(sin, x);
}

export function cosApart(x: f32): f32 {
  return apart(cos, x);
}

export function tanApart(x: f32): f32 {
  return apart(tan, x);
}
