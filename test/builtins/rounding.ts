/** Rounding to a binary float format or a whole number, by the definitions of IEEE 754. */
import { rint } from './float-definitions.ts';

export const MODES = ['nearest', 'zero', 'up', 'down'] as const;
export type Mode = (typeof MODES)[number];

const FORMATS = {
  f16: { bits: 11, smallest: -24, overflow: 16 },
  f32: { bits: 24, smallest: -149, overflow: 128 },
  f64: { bits: 53, smallest: -1074, overflow: 1024 },
};

export const TO_WHOLE = { nearest: rint, zero: Math.trunc, up: Math.ceil, down: Math.floor };

export function roundInteger(format: keyof typeof FORMATS, x: bigint, mode: Mode): number {
  const size = x < 0 ? -x : x;
  const dropped = BigInt(Math.max(size.toString(2).length - FORMATS[format].bits, 0));
  const below = (size >> dropped) << dropped;
  const twice = 2n * (size - below);
  const step = 1n << dropped;
  const isOdd = (size >> dropped) % 2n === 1n;
  const away = {
    nearest: twice > step || (twice === step && isOdd),
    zero: false,
    up: x > 0,
    down: x < 0,
  }[mode];
  const rounded = Number(away && twice ? below + step : below);
  return limit(format, x < 0 ? -rounded : rounded, mode);
}

export function roundFloat(format: 'f16' | 'f32', x: number, mode: Mode): number {
  if (!Number.isFinite(x) || x === 0) return x;
  const { bits, smallest } = FORMATS[format];
  let place = smallest;
  while (Math.abs(x) / 2 ** place >= 2 ** bits) place++;
  return limit(format, TO_WHOLE[mode](x / 2 ** place) * 2 ** place, mode);
}

function limit(format: keyof typeof FORMATS, x: number, mode: Mode): number {
  const { bits, overflow } = FORMATS[format];
  if (Math.abs(x) < 2 ** overflow) return x;
  const towardZero = mode === 'zero' || mode === (x > 0 ? 'down' : 'up');
  return Math.sign(x) * (towardZero ? (1 - 2 ** -bits) * 2 ** overflow : Infinity);
}

/** The value of a half's bits. */
export function halfValue(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const finite = exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14;
  const size = exponent < 31 ? finite : fraction ? NaN : Infinity;
  return bits & 0x8000 ? -size : size;
}
