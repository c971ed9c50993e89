import { globalId, i16, i32, i8, u16, u32, u8, type f32, type Global } from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { pairs, SIGNED, UNSIGNED } from './imported/inputs.ts';

/** @kernel */
function signed(out: Global<i32>, as: Global<i32>, bs: Global<i32>) {
  const [a, b] = [as[globalId.x]!, bs[globalId.x]!];
  let at = globalId.x * 24;
  const put = (value: i32) => (out[at++] = value);
  put(a + b);
  put(a - b);
  put(Math.imul(a, b));
  put(-a);
  put(a & b);
  put(a | b);
  put(a ^ b);
  put(~a);
  put(a << b);
  put(a >> b);
  put(a >>> b);
  put(a % b);
  put(Math.floor(a / b));
  put(Math.ceil(a / b));
  put(Math.trunc(a / b));
  put((a / b) | 0);
  put(~~(a / b));
  put(Math.floor(a / 4));
  put(Math.floor(a / -3));
  put(a % 4294967296);
  put(+(a >>> 0 > 2 ** 31) + 2 * +(a < 3e9) + 4 * +(a === b) + 8 * +(a < 2.5) + 16 * +!a);
  put(a && b);
  put(a || b);
  put((a & 255) ** 3);
}

/** Signed and unsigned operands meet by their values. @kernel */
function mixed(out: Global<i32>, floats: Global<f32>, ss: Global<i32>, us: Global<u32>) {
  const [s, u] = [ss[globalId.x]!, us[globalId.x]!];
  let at = globalId.x * 12;
  const put = (value: i32) => (out[at++] = value);
  put(+(s < u) + 2 * +(s <= u) + 4 * +(s === u) + 8 * +(s !== u) + 16 * +(u > s) + 32 * +(-1 < u));
  put(s % u);
  put(u % s);
  put(Math.floor(s / u));
  put(Math.floor(u / s));
  put(Math.ceil(s / u));
  put(Math.ceil(u / s));
  put((u / s) | 0);
  put(Math.ceil(u / 7));
  put(+(Math.trunc(u / (s | 1)) > 5));
  put(Math.max(s, u));
  put(Math.min(s, u));

  // One variable that is signed on some paths and unsigned on others.
  let either = u;
  if (s & 1) either = either ^ s;
  floats[globalId.x * 3] = either;
  floats[globalId.x * 3 + 1] = s & 2 ? s : u;
  let total = 0;
  total += u;
  floats[globalId.x * 3 + 2] = total;
}

/** @kernel */
function narrow(
  out: Global<i32>,
  bytes: Global<u8>,
  tiny: Global<i8>,
  words: Global<u16>,
  shorts: Global<i16>,
  xs: Global<i32>,
) {
  const i = globalId.x;
  const x: number = xs[i]!;
  bytes[i] = x;
  tiny[i] = x;
  words[i] = x;
  shorts[i] = x;
  out[i * 5] = bytes[i]! * tiny[i]! - words[i]! + shorts[i]!;
  out[i * 5 + 1] = u8(x) + i8(x) + u16(x) + i16(x) + i32(u32(x));
  out[i * 5 + 2] = ++bytes[i]!;
  out[i * 5 + 3] = tiny[i]! -= 200;
  let grown = bytes[i]!;
  grown += 300;
  out[i * 5 + 4] = grown;
}

/** What differs from JavaScript by design: declared types wrap. @kernel */
function wrapping(out: Global<i32>, a: i32, u: u32, zero: i32) {
  let small: u8 = 250;
  small += 10;
  const results = [
    +(a + a < 0),
    a * a,
    +(u + 1 === 0),
    +(zero - u === 1),
    small,
    i32(a / zero),
    u32(-7 / (zero + 2)),
    Math.floor(7 / 0),
    7 % 0,
    Math.floor(-7 / 2),
    -7 % 2,
    (-7 / 2) | 0,
    Math.floor(16777217 / 1),
    Math.trunc(-(2 ** 31) / -1),
    0xffffffff,
  ];
  results.forEach((result, at) => (out[at] = result));
}

const [as, bs] = pairs(SIGNED, SIGNED);
const [ss, us] = pairs(SIGNED, UNSIGNED);
const xs = [...SIGNED, 127, 128, 255, 256, -129, 65535, 40000];
const ints = (length: number) => new Int32Array(length);
const { length } = xs;

export default [
  launch(
    'signed operators',
    signed,
    [as.length],
    [ints(as.length * 24), Int32Array.from(as), Int32Array.from(bs)],
  ),
  launch(
    'signed with unsigned',
    mixed,
    [ss.length],
    [
      ints(ss.length * 12),
      new Float32Array(ss.length * 3),
      Int32Array.from(ss),
      Uint32Array.from(us),
    ],
  ),
  launch(
    'narrow integers',
    narrow,
    [length],
    [
      ints(length * 5),
      new Uint8Array(length),
      new Int8Array(length),
      new Uint16Array(length),
      new Int16Array(length),
      Int32Array.from(xs),
    ],
  ),
  launch('wrapping and zero divisors', wrapping, [1], [ints(15), 2 ** 31 - 1, 2 ** 32 - 1, 0], {
    expected: (out: Int32Array) =>
      out.set([1, 1, 1, 1, 4, 0, -3, 0, 0, -4, -1, -3, 16777217, -(2 ** 31), -1]),
  }),
];
