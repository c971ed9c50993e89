/** `convert` in every rounding mode, with and without saturation, and `bitcast`. */
import { bitcast, convert, f16, f16x2, f32, f32x2, f64, globalId, i16, i16x4 } from 'tscompute/dsl';
import { i32, i64, i8, i8x4, nan, u16, u32, u32x2, u64, u8, type Global } from 'tscompute/dsl';
import { integerTriples, saturate, wrap } from '../builtins/integer-definitions.ts';
import { halfValue, MODES, roundFloat, roundInteger, TO_WHOLE } from '../builtins/rounding.ts';
import { launch, seeded } from '../support/case.ts';

const COUNT = 600;
const INTEGER_TYPES = [8, 16, 32, 64].flatMap((bits) =>
  [true, false].map((signed) => ({ bits, signed })),
);

/** Gives a function that stores this work-item's results, one row after another. */
function rowsOf<T>(out: Global<T>) {
  let row = 0;
  return (result: T) => {
    out[row++ * COUNT + globalId.x] = result;
  };
}

/** @kernel @unchecked */
function singles(floats: Global<f32>, integers: Global<i64>, xs: Global<f32>, ns: Global<i64>) {
  const [x, n] = [xs[globalId.x]!, ns[globalId.x]!];
  const putFloat = rowsOf(floats);
  const put = rowsOf(integers);
  for (const rounding of MODES) {
    putFloat(convert(f16, x, { rounding }));
    putFloat(convert(f16, i32(n), { rounding }));
    putFloat(convert(f32, i32(n), { rounding }));
    putFloat(convert(f32, u32(n), { rounding }));
    putFloat(convert(f32, n, { rounding }));
    putFloat(convert(f32, u64(n), { rounding }));
    put(i64(convert(i8, x, { rounding })));
    put(i64(convert(u16, x, { rounding })));
    put(i64(convert(i32, x, { rounding })));
    put(i64(convert(u32, x, { rounding })));
    put(convert(i64, x, { rounding }));
    put(i64(convert(u64, x, { rounding })));
  }
  const limited = { saturate: true };
  for (const source of [i16(n), i32(n), u32(n), n, u64(n)] as const) {
    put(i64(convert(i8, source, limited)));
    put(i64(convert(u8, source, limited)));
    put(i64(convert(i16, source, limited)));
    put(i64(convert(u16, source, limited)));
    put(i64(convert(i32, source, limited)));
    put(i64(convert(u32, source, limited)));
    put(convert(i64, source, limited));
    put(i64(convert(u64, source, limited)));
    put(i64(convert(i8, source)));
  }
  const bytes = bitcast(i8x4, u32(n));
  put(i64(bytes.y));
  put(i64(bitcast(u32, bytes.wzyx)));
  put(i64(bitcast(i16x4, n).w));
  put(bitcast(i64, bitcast(u32x2, n).yx));
  put(i64(bitcast(u16, f16(Number.isNaN(x) ? 1 : x))));
  put(i64(bitcast(u32, nan(u32(globalId.x))) & 0x7fffffff));
  putFloat(bitcast(f16x2, u32(n)).y);
  putFloat(bitcast(f32x2, n).y);
}

/** @kernel @unchecked */
function doubles(floats: Global<f64>, xs: Global<f64>, ns: Global<i64>) {
  const [x, n] = [xs[globalId.x]!, ns[globalId.x]!];
  const put = rowsOf(floats);
  for (const rounding of MODES) {
    put(convert(f16, x, { rounding }));
    put(convert(f32, x, { rounding }));
    put(convert(f64, n, { rounding }));
    put(convert(f64, u64(n), { rounding }));
    put(convert(i32, x, { rounding }));
  }
  put(bitcast(f64, bitcast(u32x2, x)));
  put(nan(u64(globalId.x)));
}

/** Ties between halves or floats and their neighbours, the ends of each range, and random values. */
function floatInputs(lastBit: number, tiny: number): number[] {
  const random = seeded(7);
  const ties = [
    0.5,
    1.5,
    2.5,
    127.5,
    128.5,
    2049,
    2051,
    65504,
    65520,
    2 ** -25,
    3 * 2 ** -25,
    2 ** -14,
  ];
  const ends = [
    2 ** 16,
    2 ** 31,
    2 ** 32,
    2 ** 63,
    2 ** 64,
    1 + 2 ** -24,
    2 ** 128 - 2 ** 103,
    tiny,
  ];
  const sizes = [...ties, ...ends].flatMap((x) => [x * (1 - lastBit), x, x * (1 + lastBit)]);
  const values = [NaN, ...[0, Infinity, ...sizes].flatMap((x) => [x, -x])];
  while (values.length < COUNT) values.push((random() - 0.5) * 2 ** (random() * 70 - 30));
  return values;
}

