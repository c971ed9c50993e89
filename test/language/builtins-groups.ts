/** Atomics on global and local memory, fences, and work-group copies. */
import { deepStrictEqual } from 'node:assert/strict';
import { asyncWorkGroupCopy, asyncWorkGroupStridedCopy, atomic, barrier, f32 } from 'tscompute/dsl';
import {
  globalId,
  groupId,
  i64,
  local,
  localId,
  memFence,
  prefetch,
  readMemFence,
} from 'tscompute/dsl';
import { u32, u64, u8x3, waitGroupEvents, writeMemFence } from 'tscompute/dsl';
import type { Constant, Global, i32, Local } from 'tscompute/dsl';
import { buffer, launch, localArgument, seeded } from '../support/case.ts';

const GROUP = 24;
const COUNT = 5 * GROUP;
const random = seeded(11);
const values = Int32Array.from({ length: COUNT }, () => random() * 2 ** 32);

/** Each operation has its own cell, and none depends on the order of the work-items. */
function combine<T extends number | bigint>(cells: Global<T>, value: T, mostlyOnes: T, oneBit: T) {
  atomic.add(cells, 0, value);
  atomic.sub(cells, 1, value);
  atomic.min(cells, 2, value);
  atomic.max(cells, 3, value);
  atomic.and(cells, 4, mostlyOnes);
  atomic.or(cells, 5, oneBit);
  atomic.xor(cells, 6, value);
  atomic.inc(cells, 7);
  atomic.dec(cells, 8);
}

function combined(start: bigint, operands: bigint[]): bigint[] {
  const fold = (step: (cell: bigint, value: bigint) => bigint) => operands.reduce(step, start);
  const bit = (value: bigint) => 1n << (value & 14n);
  return [
    fold((cell, value) => cell + value),
    fold((cell, value) => cell - value),
    fold((cell, value) => (value < cell ? value : cell)),
    fold((cell, value) => (value > cell ? value : cell)),
    fold((cell, value) => cell & ~bit(value)),
    fold((cell, value) => cell | bit(value)),
    fold((cell, value) => cell ^ value),
    fold((cell) => cell + 1n),
    fold((cell) => cell - 1n),
  ];
}

const START = 0x0f0f;
const CELLS = 9;

/** @kernel */
function words(
  signed: Global<i32>,
  unsigned: Global<u32>,
  perGroup: Global<i32>,
  floats: Global<f32>,
  counters: Global<i32>,
  olds: Global<i32>,
  xs: Constant<i32>,
) {
  const i = globalId.x;
  const x = xs[i]!;
  const bit = 1 << (x & 14);
  combine(signed, x, ~bit, bit);
  combine(unsigned, u32(x), u32(~bit), u32(bit));

  const cells = local<i32>(CELLS);
  const total = local<f32>(1);
  if (localId.x < CELLS) atomic.store(cells, localId.x, START);
  if (localId.x === 0) atomic.store(total, 0, 0.5);
  barrier('local');
  combine(cells, x, ~bit, bit);
  atomic.add(total, 0, x >> 24);
  barrier();
  if (localId.x < CELLS) perGroup[groupId.x * CELLS + localId.x] = atomic.load(cells, localId.x);
  if (localId.x === 0) atomic.sub(floats, 0, atomic.load(total, 0));
  atomic.min(floats, 1, f32(x));
  atomic.max(floats, 2, f32(x));
  atomic.exchange(floats, 3, 2.5);

  olds[i] = atomic.add(counters, 0, 1);
  olds[COUNT + i] = atomic.exchange(counters, 1, i + 1);
  olds[2 * COUNT + i] = atomic.compareExchange(counters, 2, 0, i + 1);
}

