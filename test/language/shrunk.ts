/** Faults that random kernels have found, each in its smallest form. */
import { bitcast, f32, globalId, i32, rint, round, type Global } from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';

const RESULTS = 4;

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
  out[at++] = mapped[x & 3]!;

  // The loop goes on over the array that it began with, whatever its variable is given.
  let items = [x, i, n, 1];
  const others = [n, 2, x, i];
  let digest = 0;
  for (const item of items) {
    items[x & 3]! ^= item + 1;
    digest = (digest * 31 + item) | 0;
    if (item & 1) items = others;
  }
  out[at++] = digest;
  if (x & 4) items = [i, 7, x, n];
  out[at] = items[0]! + 3 * items[3]!;
}

/** PoCL cannot round a constant NaN. @kernel */
function roundedConstants(out: Global<f32>) {
  let at = globalId.x * 24;
  for (const x of [f32(NaN), f32(-2.5), f32(-0.25), f32(3.5)]) {
    out[at++] = Math.floor(x);
    out[at++] = Math.ceil(x);
    out[at++] = Math.trunc(x);
    out[at++] = Math.round(x);
    out[at++] = rint(x);
    out[at++] = round(x);
  }
}

/** A literal meets the left side of `||` and `&&`, even where the build knows which side is chosen. @kernel */
function decidedChoices(out: Global<i32>) {
  out[0] = bitcast(i32, f32(NaN) || 1);
  out[1] = bitcast(i32, f32(2) && 3);
}

/** A variable that starts as an integer stays a float once it is given a rounded one. @kernel */
function roundedThenCounted(out: Global<f32>, xs: Global<f32>) {
  const i = globalId.x;
  let count = 0;
  if (i > 0) count = Math.floor(xs[i]!);
  count += 1;
  out[i] = count;
}

/** Comparing two elements reads neither. @kernel */
function identities(out: Global<i32>, cells: Global<{ a: i32 }>, n: i32) {
  out[0] = +(cells[n] === cells[0]);
}

export default [
  launch(
    'rounded, then counted',
    roundedThenCounted,
    [5],
    [new Float32Array(5), Float32Array.of(1, NaN, 1e12, -Infinity, -2.5)],
  ),
  launch('the identity of a missing element', identities, [1], [new Int32Array(1), [{ a: 1 }], 1], {
    fails: { message: /out of range/ },
  }),
  launch('decided choices', decidedChoices, [1], [new Int32Array(2)], {
    expected: (out: Int32Array) => out.set(new Int32Array(Float32Array.of(1, 3).buffer)),
  }),
  launch('rounded constants', roundedConstants, [17], [new Float32Array(17 * 24)]),
  launch('arrays', arrays, [19], [new Int32Array(19 * RESULTS), Int32Array.from(whole(5, 19)), 9]),
];
