import { f16, f32, f64, globalId, i32, i8, u32, u8, type Global } from 'tscompute/dsl';
import { buffer, launch } from '../support/case.ts';
import { pairs } from './imported/inputs.ts';

/** One rounding for each result, so JavaScript's doubles give the same bits. @kernel */
function singles(out: Global<f32>, ints: Global<i32>, as: Global<f32>, bs: Global<f32>) {
  const [a, b] = [as[globalId.x]!, bs[globalId.x]!];
  const floats = [
    a + b,
    a - b,
    a * b,
    -a,
    a % b,
    a || b,
    a && b,
    Math.max(a, b),
    Math.round(a),
    a ? -0 : 0,
    Infinity,
    NaN,
    0xffffffff,
  ];
  floats.forEach((value, at) => (out[globalId.x * floats.length + at] = value));
  const tests =
    +(a < b) + 2 * +(a >= b) + 4 * +(a === b) + 8 * +(a !== b) + 16 * +!a + 32 * +Number.isNaN(a);
  const wholes = [tests, a | 0, a >>> 1, a & b, ~a];
  wholes.forEach((value, at) => (ints[globalId.x * wholes.length + at] = value));
}

/** @kernel */
function saturating(out: Global<i32>, xs: Global<f32>) {
  const x = xs[globalId.x]!;
  [i32(x), u32(x), u8(x), i8(x)].forEach((value: number, at) => (out[globalId.x * 4 + at] = value));
}

const TENTHS = [0.1, 0.2, 0.3] as const;
const third = (x: number) => x / 3;

/** Fractions of integers and literals are doubles wherever an f64 meets or receives them. @kernel */
function doubles(out: Global<f64>, ints: Global<i32>, xs: Global<f64>, seven: i32) {
  const i = globalId.x;
  const x = xs[i]!;
  const tenth = i * 0.1;
  let halved = 0.7;
  for (let turn = 0; turn < i; turn++) halved /= 3;
  let sum = 0;
  for (const each of xs) sum += each % 8;
  const results = [
    tenth,
    i / seven,
    third(i),
    halved,
    x * 0.1,
    x + i / 3,
    TENTHS[i % 3]!,
    i & 1 ? 0.1 : i / 7,
    Math.sqrt(i),
    f32(x),
    f64(f32(0.1)),
    sum,
  ];
  for (const [at, result] of results.entries()) out[i * results.length + at] = result;
  ints[i] = x | 0;
}

/** @kernel */
function rounded(
  out: Global<i32>,
  big: Global<u32>,
  table: Global<i32>,
  xs: Global<f32>,
  width: i32,
) {
  const i = globalId.x;
  const x = xs[i]!;
  const row = Math.floor(x);
  out[i * 4] = row * width + Math.ceil(x) + 1;
  out[i * 4 + 1] = table[Math.min(Math.max(Math.round(x), 0), table.length - 1)]!;
  out[i * 4 + 2] = Math.trunc(x) % 3;
  let stepped = Math.floor(x / 2);
  stepped++;
  out[i * 4 + 3] = stepped + +(7 / (i + 2) === 3.5);
  big[i] = Math.floor(x);
}

/** @kernel */
function halves(out: Global<f16>, floats: Global<f32>, xs: Global<f16>, scale: f16) {
  const i = globalId.x;
  out[i] = xs[i]! * scale;
  floats[i] = f16(xs[i]! + 0.25) + f16(0.1);
}

const EDGES = [0, -0, 1, -2.5, 2.5, 7.75, 300.5, -3e9, 5e9, 1e20, Infinity, -Infinity, NaN];
const [as, bs] = pairs(EDGES, EDGES);
const clamped = (x: number, min: number, max: number) =>
  Math.min(Math.max(Math.trunc(x) || 0, min), max);
const LARGE = [
  0.3,
  -1.5,
  2 ** 31,
  -(2 ** 31) - 1.5,
  2 ** 53 + 2,
  2 ** 70 + 2 ** 20,
  -(2 ** 83) - 2 ** 31,
  1e300,
];
const POSITIONS = [0, 0.5, 1.25, -2.5, 3.5, 4097.5, -4099.25];
const HALVES = [0, 1, -2.5, 0.333251953125, 1000, 65504, 2 ** -14];

export default [
  launch(
    'f32 operators on edge values',
    singles,
    [as.length],
    [
      new Float32Array(as.length * 13),
      new Int32Array(as.length * 5),
      Float32Array.from(as),
      Float32Array.from(bs),
    ],
  ),
  launch(
    'conversions saturate',
    saturating,
    [EDGES.length],
    [new Int32Array(EDGES.length * 4), Float32Array.from(EDGES)],
    {
      expected: (out: Int32Array, xs: Float32Array) =>
        out.set(
          [...xs].flatMap((x) => [
            clamped(x, -(2 ** 31), 2 ** 31 - 1),
            clamped(x, 0, 2 ** 32 - 1),
            clamped(x, 0, 255),
            clamped(x, -128, 127),
          ]),
        ),
    },
  ),
  launch(
    'f64 claims fractions',
    doubles,
    [LARGE.length],
    [
      new Float64Array(LARGE.length * 12),
      new Int32Array(LARGE.length),
      Float64Array.from(LARGE),
      7,
    ],
  ),
  launch(
    'rounded floats as integers',
    rounded,
    [POSITIONS.length],
    [
      new Int32Array(POSITIONS.length * 4),
      new Uint32Array(POSITIONS.length),
      Int32Array.of(5, 6, 7, 8),
      Float32Array.from(POSITIONS),
      8191,
    ],
  ),
  launch(
    'f16 storage',
    halves,
    [HALVES.length],
    [
      buffer(
        f16,
        HALVES.map(() => 0),
      ),
      new Float32Array(HALVES.length),
      buffer(f16, HALVES),
      3,
    ],
  ),
];
