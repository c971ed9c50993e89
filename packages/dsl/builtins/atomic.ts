import type { Global } from '../memory.ts';
import { declared } from './host.ts';
import type { Numeric } from './signatures.ts';

type Update = <T extends Numeric>(buffer: Global<T>, index: number, value: NoInfer<T>) => T;
type Access = <T extends Numeric>(buffer: Global<T>, index: number) => T;

interface Atomic {
  /** Adds `value`. */
  readonly add: Update;
  /** Subtracts `value`. */
  readonly sub: Update;
  /** Keeps the smaller of the element and `value`. */
  readonly min: Update;
  /** Keeps the larger of the element and `value`. */
  readonly max: Update;
  /** Keeps the bits that are set in both. */
  readonly and: Update;
  /** Keeps the bits that are set in either. */
  readonly or: Update;
  /** Flips the bits that are set in `value`. */
  readonly xor: Update;
  /** Adds 1. */
  readonly inc: Access;
  /** Subtracts 1. */
  readonly dec: Access;
  /** Replaces the element. */
  readonly exchange: Update;
  /** Replaces the element if it equals `expected`. */
  readonly compareExchange: <T extends Numeric>(
    buffer: Global<T>,
    index: number,
    expected: NoInfer<T>,
    replacement: NoInfer<T>,
  ) => T;
  /** Reads the element. */
  readonly load: Access;
  /** Writes the element, and gives `value`. */
  readonly store: Update;
}

/** The formulas use only operators that work on bigints too, so they serve both. */
function update<F>(next: (old: number, ...values: number[]) => number): F {
  return declared((buffer: number[], index: number, ...values: number[]) => {
    const old = buffer[index];
    if (old === undefined)
      throw new RangeError(`Index ${index} is outside a buffer of ${buffer.length} elements.`);
    buffer[index] = next(old, ...values);
    return old;
  });
}

function atomics(): Atomic {
  const exchange = update<Update>((_, value) => value);
  return {
    add: update((old, value) => old + value),
    sub: update((old, value) => old - value),
    min: update((old, value) => (value < old ? value : old)),
    max: update((old, value) => (value > old ? value : old)),
    and: update((old, value) => old & value),
    or: update((old, value) => old | value),
    xor: update((old, value) => old ^ value),
    inc: update((old) => -~old),
    dec: update((old) => ~-old),
    exchange,
    compareExchange: update((old, expected, replacement) => (old === expected ? replacement : old)),
    load: update((old) => old),
    store(buffer, index, value) {
      exchange(buffer, index, value);
      return value;
    },
  };
}

/**
 * Indivisible operations on one element of global or local memory, shaped like `Atomics`. Each
 * gives the element's old value, and orders no other access.
 */
export const atomic: Atomic = /* @__PURE__ */ atomics();
