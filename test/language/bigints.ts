import { globalId, i32, i64, u64, type Global } from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { pairs } from './imported/inputs.ts';

/** @kernel */
function wide(out: Global<i64>, ints: Global<i32>, ss: Global<i64>, us: Global<u64>) {
  const i = globalId.x;
  const [s, u] = [ss[i]!, us[i]!];
  const count = BigInt(i % 64);
  let counter = s;
  counter++;
  let hash = 0xcbf29ce484222325n;
  for (let turn = 0; turn < 3; turn++) hash = BigInt.asUintN(64, (hash ^ u) * 0x100000001b3n);
  const results = [
    s + u,
    s - u,
    s * u,
    -s,
    ~u,
    s & u,
    u | 1n,
    s << count,
    s >> count,
    u >> count,
    s / 7n,
    s % -7n,
    u / 10n,
    u ? s / u : 0n,
    u ? s % u : 0n,
    s ? u / s : 0n,
    s ** 3n,
    counter,
    hash >> 33n,
    BigInt.asIntN(12, s),
    BigInt.asUintN(12, s),
    i64(i - 5),
    u64(i - 5),
  ];
  results.forEach((result, at) => (out[i * results.length + at] = result));
  ints[i * 2] = +(s < u) + 2 * +(s === u) + 4 * +(u > -1n) + 8 * +(s < i) + 16 * +!s;
  ints[i * 2 + 1] = i32(s) + Number(u & 0xffn);
}

const [ss, us] = pairs(
  [0n, 1n, -1n, -7n, 2n ** 32n + 5n, 2n ** 63n - 1n, -(2n ** 63n)],
  [0n, 1n, 7n, 2n ** 32n, 2n ** 63n, 2n ** 64n - 1n],
);

export default [
  launch(
    '64-bit operators',
    wide,
    [ss.length],
    [
      new BigInt64Array(ss.length * 23),
      new Int32Array(ss.length * 2),
      BigInt64Array.from(ss),
      BigUint64Array.from(us),
    ],
  ),
];
