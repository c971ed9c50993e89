/** Random numbers for kernels. These are plain helpers, which the host can call too. */
import { cospi, f32x4, mulHi, sinpi, u32x4, type f32, type u32, type u32x2 } from 'tscompute/dsl';

const ROUNDS = 10;
const MULTIPLIERS = [0xd2511f53, 0xcd9e8d57] as const;
const KEY_STEPS = [0x9e3779b9, 0xbb67ae85] as const;
/** The spacing of the draws, all of which an `f32` holds exactly. */
const STEP = 2 ** -24;

/**
 * Philox4x32-10 (Salmon and others, 2011): 128 random bits, the same on every device. Make `key` the
 * seed, and give each draw its own `counter`, such as `u32x4(globalId.x, step, 0, 0)`.
 */
export function philox(counter: u32x4, key: u32x2): u32x4 {
  let bits = counter;
  let low: u32 = key.x;
  let high: u32 = key.y;
  for (let round = 0; round < ROUNDS; round++) {
    bits = u32x4(
      mulHi(bits.z, MULTIPLIERS[1]) ^ bits.y ^ low,
      Math.imul(bits.z, MULTIPLIERS[1]),
      mulHi(bits.x, MULTIPLIERS[0]) ^ bits.w ^ high,
      Math.imul(bits.x, MULTIPLIERS[0]),
    );
    low = (low + KEY_STEPS[0]) >>> 0;
    high = (high + KEY_STEPS[1]) >>> 0;
  }
  return bits;
}

function fraction(bits: u32): f32 {
  return (bits >>> 8) * STEP;
}

/** Four numbers from 0 up to but not including 1, made of random bits. They are the same on every device. */
export function uniform(bits: u32x4): f32x4 {
  return f32x4(fraction(bits.x), fraction(bits.y), fraction(bits.z), fraction(bits.w));
}

/** Four independent numbers with mean 0 and deviation 1, made of random bits by Box and Muller's method. */
export function normal(bits: u32x4): f32x4 {
  const { x, y, z, w } = uniform(bits);
  const first = Math.sqrt(-2 * Math.log(1 - x));
  const second = Math.sqrt(-2 * Math.log(1 - z));
  return f32x4(
    first * cospi(2 * y),
    first * sinpi(2 * y),
    second * cospi(2 * w),
    second * sinpi(2 * w),
  );
}
