import { comptime, globalId, type f32, type Global, type i32, type u32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';

function sortInPlace(values: Int32Array) {
  for (let end = 1; end < values.length; end++)
    for (let at = end; at > 0 && values[at - 1]! > values[at]!; at--)
      [values[at - 1], values[at]] = [values[at]!, values[at - 1]!];
}

/** @kernel */
function privateArrays(out: Global<f32>, xs: Global<i32>) {
  const i = globalId.x;
  const x = xs[i]!;
  let at = i * 8;
  const window = Int32Array.from({ length: 5 }, (_, k) => xs[(i + k) % xs.length]!);
  sortInPlace(window);
  out[at++] = window[2]!;

  let fresh = 0;
  for (let turn = 0; turn < 3; turn++) {
    const counts = new Uint8Array(4);
    counts[(x + turn) & 3]! += 250;
    counts[x & 3]! += 10;
    for (const count of counts) fresh += count;
  }
  out[at++] = fresh;

  const mixed = [1, x, 0];
  mixed[i % 3]! += 0.5;
  out[at++] = mixed[0]! + 10 * mixed[1]! + 100 * mixed[2]!;

  const grid = [
    [1, 2, 3],
    [4, x, 6],
  ];
  grid[i & 1]![i % 3] = 9;
  const row = grid[x & 1]!;
  row[0]! *= 2;
  out[at++] = grid.flat().reduce((total, cell, k) => total + cell * k);

  let [current, next] = [new Float32Array(3).fill(x), new Float32Array(3)];
  for (let turn = 0; turn < i % 4; turn++) {
    for (let k = 0; k < 3; k++) next[k] = current[(k + 1) % 3]! + k;
    [current, next] = [next, current];
  }
  if (x > 0) current = current.map((value, k) => value * k + 1);
  if (x & 1) next = current;
  next[0]! += 1;
  out[at++] = current[0]! - 2 * next[2]!;

  let pair = [0, 1];
  for (let turn = 0; turn < i % 7; turn++) pair = [pair[1]!, pair[0]! + pair[1]!];
  const chosen = i & 1 ? [i, x, 3] : [4, 24 - i, x];
  chosen[0]! += 1;
  out[at++] = pair[x & 1]! + 100 * chosen[i % 3]!;

  const stack = new Array<i32>(4).fill(-1);
  stack[x & 3] = i;
  out[at++] =
    stack.indexOf(i) +
    10 * +stack.some((item) => item > 9) +
    100 * +stack.every((item) => item < 0);
  const points = [
    { u: x, v: 1 },
    { u: 2, v: i },
  ];
  points[i & 1]!.v += 5;
  out[at] = points[x & 1]!.u * points[0]!.v;
}

const WEIGHTS = [0.25, 0.5, -1, 8] as const;
const MOVES = [
  { dx: 1, dy: 0, cost: [0.5, 2] },
  { dx: 0, dy: -1, cost: [1.5, 4] },
  { dx: -1, dy: 1, cost: [3, 0.25] },
];
const CRC = comptime(() => {
  const table = new Uint32Array(256);
  for (let n = 0; n < 256; n++) {
    let c = n;
    for (let bit = 0; bit < 8; bit++) c = c & 1 ? 0xedb88320 ^ (c >>> 1) : c >>> 1;
    table[n] = c;
  }
  return table;
});
const PRIMES = comptime(() => {
  const primes: number[] = [];
  for (let n = 2; primes.length < 40; n++) if (primes.every((p) => n % p)) primes.push(n);
  return primes;
});
const fibonacci = (n: number): number => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));
const SETTINGS = { mode: 'fast', sizes: [3, 1, 2].sort((a, b) => b - a), fifteenth: fibonacci(15) };

/** @kernel */
function tables(out: Global<f32>, sums: Global<u32>, rows: Global<i32>, columns: Global<i32>) {
  const i = globalId.x;
  const move = MOVES[rows[i]!]!;
  const { dx, dy } = move;
  out[i * 3] = WEIGHTS[i & 3]! * dx + dy + move.cost[columns[i]!]!;
  let divisors = 0;
  for (const prime of PRIMES) if ((i + 100) % prime === 0) divisors += prime;
  out[i * 3 + 1] = divisors + SETTINGS.sizes[i % 3]! + SETTINGS.fifteenth;
  // The other branch could not be compiled.
  out[i * 3 + 2] =
    SETTINGS.mode === 'fast' ? comptime(() => Math.round(Math.sin(1) * 1000)) : Math.random();
  let crc = 0xffffffff;
  for (let shift = 0; shift < 32; shift += 8) crc = CRC[(crc ^ (i >> shift)) & 255]! ^ (crc >>> 8);
  sums[i] = ~crc;
}

const counting = (modulus: number) => Int32Array.from({ length: 23 }, (_, at) => at % modulus);
const outputs = () => [new Float32Array(69), new Uint32Array(23)];

export default [
  launch(
    'private arrays',
    privateArrays,
    [29],
    [new Float32Array(29 * 8), Int32Array.from(whole(3, 29))],
  ),
  launch('constant tables', tables, [23], [...outputs(), counting(3), counting(2)]),
  launch('a row outside a table', tables, [4], [...outputs(), counting(4), counting(2)], {
    fails: { index: 3, length: 3, workItem: [3, 0, 0] },
  }),
  launch('a column outside its row', tables, [3], [...outputs(), counting(1), counting(3)], {
    fails: { index: 2, length: 2, workItem: [2, 0, 0] },
  }),
];
