import { globalId, type f32, type Global, type i32, type u8 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';
import { map, reduce } from './imported/templates.ts';

/** @kernel */
function scale<T extends number>(xs: Global<T>, by: T) {
  xs[globalId.x] = (xs[globalId.x]! * by) as T;
}

/** A template that uses a template. @kernel */
const polynomial = (coefficients: readonly number[], clip?: { above: number }) =>
  map<i32, f32>((x) => {
    const y = coefficients.reduce((total, c) => total * x + c);
    return clip ? Math.min(y, clip.above) : y;
  });

const ABOVE = 40;
const largest = reduce((a: i32, b: i32) => Math.max(a, b), { atLeast: 5 });
const xs = () => Int32Array.from(whole(5, 24, 9));

export default [
  launch('a generic kernel', scale<u8>, [3], [Uint8Array.of(1, 100, 255), 3]),
  launch(
    'numbers and objects as arguments',
    polynomial([0.5, -2, 3], { above: ABOVE }),
    [24],
    [new Float32Array(24), xs()],
  ),
  launch(
    'an object of kernels, with an inferred type',
    largest.groups,
    [24],
    [new Int32Array(3), xs()],
    {
      expected: (out: Int32Array, xs: Int32Array) =>
        out.set([0, 8, 16].map((at) => Math.max(...xs.slice(at, at + 8)))),
    },
  ),
];
