import {
  atomic,
  clamp,
  globalId,
  layoutOf,
  type u32,
  type f32,
  type Global,
  type i32,
  type u8,
} from 'tscompute/dsl';
import { buffer, launch, seeded } from '../support/case.ts';

/** A clamped or wrapped index is contiguous only away from the edges. @kernel */
function edges(out: Global<i32>, xs: Global<i32>, width: i32, radius: i32) {
  const i = globalId.x;
  const x = i % width;
  const row = Math.floor(i / width) * width;
  let sum = xs[row + ((x + 1) % width)]! + 3 * xs[(i + 40) & 127]!;
  for (let d = -radius; d <= radius; d++) sum += d * xs[row + clamp(x + d, 0, width - 1)]!;
  out[i] = sum + xs[Math.max(xs.length - 20 - i, 0)]!;
}

interface Sample {
  weight: f32;
  tag: u8;
  count: i32;
}

/** @kernel */
function spacing(out: Global<i32>, xs: Global<i32>, samples: Global<Sample>, bytes: Global<u8>) {
  const i = globalId.x;
  const n = samples.length;
  const sample = samples[i]!;
  const mixed = xs[2 * i + 1]! + 2 * xs[3 * i + 2]! + 3 * xs[n - 1 - i]! + bytes[3 * i + 2]!;
  out[n - 1 - i] = mixed + sample.count + sample.tag;
  out[n + 2 * i] = mixed;
  if (mixed & 1) {
    out[n + 2 * i + 1] = xs[2 * i]!;
    sample.weight *= 2;
  }
}

/** Two kinds of item fill one run of elements, so writing back a dead lane would lose a value. @kernel */
function interleaved(out: Global<i32>) {
  const { x, y } = globalId;
  if ((x & 1) === y) out[x] = x + 1000 * y;
}

/** @kernel */
function aliased(a: Global<i32>, b: Global<i32>) {
  const i = globalId.x;
  const before = b[i]!;
  a[i] = before + 1;
  if (before & 1) a[i] = b[i]! * 2;
  b[i]! += a[i]!;
}

/** @kernel */
function division(out: Global<i32>, xs: Global<i32>, divisors: Global<i32>) {
  const { x, y } = globalId;
  const [n, d] = [xs[x]!, divisors[y]!];
  const at = 4 * (y * xs.length + x);
  out[at] = (n / d) | 0;
  out[at + 1] = n % d;
  out[at + 2] = ((n >>> 0) / (d >>> 0)) >>> 0;
  out[at + 3] = (n >>> 0) % (d >>> 0);
}

/** The last read sees the item's own update, if the two parameters are one buffer. @kernel */
function tallies(sums: Global<u32>, own: Global<i32>, seen: Global<i32>, xs: Global<u8>) {
  const i = globalId.x;
  if (xs[i]! > 10) atomic.add(sums, xs[i]! % sums.length, i);
  atomic.max(own, i, xs[i]!);
  seen[i]! += 1;
}

/** Work before a failed check is kept, and so is the work of every other item. @kernel */
function failsLate(out: Global<i32>, xs: Global<i32>, picks: Global<i32>) {
  const i = globalId.x;
  out[i] = 1;
  out[i] = xs[picks[i]!]!;
}

const random = (length: number) => {
  const next = seeded(length);
  return Int32Array.from({ length }, () => next() * 100);
};
const samples = Array.from(random(48), (n) => ({ weight: n / 4, tag: n, count: n * n }));
const shared = random(70);
const counted = random(300);
const EXTREMES = [0, 1, -1, 2, -7, 3, 641, 65536, 2 ** 31 - 1, -(2 ** 31), 1 - 2 ** 31, 123456789];
const dividends = Int32Array.from([...EXTREMES, ...random(20).map((n) => n * 43000001)]);
const picks = random(50).map((n, i) => (i === 21 ? 100 : n));

export default [
  ...[3, 37, 128].map((width) =>
    launch(
      `rows of ${width}`,
      edges,
      [width * Math.ceil(256 / width)],
      [new Int32Array(300), random(300), width, 2],
    ),
  ),
  launch(
    'strided and reversed, up to the last element',
    spacing,
    [48],
    [
      new Int32Array(144),
      random(144),
      buffer(layoutOf<Sample>(), samples),
      Uint8Array.from(random(144)),
    ],
  ),
  launch('masked stores', interleaved, [100, 2], [new Int32Array(100)]),
  launch('one buffer as two arguments', aliased, [70], [shared, shared]),
  launch(
    'division by a uniform value',
    division,
    [32, 12],
    [new Int32Array(4 * 32 * 12), dividends, Int32Array.from(EXTREMES)],
  ),
  ...[7, 5000].map((bins) =>
    launch(
      `${bins} counters`,
      tallies,
      [300],
      [new Uint32Array(bins).fill(5), counted, counted, Uint8Array.from(random(301))],
    ),
  ),
  launch('one lane fails', failsLate, [50], [new Int32Array(50), random(100), picks], {
    fails: { index: 100, length: 100, workItem: [21, 0, 0] },
    expected: (out: Int32Array, xs: Int32Array) => picks.forEach((at, i) => (out[i] = xs[at] ?? 1)),
  }),
];
