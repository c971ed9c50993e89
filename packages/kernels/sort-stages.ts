/** One pass of a radix sort: count each block's digits, and after a scan, move its elements. */
import { atomic, barrier, groupCount, groupId, groupSize, i32 } from 'tscompute/dsl';
import { local, localId, popcount, type Global, type u32 } from 'tscompute/dsl';
import { keyOf, type Key, type Order } from './order.ts';
import { GPU_GROUP } from './shape.ts';

export const DIGIT_BITS = 8;
export const DIGITS = 256;
/** The words of a mask with one bit for each work-item of a group. */
const MASK_WORDS = GPU_GROUP / 32;

export interface Pass<K> {
  readonly order: Order<K>;
  readonly shift: K;
  readonly block: i32;
  readonly hasValues: boolean;
}

/** `table` has a row for each digit, and in it a column for each block. */
type Count<T, K> = (table: Global<u32>, keys: Global<T>, pass: Pass<K>) => void;
type Move<T, K> = (
  table: Global<u32>,
  keys: Global<T>,
  pass: Pass<K>,
  values: Global<u32>,
  sortedKeys: Global<T>,
  sortedValues: Global<u32>,
) => void;

function digitOf<K extends Key>(bits: K, { order, shift }: Pass<K>): i32 {
  return i32(keyOf<K>(bits, order) >> shift) & (DIGITS - 1);
}

function forEachDigit(visit: (digit: i32, cell: i32) => void): void {
  for (let digit = localId.x; digit < DIGITS; digit += groupSize.x)
    visit(digit, digit * groupCount.x + groupId.x);
}

/** @kernel @unchecked @scalar */
export function radixPass<T extends K, K extends Key>(): {
  count: Count<T, K>;
  cpu: Move<T, K>;
  gpu: Move<T, K>;
} {
  const count: Count<T, K> = (table, keys, pass) => {
    const counts = local<u32>(DIGITS);
    const start = groupId.x * pass.block;
    const left = Math.min(keys.length - start, pass.block);
    forEachDigit((digit) => (counts[digit] = 0));
    barrier('local');
    for (let at = localId.x; at < left; at += groupSize.x)
      atomic.add(counts, digitOf<K>(keys[start + at]!, pass), 1);
    barrier('local');
    forEachDigit((digit, cell) => (table[cell] = counts[digit]!));
  };

  /** One work-item to a block. */
  const cpu: Move<T, K> = (table, keys, pass, values, sortedKeys, sortedValues) => {
    const next = local<i32>(DIGITS);
    const start = groupId.x * pass.block;
    const end = start + Math.min(keys.length - start, pass.block);
    forEachDigit((digit, cell) => (next[digit] = i32(table[cell]!)));
    for (let from = start; from < end; from++) {
      const key = keys[from]!;
      const to = next[digitOf<K>(key, pass)]!++;
      sortedKeys[to] = key;
      if (pass.hasValues) sortedValues[to] = values[from]!;
    }
  };

  /** Each item sets its bit in its digit's mask. The bits below it are its rank, so order is kept. */
  const gpu: Move<T, K> = (table, keys, pass, values, sortedKeys, sortedValues) => {
    const next = local<i32>(DIGITS);
    const masks = local<i32>(MASK_WORDS * DIGITS);
    const clearMask = (digit: i32): void => {
      for (let word = 0; word < MASK_WORDS; word++) masks[word * DIGITS + digit] = 0;
    };
    const item = localId.x;
    const ownWord = item >> 5;
    const start = groupId.x * pass.block;
    const left = Math.min(keys.length - start, pass.block);
    forEachDigit((digit, cell) => {
      next[digit] = i32(table[cell]!);
      clearMask(digit);
    });
    for (let done = 0; done < left; done += groupSize.x) {
      const isActive = done + item < left;
      const from = start + Math.min(done + item, left - 1);
      const key = keys[from]!;
      const digit = digitOf<K>(key, pass);
      barrier('local');
      if (isActive) atomic.or(masks, ownWord * DIGITS + digit, 1 << item);
      barrier('local');
      let rank = popcount(masks[ownWord * DIGITS + digit]! & ((1 << item) - 1));
      let alike = 0;
      for (let word = 0; word < MASK_WORDS; word++) {
        const inWord = popcount(masks[word * DIGITS + digit]!);
        alike += inWord;
        if (word < ownWord) rank += inWord;
      }
      const to = next[digit]! + rank;
      barrier('local');
      if (isActive) {
        sortedKeys[to] = key;
        if (pass.hasValues) sortedValues[to] = values[from]!;
      }
      if (isActive && rank === 0) {
        next[digit] = to + alike;
        clearMask(digit);
      }
    }
  };

  return { count, cpu, gpu };
}
