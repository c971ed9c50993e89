import { f32x2, f32x3, f32x4, f32x8, globalId, i32x4, u8x4 } from 'tscompute/dsl';
import type { f32, Global } from 'tscompute/dsl';
import { buffer, launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';

const UP = f32x3(0, 1, 0.5);
const CORNERS = [f32x2(1, 2), f32x2(-3, 4)];

/** @kernel */
function vectors(
  floats: Global<f32x4>,
  ints: Global<i32x4>,
  bytes: Global<u8x4>,
  lanes: Global<f32>,
  shift: f32x2,
) {
  const i = globalId.x;
  const v = floats[i]!;
  const n = ints[i]!;
  let turning = f32x2(v.xy);
  for (let turn = 0; turn < i % 3; turn++) turning = f32x2(-turning.y, turning.x);
  const wide = f32x8(v, turning, CORNERS[i & 1]!);
  floats[i] = f32x4(v.wzyx * 2 + f32x4(UP, i) - (v.x > 0 ? f32x4(shift, shift) : f32x4(1)) / 4);
  ints[i] = i32x4(((n * n.xxyy) >> 1) + (n % 3) + Math.floor(n / 2) + i32x4(v));
  bytes[i] = u8x4(bytes[i]! * 3 + 1);
  lanes[i] = wide.hi.even.x + 10 * wide.s5 + 100 * wide.odd.w + Math.abs(v.lo.y);
}

type Rows = number[][];

function expected(floats: Rows, ints: Rows, bytes: Rows, lanes: Float32Array, shift: number[]) {
  floats.forEach((v, i) => {
    const n = ints[i]!;
    let [x, y] = v as [number, number];
    for (let turn = 0; turn < i % 3; turn++) [x, y] = [-y, x];
    const offset = [0, 1, 0.5, i];
    floats[i] = v.map((_, k) => v[3 - k]! * 2 + offset[k]! - (v[0]! > 0 ? shift[k & 1]! : 1) / 4);
    ints[i] = n.map(
      (each, k) =>
        (((each * n[k >> 1]!) >> 1) + (each % 3) + Math.floor(each / 2) + Math.trunc(v[k]!)) | 0,
    );
    bytes[i] = bytes[i]!.map((each) => (each * 3 + 1) & 255);
    lanes[i] = x + 10 * y + 100 * (i & 1 ? 4 : 2) + Math.abs(v[1]!);
  });
}

const rows = (seed: number, map: (x: number) => number) =>
  Array.from({ length: 21 }, (_, at) => whole(seed + at, 4, 100).map(map));

export default [
  launch(
    'operators, constructors and swizzles',
    vectors,
    [21],
    [
      buffer(
        f32x4,
        rows(1, (x) => x / 2),
      ),
      buffer(
        i32x4,
        rows(50, (x) => x),
      ),
      buffer(
        u8x4,
        rows(90, (x) => x + 120),
      ),
      new Float32Array(21),
      [3, -5],
    ],
    { expected },
  ),
];
