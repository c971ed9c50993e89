/** Turns the bits of any number into a key that orders as an unsigned integer. */
import type { u32, u64 } from 'tscompute/dsl';
import { biasOf, type NumberType } from './elements.ts';

export type Key = u32 | u64;

export interface Order<K> {
  /** All bits but the top one. */
  readonly magnitude: K;
  /** A greater magnitude is a NaN. */
  readonly infinity: K;
  readonly nanKey: K;
  /** The bits to flip where the top bit is set, and where it is clear. */
  readonly flipSet: K;
  readonly flipClear: K;
}

export function keyOf<K extends Key>(bits: K, order: Order<K>): K {
  // A kernel converts what it assigns; tsc cannot follow operators on a generic type.
  const magnitude: K = (bits & order.magnitude) as K;
  const key: K = (bits ^ (bits > order.magnitude ? order.flipSet : order.flipClear)) as K;
  return magnitude > order.infinity ? order.nanKey : key;
}

const INFINITIES = { 16: 0x7c00n, 32: 0x7f800000n, 64: 0x7ff0000000000000n } as const;

export function orderOf(
  type: NumberType,
  direction: 'ascending' | 'descending',
  nans: 'first' | 'last',
): Order<bigint> {
  const all = (1n << BigInt(type.width)) - 1n;
  const magnitude = all >> 1n;
  const reverse = direction === 'descending' ? all : 0n;
  const isFloat = type.kind === 'float';
  return {
    magnitude,
    infinity: isFloat ? INFINITIES[type.width] : magnitude,
    nanKey: nans === 'last' ? all : 0n,
    flipSet: (isFloat ? all : biasOf(type)) ^ reverse,
    flipClear: (isFloat ? magnitude + 1n : biasOf(type)) ^ reverse,
  };
}

/** The inverse of `keyOf`. The key of NaN gives the bits of some NaN. */
export function bitsOfKey(key: bigint, { magnitude, flipSet, flipClear }: Order<bigint>): bigint {
  return key ^ ((key ^ flipSet) > magnitude ? flipSet : flipClear);
}

/** An order as a kernel takes it: keys of up to 32 bits are `u32`. */
export function orderArgument(order: Order<bigint>, { width }: NumberType): object {
  if (width === 64) return order;
  return Object.fromEntries(Object.entries(order).map(([name, bits]) => [name, Number(bits)]));
}
