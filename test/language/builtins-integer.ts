/** Every integer function on every integer type. */
import * as dsl from 'tscompute/dsl';
import { globalId, i32, i64, u32, type Global } from 'tscompute/dsl';
import type { i16, i8, u16, u64, u8 } from 'tscompute/dsl';
import { INTEGER_DEFINITIONS, integerTriples, wrap } from '../builtins/integer-definitions.ts';
import { launch } from '../support/case.ts';

const COUNT = 500;

/** Results are stored in 64 bits, which shows their sign and that nothing lies above their width. */
function applyAll<T extends number | bigint>(out: Global<i64>, block: i32, args: Global<T>) {
  const i = globalId.x;
  const [a, b, c] = [args[i]!, args[COUNT + i]!, args[2 * COUNT + i]!];
  let row = block * ROWS;
  const put = (result: number | bigint) => {
    out[row++ * COUNT + i] = i64(result);
  };
  put(dsl.abs(a));
  put(dsl.absDiff(a, b));
  put(dsl.addSat(a, b));
  put(dsl.subSat(a, b));
  put(dsl.hadd(a, b));
  put(dsl.rhadd(a, b));
  put(dsl.clz(a));
  put(dsl.popcount(a));
  put(dsl.mulHi(a, b));
  put(dsl.madHi(a, b, c));
  put(dsl.madSat(a, b, c));
  put(dsl.rotate(a, b));
  put(dsl.min(a, b));
  put(dsl.max(a, b));
  put(dsl.clamp(a, b, c));
  put(dsl.bitselect(a, b, c));
  put(dsl.select(a, b, c));
}

const ROWS = 17;

/** @kernel @unchecked */
function everyType(
  out: Global<i64>,
  bytes: Global<i8>,
  unsignedBytes: Global<u8>,
  shorts: Global<i16>,
  unsignedShorts: Global<u16>,
  words: Global<i32>,
  unsignedWords: Global<u32>,
  longs: Global<i64>,
  unsignedLongs: Global<u64>,
  others: Global<i64>,
) {
  applyAll(out, 0, bytes);
  applyAll(out, 1, unsignedBytes);
  applyAll(out, 2, shorts);
  applyAll(out, 3, unsignedShorts);
  applyAll(out, 4, words);
  applyAll(out, 5, unsignedWords);
  applyAll(out, 6, longs);
  applyAll(out, 7, unsignedLongs);

  const i = globalId.x;
  const [x, y, u] = [words[i]!, words[COUNT + i]!, unsignedWords[i]!];
  let row = 0;
  const put = (result: number | bigint) => {
    others[row++ * COUNT + i] = i64(result);
  };
  put(dsl.upsample(bytes[i]!, unsignedBytes[COUNT + i]!));
  put(dsl.upsample(unsignedShorts[i]!, unsignedShorts[COUNT + i]!));
  put(dsl.upsample(x, u));
  put(dsl.mul24(x >> 8, y >> 8));
  put(dsl.mad24(x >> 8, y >> 8, x));
  put(Math.imul(u, y));
  put(Math.clz32(u));
  put(Math.abs(x >> 1));
  put(Math.abs(u));
  put(Math.sign(x));
  put(Math.sign(u));
  put(Math.min(x, y, 5));
  put(Math.max(u, u32(y)));
  put(Math.round(x));
  put(i32(Number.isInteger(x)) + 2 * i32(Number.isNaN(u)));
}

const ARRAYS = [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array];
const TYPES = [8, 16, 32, 64].flatMap((bits) => [true, false].map((signed) => ({ bits, signed })));
const triples = TYPES.map((type) => integerTriples(type, COUNT));
const buffers = triples.map((list, position) => {
  const values = [0, 1, 2].flatMap((column) => list.map((triple) => triple[column]!));
  const Words = ARRAYS[position];
  return Words
    ? new Words(values.map(Number))
    : new (position % 2 ? BigUint64Array : BigInt64Array)(values);
});

function expected(out: BigInt64Array, ...rest: ArrayLike<number>[]) {
  const results = TYPES.flatMap((type, position) =>
    Object.entries(INTEGER_DEFINITIONS).flatMap(([name, definition]) => {
      const result = { ...type, signed: type.signed && !name.startsWith('abs') };
      return triples[position]!.map((args) => wrap(result, definition(type, ...args)));
    }),
  );
  out.set(results);
  const [bytes, unsignedBytes, , unsignedShorts, words, unsignedWords] = rest;
  const others = rest[8] as unknown as BigInt64Array;
  for (let i = 0; i < COUNT; i++) {
    const [x, y, u] = [words![i]!, words![COUNT + i]!, unsignedWords![i]!];
    const row = [
      bytes![i]! * 256 + unsignedBytes![COUNT + i]!,
      unsignedShorts![i]! * 65536 + unsignedShorts![COUNT + i]!,
      BigInt(x) * 2n ** 32n + BigInt(u),
      ((x >> 8) * (y >> 8)) | 0,
      ((x >> 8) * (y >> 8) + x) | 0,
      Math.imul(u, y),
      Math.clz32(u),
      Math.abs(x >> 1),
      u,
      Math.sign(x),
      Math.sign(u),
      Math.min(x, y, 5),
      Math.max(u, y >>> 0),
      x,
      1,
    ];
    row.forEach((value, position) => (others[position * COUNT + i] = BigInt(value)));
  }
}

const out = new BigInt64Array(TYPES.length * ROWS * COUNT);
const args = [out, ...buffers, new BigInt64Array(15 * COUNT)];
export default [launch('edges and random values', everyType, [COUNT], args, { expected })];
