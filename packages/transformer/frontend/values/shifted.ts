/**
 * `x >>> k` is a `u32`, but for a constant `k` from 1 to 31 it fits an `i32` too. Its bounds are
 * followed through arithmetic with constants, so that `hi = mid - 1` can give a variable -1.
 */
import type { BinaryOp } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { staticOf, type Numeric, type Static, type Value } from './value.ts';

/** The bounds of the value in JavaScript. They lie within those of `i32`, or of `u32`. */
export interface Shifted {
  readonly least: number;
  readonly greatest: number;
  /** Half of a signed integer, give or take a constant: a position rather than bits. */
  readonly isHalf: boolean;
}

const SIGN_BIT = 2 ** 31;

/** The bounds of a variable that is given nothing but values that fit both types. */
export const FITS_BOTH: Shifted = { least: 0, greatest: SIGN_BIT - 1, isHalf: false };

export function shiftedBy(value: Static | Numeric, count: Value): Shifted | undefined {
  const constant = staticOf(count);
  if (!constant) return undefined;
  const by = Number(constant.value) & 31;
  const isHalf = by === 1 && value.kind === 'numeric' && value.scalar !== 'u32';
  return { least: 0, greatest: 2 ** (32 - by) - 1, isHalf };
}

function boundsOf(value: Static | Numeric): Shifted | undefined {
  if (value.kind === 'numeric') return value.shifted;
  return { least: Number(value.value), greatest: Number(value.value), isHalf: false };
}

/** The bounds of a sum, difference or product. */
export function combineShifted(
  op: BinaryOp,
  left: Static | Numeric,
  right: Static | Numeric,
): Shifted | undefined {
  const [a, b] = [boundsOf(left), boundsOf(right)];
  if (!a || !b) return undefined;
  const ends = [a.least, a.greatest].flatMap((x) =>
    [b.least, b.greatest].map((y) => (op === 'add' ? x + y : op === 'sub' ? x - y : x * y)),
  );
  const [least, greatest] = [Math.min(...ends), Math.max(...ends)];
  if (least < -SIGN_BIT || greatest >= (least < 0 ? SIGN_BIT : 2 * SIGN_BIT)) return undefined;
  return { least, greatest, isHalf: (a.isHalf || b.isHalf) && greatest <= SIGN_BIT };
}

export function remainderOfShifted(left: Static | Numeric, right: Value): Shifted | undefined {
  const divisor = Number(staticOf(right)?.value);
  if (left.kind !== 'numeric' || !left.shifted || !(divisor >= 1)) return undefined;
  return { least: 0, greatest: Math.min(divisor, 2 * SIGN_BIT) - 1, isHalf: false };
}

/** Whether it is a `u32` that has wrapped if its top bit is set. */
export function mayBeNegative(value: Static | Numeric): boolean {
  return value.kind === 'numeric' && !!value.shifted && value.shifted.least < 0;
}

/** For a use that depends on the sign. */
export function warnOfWrap(cx: Context, value: Static | Numeric): void {
  if (mayBeNegative(value))
    cx.warn('wrap', "'>>>' gives a u32, so this wraps where JavaScript would go below 0.");
}
