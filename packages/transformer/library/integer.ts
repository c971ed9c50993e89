/** The integer functions that not every target has an instruction for. */
import { clz, i32, i64, select, u32, u64 } from '../../dsl/index.ts';

export function clzI64(x: i64): i64 {
  const high = i32(x >> 32n);
  return i64(select(clz(high), 32 + clz(i32(x)), high === 0));
}

/** Sums the bits in fields of 2, 4 and 8, and then the four bytes with one multiplication. */
export function popcountI32(x: i32): i32 {
  const pairs = x - ((x >> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24;
}

export function popcountI64(x: i64): i64 {
  return i64(popcountI32(i32(x)) + popcountI32(i32(x >> 32n)));
}

/** Long multiplication with two digits, whose products and carries all fit one word. */
export function mulHiU32(x: u32, y: u32): u32 {
  const xLow = u32(x & 0xffff);
  const yLow = u32(y & 0xffff);
  const middle = (x >>> 16) * yLow + ((xLow * yLow) >>> 16);
  const other = xLow * (y >>> 16) + u32(middle & 0xffff);
  return (x >>> 16) * (y >>> 16) + (middle >>> 16) + (other >>> 16);
}

/** Read as unsigned, a negative factor adds the other factor to the upper half. */
export function mulHiI32(x: i32, y: i32): i32 {
  return i32(mulHiU32(u32(x), u32(y))) - ((x >> 31) & y) - ((y >> 31) & x);
}

export function mulHiU64(x: u64, y: u64): u64 {
  const xLow = x & 0xffffffffn;
  const yLow = y & 0xffffffffn;
  const middle = (x >> 32n) * yLow + ((xLow * yLow) >> 32n);
  const other = xLow * (y >> 32n) + (middle & 0xffffffffn);
  return (x >> 32n) * (y >> 32n) + (middle >> 32n) + (other >> 32n);
}

export function mulHiI64(x: i64, y: i64): i64 {
  return i64(mulHiU64(u64(x), u64(y))) - ((x >> 63n) & y) - ((y >> 63n) & x);
}