const TIED = [24n, 30n, 31n, 53n, 62n, 63n].flatMap((top) =>
  [top - 24n, top - 53n].flatMap((low) =>
    [-1n, 0n, 1n].flatMap((beside) => [1n, 3n].map((odd) => (1n << top) + (odd << low) + beside)),
  ),
);
const drawn = integerTriples({ bits: 64, signed: true }, 700).flat();
const ns = BigInt64Array.from(
  [...new Set([...TIED, ...TIED.map((n) => -n), 2n ** 31n - 1n, ...drawn])].slice(0, COUNT),
);
const singleInputs = Float32Array.from(floatInputs(2 ** -23, 2 ** -120));
const doubleInputs = Float64Array.from(floatInputs(2 ** -52, 2 ** -150));

function toInteger(type: number, x: number): bigint {
  const bounded = Number.isNaN(x) ? 0 : Math.max(-1e30, Math.min(x, 1e30));
  return saturate(INTEGER_TYPES[type]!, BigInt(bounded));
}

function fill<T>(out: Record<number, T>, at: number, column: T[]) {
  column.forEach((value, row) => (out[row * COUNT + at] = value));
}

function expectedSingles(
  floats: Float32Array,
  integers: BigInt64Array,
  _: unknown,
  given: BigInt64Array,
) {
  const halfBits = new Map(Array.from({ length: 0x7c01 }, (_, bits) => [halfValue(bits), bits]));
  given.forEach((n, at) => {
    const x = singleInputs[at]!;
    const sources = [2, 4, 5, 6, 7].map((type) => wrap(INTEGER_TYPES[type]!, n));
    const view = new DataView(new ArrayBuffer(8));
    view.setBigInt64(0, n, true);
    const half = roundFloat('f16', Number.isNaN(x) ? 1 : x, 'nearest');
    fill(floats, at, [
      ...MODES.flatMap((mode) => [
        roundFloat('f16', x, mode),
        roundInteger('f16', sources[1]!, mode),
        ...sources.slice(1).map((source) => roundInteger('f32', source, mode)),
      ]),
      halfValue(view.getUint16(2, true)),
      view.getFloat32(4, true),
    ]);
    fill(integers, at, [
      ...MODES.flatMap((mode) =>
        [0, 3, 4, 5, 6, 7].map((type) => toInteger(type, TO_WHOLE[mode](x))),
      ),
      ...sources.flatMap((source) => [
        ...INTEGER_TYPES.map((type) => saturate(type, source)),
        BigInt.asIntN(8, source),
      ]),
      BigInt(view.getInt8(1)),
      BigInt(view.getUint32(0, false)),
      BigInt(view.getInt16(6, true)),
      (n << 32n) | BigInt(view.getUint32(4, true)),
      BigInt(halfBits.get(Math.abs(half))! + (half < 0 || Object.is(half, -0) ? 0x8000 : 0)),
      BigInt(0x7fc00000 + at),
    ]);
  });
}

function expectedDoubles(floats: Float64Array) {
  ns.forEach((n, at) => {
    const x = doubleInputs[at]!;
    const rounded = MODES.flatMap((mode) => [
      roundFloat('f16', x, mode),
      roundFloat('f32', x, mode),
      roundInteger('f64', n, mode),
      roundInteger('f64', BigInt.asUintN(64, n), mode),
      Number(toInteger(4, TO_WHOLE[mode](x))),
    ]);
    fill(floats, at, [...rounded, x, NaN]);
  });
}

function singlesCase(name: string, given: BigInt64Array) {
  const args = [new Float32Array(26 * COUNT), new BigInt64Array(75 * COUNT), singleInputs, given];
  return launch(name, singles, [COUNT], args, { expected: expectedSingles });
}

/** Whether rounding to a double first would give another `f32`. */
function isNearTie(n: bigint): boolean {
  return [n, BigInt.asUintN(64, n)].some(
    (x) => Math.fround(Number(x)) !== roundInteger('f32', x, 'nearest'),
  );
}

export default [
  singlesCase(
    'f32 and integers',
    ns.map((n) => (isNearTie(n) ? 0n : n)),
  ),
  singlesCase('f32 and integers, with near ties', ns),
  launch('f64', doubles, [COUNT], [new Float64Array(22 * COUNT), doubleInputs, ns], {
    expected: expectedDoubles,
  }),
];