function verifyWords(
  signed: Int32Array,
  unsigned: Uint32Array,
  perGroup: Int32Array,
  floats: Float32Array,
  counters: Int32Array,
  olds: Int32Array,
) {
  const cells = (operands: Iterable<number>) =>
    combined(BigInt(START), Array.from(operands, BigInt)).map(Number);
  deepStrictEqual([...signed], [...Int32Array.from(cells(values))]);
  deepStrictEqual([...unsigned], [...Uint32Array.from(cells(Uint32Array.from(values)))]);
  const groups = [0, 1, 2, 3, 4].flatMap((group) =>
    cells(values.subarray(group * GROUP, (group + 1) * GROUP)),
  );
  deepStrictEqual([...perGroup], [...Int32Array.from(groups)]);
  const sum = values.reduce((total, x) => total + (x >> 24), 2.5);
  deepStrictEqual(
    [...floats],
    [-sum, Math.min(...values), Math.max(...values), 2.5].map(Math.fround),
  );

  const row = (at: number) => [...olds.subarray(at * COUNT, (at + 1) * COUNT)];
  const sorted = (list: number[]) => list.toSorted((a, b) => a - b);
  const upToCount = Array.from({ length: COUNT + 1 }, (_, each) => each);
  deepStrictEqual(sorted([...row(0), counters[0]!]), upToCount);
  deepStrictEqual(sorted([...row(1), counters[1]!]), upToCount);
  const winner = counters[2]!;
  deepStrictEqual(
    row(2),
    upToCount.slice(1).map((item) => (item === winner ? 0 : winner)),
  );
}

/** @kernel */
function longs(signed: Global<i64>, unsigned: Global<u64>, xs: Global<i64>) {
  const x = xs[globalId.x]!;
  const bit = 1n << (x & 14n);
  combine(signed, x, ~bit, bit);
  combine(unsigned, u64(x), u64(~bit), u64(bit));
}

const longValues = BigInt64Array.from(values, (x) => BigInt(x) * 0xfedcba97n);

function expectedLongs(signed: BigInt64Array, unsigned: BigUint64Array) {
  signed.set(combined(BigInt(START), [...longValues]));
  unsigned.set(combined(BigInt(START), [...BigUint64Array.from(longValues)]));
}

/** @kernel */
function fences(out: Global<i32>) {
  const i = globalId.x;
  out[i] = i;
  writeMemFence();
  out[i]! += 1;
  memFence('global');
  readMemFence('local');
  out[i]! *= 2;
}

const TILE = 29;

/** @kernel */
function copies(out: Global<u8x3>, source: Constant<u8x3>, tile: Local<u8x3>, count: i32) {
  const first = groupId.x * 2 * TILE;
  prefetch(source, first, count);
  asyncWorkGroupStridedCopy(tile, 1, source, first + 1, count, 2);
  waitGroupEvents();
  if (localId.x + localId.y === 0) tile[0] = u8x3(groupId.x);
  asyncWorkGroupCopy(out, groupId.x * (TILE + 1), tile, 0, count + 1);
  waitGroupEvents();
}

const triples = Array.from({ length: 6 * TILE }, (_, at) => [at, at + 1, 255 - at]);

function copyArguments(count: number) {
  const out = buffer(u8x3, Array(3 * (TILE + 1)).fill([9, 9, 9]));
  return [out, buffer(u8x3, triples), localArgument(TILE + 1), count];
}

function expectedCopies(out: number[][]) {
  for (let group = 0; group < 3; group++) {
    out[group * (TILE + 1)] = [group, group, group];
    for (let k = 0; k < TILE; k++)
      out[group * (TILE + 1) + 1 + k] = triples[2 * (group * TILE + k) + 1]!;
  }
}

export default [
  launch(
    'atomics on 32 bits',
    words,
    [COUNT],
    [
      new Int32Array(CELLS).fill(START),
      new Uint32Array(CELLS).fill(START),
      new Int32Array(5 * CELLS),
      new Float32Array(4),
      new Int32Array(3),
      new Int32Array(3 * COUNT),
      values,
    ],
    { group: [GROUP], verify: verifyWords },
  ),
  launch(
    'atomics on 64 bits',
    longs,
    [COUNT],
    [
      new BigInt64Array(CELLS).fill(BigInt(START)),
      new BigUint64Array(CELLS).fill(BigInt(START)),
      longValues,
    ],
    { expected: expectedLongs },
  ),
  launch('fences', fences, [19], [new Int32Array(19)], {
    expected: (out: Int32Array) => out.forEach((_, i) => (out[i] = 2 * i + 2)),
  }),
  launch('copies', copies, [15, 2], copyArguments(TILE), {
    group: [5, 2],
    expected: expectedCopies,
  }),
  launch('a copy past the end', copies, [5, 2], copyArguments(TILE + 1), {
    group: [5, 2],
    fails: { index: TILE + 1, length: TILE + 1 },
  }),
];
