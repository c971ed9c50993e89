/** Code that is long enough for the front end to take another way through it. */
/* eslint no-fallthrough: off -- Falling through is under test. */
import { comptime, globalId, type f32, type Global, i32, type i64, type u32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';

/** @kernel */
function longSwitches(out: Global<i32>, keys: Global<i32>) {
  const i = globalId.x;
  let s = 0;
  switch (i - 2) {
    case 0:
      s = s * 2 + 0;
    case 1:
      s = s * 2 + 1;
    case 2:
      s = s * 2 + 2;
    case 3:
      s = s * 2 + 3;
    case 4:
      s = s * 2 + 4;
    case 5:
      s = s * 2 + 5;
    case 6:
      s = s * 2 + 6;
    case 7:
      s = s * 2 + 7;
    case 8:
      s = s * 2 + 8;
    case 9:
      s = s * 2 + 9;
    case 10:
      s = s * 2 + 10;
    case 11:
      s = s * 2 + 11;
    default:
      s += 7;
    case 12:
      s = s * 2 + 12;
    case 13:
      s = s * 2 + 13;
    case 14:
      s = s * 2 + 14;
    case 15:
      s = s * 2 + 15;
    case 16:
      s = s * 2 + 16;
    case 17:
      s = s * 2 + 17;
    case 18:
      s = s * 2 + 18;
    case 19:
      s = s * 2 + 19;
    case 20:
      s = s * 2 + 20;
    case 21:
      s = s * 2 + 21;
    case 22:
      s = s * 2 + 22;
      break;
    case 23:
      s = s * 2 + 23;
    case 24:
      s = s * 2 + 24;
  }
  let asked = 0;
  switch (i) {
    case (asked++, keys[0]):
      s += 100;
    case (asked++, keys[1]):
      s += 200;
      break;
    case (asked++, keys[2]):
      s += 300;
      break;
    case (asked++, keys[3]):
      s += 400;
    case (asked++, keys[4]):
      s += 500;
      break;
    case (asked++, keys[5]):
      s += 600;
      break;
    case (asked++, keys[6]):
      s += 700;
    case (asked++, keys[7]):
      s += 800;
      break;
    case (asked++, keys[8]):
      s += 900;
      break;
    case (asked++, keys[9]):
      s += 1000;
    case (asked++, keys[10]):
      s += 1100;
      break;
    case (asked++, keys[11]):
      s += 1200;
      break;
  }
  out[i] = (s | 0) + 1000 * asked;
}

/** @kernel */
function delayLine(out: Global<f32>) {
  let [d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let turn = 0; turn < globalId.x; turn++) {
    d0 = d1;
    d1 = d2 * 2 - 1;
    d2 = Math.max(d3, -3);
    d3 = turn & 1 ? d4 : -d4;
    d4 = d5;
    d5 = d6 * 2 - 1;
    d6 = Math.max(d7, -3);
    d7 = turn & 1 ? d8 : -d8;
    d8 = d9;
    d9 = d10 * 2 - 1;
    d10 = Math.max(d11, -3);
    d11 = turn / 4;
  }
  out[globalId.x] = d0;
}

const ROWS = [
  [1, 2.5],
  [3, 4],
];
const SORTED = comptime(() => Float32Array.of(2, NaN, 0, -0, -1).sort());

/** @kernel */
function computedPositions(out: Global<f32>) {
  const i = globalId.x;
  let picked = ROWS[i & 1]![(i >> 1) & 1]!;
  if (i > 5) picked = 7;
  const own = [i, 10, 20, 30];
  out[2 * i] = picked + own.at(i - 4)! + (own.at(9) ?? 100) + (Array.isArray(SORTED) ? 1000 : 0);
  out[2 * i]! += (own.at(2 * i - 7) ?? 0.25) + (Int32Array.of(i, 2).at(i >>> 1) ?? 0.5);
  out[2 * i + 1] = 1 / SORTED[i % 5]!;
}

/** @kernel */
function spelling(wide: Global<i64>, zeros: Global<f32>, large: u32) {
  const [big, zero] = [wide[0]!, zeros[0]!];
  const either = zero < 1 ? large : i32(zero);
  console.log(big, `${big} ${zero}`, zero, 'a' + big, either, 5n, -0, `${-0}`, ['text']);
}

/** @kernel */
function swappedLiterals(out: Global<f32>) {
  const i = globalId.x;
  let [a, b] = [
    [i, 0.5],
    [2, 3 * i],
  ];
  let [c, d] = [
    [i, 1],
    [2, 4],
  ];
  for (let turn = 0; turn < i; turn++) {
    a[turn & 1] = b[0]! + 1;
    [a, b] = [b, a];
    c[turn & 1]! += 1;
    [c, d] = [d, c];
    d[i & 1]! *= 2;
  }
  out[i] = a[0]! + 10 * b[1]! + 100 * c[1]! + 1000 * d[0]!;
}

const orOne = (value = 1) => value;

/** @kernel */
function missingTwice(out: Global<i32>, last: i32) {
  const i = globalId.x;
  const [a, b] = [i & 1 ? undefined : i + 10, i & 2 ? undefined : i + 20];
  const [first = 2] = [a ?? b];
  const [second = 3] = [i > 3 ? a : b];
  const point = (i & 1 ? undefined : { v: i }) ?? (i & 2 ? null : { v: -i });
  out[2 * i] = first + 100 * second + 10000 * orOne(b ?? a);
  if ((i & 3) < 3 || i === last) out[2 * i + 1] = (a ?? b)! + 100 * point!.v;
}

export default [
  launch('a choice between missing values', missingTwice, [8], [new Int32Array(16), -1]),
  launch('both are missing', missingTwice, [8], [new Int32Array(16), 7], {
    fails: { message: /missing/, workItem: [7, 0, 0] },
  }),
  launch('array literals that are swapped', swappedLiterals, [7], [new Float32Array(7)]),
  launch('numbers in text', spelling, [1], [BigInt64Array.of(7n), Float32Array.of(-0), 4e9], {
    expected: () => {},
    prints: ["7n 7 0 -0 a7 4000000000 5n -0 0 [ 'text' ]"],
  }),
  launch(
    'long switches',
    longSwitches,
    [30],
    [new Int32Array(30), Int32Array.of(5, 3, 5, 20, 1, 1, 9, 8, 7, 29, 0, 3)],
  ),
  launch('a delay line', delayLine, [20], [new Float32Array(20)]),
  launch('positions in arrays', computedPositions, [8], [new Float32Array(16)]),
];
