/** Cases that the language tests must not let pass, each named by what the complaint must say. */
import { globalId, type f32, type Global, type i32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';

/** @kernel */
function negate(xs: Global<f32>) {
  xs[globalId.x] = -xs[globalId.x]!;
  if (globalId.x === 2) console.log('third');
}

/** @kernel */
function collide(xs: Global<i32>) {
  xs[0] = globalId.x;
}

const leaves = (value: number) => (xs: Float32Array) => xs.fill(value);
const threeUlpsOff = leaves(-1 - 3 * 2 ** -23);

export default [
  launch('is -0, expected 0', negate, [1], [Float32Array.of(0)], { expected: leaves(0) }),
  launch('is -1, expected', negate, [1], [Float32Array.of(1)], { expected: threeUlpsOff, ulps: 2 }),
  launch('is NaN, expected 1', negate, [1], [Float32Array.of(NaN)], {
    expected: leaves(1),
    absolute: Infinity,
  }),
  launch('must end in a KernelError', negate, [1], [Float32Array.of(1)], { fails: { index: 1 } }),
  launch('index: 7', negate, [2], [Float32Array.of(1)], { fails: { index: 7 } }),
  launch('out of range', negate, [2], [Float32Array.of(1)]),
  launch('third', negate, [3], [new Float32Array(3)]),
  launch('race', collide, [2], [new Int32Array(1)]),
];
