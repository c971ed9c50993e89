/** Faults that random kernels have found, each in its smallest form. */
import { globalId, type Global, type i32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';

const RESULTS = 2;

/** @kernel */
function arrays(out: Global<i32>, xs: Global<i32>, n: i32) {
  const i = globalId.x;
  const x = xs[i]!;
  let at = i * RESULTS;
  // The array that joins two branches must be filled after they have run.
  out[at++] = (i & 1 ? [i, i - 1, n, n] : [4, 4, 24 - i, i])[x & 3]!;

  let mapped = new Int32Array(4);
  if (x > 0) {
    mapped = mapped.map((each, k) => each ^ k);
    mapped.slice()[i & 3]! ^= x;
  }
  out[at] = mapped[x & 3]!;
}

export default [
  launch('arrays', arrays, [19], [new Int32Array(19 * RESULTS), Int32Array.from(whole(5, 19)), 9]),
];
