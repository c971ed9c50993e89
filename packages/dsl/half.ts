/** IEEE 754 binary16 on the host, where Node 20 has no `Float16Array`. */

const SIGN = 0x8000;
const INFINITY = 0x7c00;
const QUIET_NAN = 0x7e00;
/** Halfway between the largest finite half and 2^16. */
const OVERFLOW = 65520;

/** The bits of the nearest half, ties to even. */
export function encodeHalf(value: number): number {
  if (Number.isNaN(value)) return QUIET_NAN;
  const sign = value < 0 || Object.is(value, -0) ? SIGN : 0;
  const magnitude = Math.abs(value);
  if (magnitude >= OVERFLOW) return sign | INFINITY;
  const exponent = Math.max(31 - Math.clz32(magnitude * 2 ** 14), 0) - 14;
  const steps = magnitude * 2 ** (10 - exponent);
  const rounded = steps % 2 === 0.5 ? Math.floor(steps) : Math.round(steps);
  // The implicit bit of `rounded` carries into the exponent field.
  return sign | (((exponent + 14) << 10) + rounded);
}

export function decodeHalf(bits: number): number {
  const sign = bits & SIGN ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (fraction + 1024) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}
