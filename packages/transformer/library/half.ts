/** Conversions to and from IEEE 754 binary16, which never pass through a subnormal `f32`. */
import { bitcast, f32, fabs, i32, select, type f64 } from '../../dsl/index.ts';

/** The difference between the two formats' exponent biases, in an `f32`'s exponent field. */
const REBIAS = (127 - 15) << 23;

export function halfToFloat(bits: i32): f32 {
  const size = bits & 0x7fff;
  // Adding the difference twice takes the largest exponent to the largest exponent.
  const normal = (size << 13) + select(REBIAS, 2 * REBIAS, size >= 0x7c00);
  const subnormal = bitcast(i32, f32(size) * 2 ** -24);
  return bitcast(f32, select(normal, subnormal, size < 0x400) | ((bits & 0x8000) << 16));
}

/** Rounds to nearest, with ties to even. */
export function floatToHalfF32(x: f32): i32 {
  const bits = bitcast(i32, x);
  const size = bits & 0x7fffffff;
  const normal = Math.min((size - REBIAS + 0xfff + ((size >> 13) & 1)) >> 13, 0x7c00);
  // The last place of 0.5 is that of a subnormal half, so the addition does the rounding.
  const subnormal = bitcast(i32, fabs(x) + 0.5) & 0x7ff;
  const number = select(normal, subnormal, size < (127 - 14) << 23);
  return select(number, 0x7e00, size > 0x7f800000) | ((bits >> 16) & 0x8000);
}

/** Goes through the neighbouring `f32` whose last bit is odd, so that only the second step rounds. */
export function floatToHalfF64(x: f64): i32 {
  const nearest = f32(x);
  const truncated = bitcast(i32, nearest) - i32(fabs(nearest) > fabs(x));
  return floatToHalfF32(bitcast(f32, truncated | i32(nearest !== x)));
}
