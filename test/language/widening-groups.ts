import {
  atomic,
  barrier,
  globalId,
  groupId,
  groupSize,
  local,
  localId,
  requireGroupSize,
  type Global,
  type i32,
  type Local,
} from 'tscompute/dsl';
import { launch, localArgument, seeded } from '../support/case.ts';

/** Uniform, strided and varying values and a private array all cross barriers in a loop. @kernel */
function scan(out: Global<i32>, xs: Global<i32>, partial: Local<i32>) {
  const l = localId.x;
  const history = new Int32Array(8);
  let sum = xs[globalId.x]!;
  let cursor = globalId.x;
  let rounds = 0;
  for (let reach = 1; reach < groupSize.x; reach *= 2) {
    partial[l] = sum;
    barrier();
    history[rounds++] = sum;
    if (l >= reach) sum += partial[l - reach]!;
    cursor += 2;
    barrier();
  }
  out[cursor - 2 * rounds] = sum + 10000 * history[l % rounds]!;
}

function expectScan(size: number) {
  const rounds = Math.ceil(Math.log2(size));
  const window = (xs: Int32Array, i: number, length: number) =>
    xs.subarray(Math.max(i - (i % size), i + 1 - length), i + 1).reduce((a, b) => a + b);
  return (out: Int32Array, xs: Int32Array) =>
    xs.forEach((_, i) => {
      out[i] = window(xs, i, size) + 10000 * window(xs, i, 2 ** ((i % size) % rounds));
    });
}

/** What is uniform along a row need not be uniform in the group. @kernel */
function transpose(out: Global<i32>, xs: Global<i32>) {
  requireGroupSize(4, 4);
  const tile = local<i32>(16);
  const { x, y } = localId;
  let ofRow = xs[y]!;
  if (y & 1) ofRow = -ofRow;
  tile[y * 4 + x] = xs[globalId.y * 16 + globalId.x]!;
  barrier();
  out[globalId.y * 16 + globalId.x] = tile[x * 4 + y]! + 1000 * ofRow;
}

/** Memory steers the barriers, and items go their own ways once none lies ahead. @kernel */
function steered(out: Global<i32>, xs: Global<i32>) {
  const count = local<i32>(1);
  const l = localId.x;
  if (groupId.x === 1) return;
  let value = xs[globalId.x]!;
  for (let round = 0; ; round++) {
    if (l === 0) count[0] = 0;
    barrier();
    if (value > 3) atomic.add(count, 0, 1);
    barrier();
    const left = count[0]!;
    if (left < 5) {
      if (l % 3 === 0) return;
      out[globalId.x] = 100 * round + left;
      break;
    }
    barrier();
    if (value <= 3) continue;
    value >>= 1;
  }
  out[globalId.x]! += 10000 * value;
}

function expectSteered(out: Int32Array, xs: Int32Array) {
  for (const start of [0, 48]) {
    let values = Array.from(xs.subarray(start, start + 24));
    const left = () => values.filter((value) => value > 3).length;
    let round = 0;
    for (; left() >= 5; round++) values = values.map((value) => (value > 3 ? value >> 1 : value));
    values.forEach((value, l) => (out[start + l] = l % 3 && 100 * round + left() + 10000 * value));
  }
}

/** The failed item goes on with a zero, and still reaches the barrier. @kernel */
function failsBeforeBarrier(out: Global<i32>, xs: Global<i32>) {
  const tile = local<i32>(32);
  tile[localId.x] = xs[globalId.x]! + 1;
  barrier();
  out[globalId.x] = tile[31 - localId.x]!;
}

const random = (length: number) => {
  const next = seeded(length);
  return Int32Array.from({ length }, () => next() * 100);
};

export default [
  ...[5, 16, 27].map((size) =>
    launch(
      `a scan in groups of ${size}`,
      scan,
      [2 * size],
      [new Int32Array(2 * size), random(2 * size), localArgument(size)],
      { group: [size], expected: expectScan(size) },
    ),
  ),
  launch(
    'narrow groups in two dimensions',
    transpose,
    [16, 16],
    [new Int32Array(256), random(256)],
    {
      expected: (out: Int32Array, xs: Int32Array) =>
        out.forEach((_, i) => {
          const [x, y] = [i % 4, (i >> 4) % 4];
          out[i] = xs[i + 15 * (x - y)]! + 1000 * xs[y]! * (y & 1 ? -1 : 1);
        }),
    },
  ),
  launch('barriers steered by memory', steered, [72], [new Int32Array(72), random(72)], {
    group: [24],
    expected: expectSteered,
  }),
  launch('a fault before a barrier', failsBeforeBarrier, [64], [new Int32Array(64), random(63)], {
    group: [32],
    fails: { index: 63, length: 63, workItem: [63, 0, 0] },
    expected: (out: Int32Array, xs: Int32Array) =>
      out.forEach((_, i) => (out[i] = (xs[i ^ 31] ?? 0) + 1)),
  }),
];
