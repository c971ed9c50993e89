import { expect, test } from 'vitest';
import { analyse } from '../frontend/analyse.ts';

const PARAMS = `out: Global<f32>, bytes: Global<u8>, table: Constant<i32>, vectors: Global<f32x4>,
  picture: Image2D<'rgba8unorm'>, counts: Image2D<'r32uint'>, x: f32, n: i32, v: f32x4, p: i32x2`;

test.for([
  ['convert(f32x2, v)', 'TC2101', 'cannot turn f32x4 into f32x2'],
  ['convert(boolean, x)', 'TC2101', 'cannot make a boolean'],
  ["convert(u8, x, { rounding: 'even' })", 'TC2102', "'even' is not a valid rounding mode"],
  ['convert(u8, x, { sat: true })', 'TC2102', "'sat' is not a valid option"],
  ["convert(u8, x, 'up')", 'TC2102', 'must be an object'],
  ['bitcast(u64, x)', 'TC2101', 'f32 and u64 differ in size'],
  ['cross(v.xy, v.zw)', 'TC2101', 'not defined for f32x2'],
  ['any(v)', 'TC2101', 'needs a mask, not f32x4'],
  ['select(v, v, p)', 'TC2101', 'i32x2 cannot select from f32x4'],
  ['shuffle(v.xyz, p)', 'TC2101', 'f32x3 cannot be shuffled'],
  ['shuffle(v, v)', 'TC2101', 'holds integers, not f32x4'],
  ['upsample(x, n)', 'TC2101', 'cannot join f32 and i32'],
  ['vload4(0, vectors)', 'TC2103', 'buffer of f32x4'],
  ['vloadHalf(0, out)', 'TC2103', 'buffer of f32'],
  ['vstore2(v, 0, out)', 'TC2101', 'cannot store f32x4'],
  ['vstore4(v, 0, bytes)', 'TC2101', 'cannot store f32x4 in a buffer of u8'],
  ['vstore2(p, 0, table)', 'TC2103', 'cannot write to constant memory'],
  ['atomic.add(bytes, 0, 1)', 'TC2103', 'buffer of u8'],
  ['atomic.xor(out, 0, 1)', 'TC2103', 'buffer of f32'],
  ['atomic.add(table, 0, 1)', 'TC2103', 'constant memory'],
  ['atomic.add(new Int32Array(2), n, 1)', 'TC2103', 'private memory'],
  ["barrier('all')", 'TC2102', "'all' is not a valid kind of memory"],
  ['asyncWorkGroupCopy(out, 0, out, 4, 4)', 'TC2103', 'from global to global'],
  ['asyncWorkGroupCopy(local<i32>(4), 0, out, 0, 4)', 'TC2103', 'cannot copy f32 to i32'],
  ['readImage(picture, n)', 'TC2101', '2d image has no place of type i32'],
  ['readImage(picture, v.xy)', 'TC2101', 'need a sampler'],
  ["readImage(picture, p, { filter: 'linear' })", 'TC2101', 'needs float coordinates'],
  ["readImage(counts, v.xy, { filter: 'linear' })", 'TC2102', 'cannot be filtered'],
  ["readImage(picture, p, { addressing: 'wrap' })", 'TC2102', 'not a valid addressing mode'],
  ['writeImage(picture, v.xy, v)', 'TC2101', 'needs integer coordinates'],
  ['writeImage(picture, p, x)', 'TC2101', 'cannot store a f32'],
  ['writeImage(counts, p, v)', 'TC2101', 'cannot store a f32x4'],
])('%s is refused', ([call, code, text]) => {
  const { diagnostics } = analyse(`/** @kernel */ function k(${PARAMS}) { ${call}; }`);
  expect(diagnostics).toMatchObject([{ code, message: expect.stringContaining(text!) }]);
});
