/* eslint-disable no-fallthrough */
import { boolean, globalId, type f32, type Global, type i32 } from 'tscompute/dsl';
import { buffer, launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';

enum Kind {
  Low = -1,
  Zero,
  High = 4,
}

function collatz(n: i32): i32 {
  for (let steps = 0; ; steps++) {
    if (n <= 1) return steps;
    if (steps > 20) break;
    n = n % 2 ? 3 * n + 1 : n >> 1;
  }
  return -1;
}

function nameOf(kind: Kind): i32 {
  switch (kind) {
    case Kind.Low:
      return 10;
    case Kind.Zero:
      return 20;
    case Kind.High:
      return 30;
  }
}

/** @kernel */
function loops(out: Global<i32>, xs: Global<i32>) {
  const i = globalId.x;
  const x = xs[i]!;
  let sum = 0;
  outer: for (let a = 0, b = 9; a < b; a++, b--) {
    let c = x;
    while (c < 8) {
      c += 3;
      if (c === a) continue outer;
      if (c === 2 * b - 9) break outer;
      if (c % 4 === 0) continue;
      sum += c * a;
    }
    sum++;
  }
  out[i * 4] = sum;
  let left = x;
  do {
    left -= 5;
    if (left === 3) continue;
    sum ^= left;
  } while (left > 0);
  found: {
    for (const each of xs) if (each === x + 1) break found;
    sum = -sum;
  }
  out[i * 4 + 1] = sum;
  for (const step of [1, 2, 3]) {
    if (x === step) continue;
    if (x === -step) break;
    sum = sum * 2 + step;
  }
  out[i * 4 + 2] = sum + collatz(x);
  if (x % 3 === 0) return;
  {
    const x = 7;
    out[i * 4 + 3] = x;
  }
}

/** @kernel */
function switches(out: Global<i32>, xs: Global<i32>) {
  const i = globalId.x;
  const x = xs[i]! % 8;
  let trace = 0;
  for (let turn = 0; turn < 2; turn++) {
    switch (x + turn) {
      case 0:
      case 1:
        trace += 1;
      case 2:
        trace += 10;
        if (turn) break;
      default:
        trace += 100;
      case 3:
        trace += 1000;
        break;
      case 4:
        continue;
      case -2:
        trace += 10000;
    }
    trace *= 2;
  }
  let tested = 0;
  switch (x) {
    case tested++:
      trace += 3;
      break;
    case (tested += 2):
      trace += 5;
      break;
    case i:
      trace += 7;
  }
  switch (true) {
    case x < 0:
      tested += 50;
      break;
    case x < 3:
      tested += 60;
  }
  out[i * 2] = trace;
  out[i * 2 + 1] = tested + nameOf(x < 0 ? Kind.Low : x ? Kind.High : Kind.Zero);
}

/** Every operand has an effect that the others can see. @kernel */
function order(out: Global<i32>, cells: Global<i32>, xs: Global<i32>) {
  const i = globalId.x;
  let n = xs[i]!;
  let at = i * 12;
  const bump = () => (n += 3);
  const poke = (value: i32) => (cells[i] = value);
  const three = (a: i32, b: i32, c = bump()) => a * 100 + b * 10 + c;
  out[at++] = n + bump() + n;
  out[at++] = n++ - n-- * ++n;
  out[at++] = cells[i]! + poke(n) + cells[i]!;
  out[at++] = three(n, bump(), n) + three(n, n);
  out[at] = at++ - i;
  n += bump();
  cells[i]! += poke(5);
  out[at++] = n > 9 && bump() > 20 ? n : (bump(), -n);
  out[at++] = n % 2 || bump();
  let flag = n & 3;
  flag ||= bump();
  flag &&= n;
  cells[i] &&= flag + 1;
  out[at++] = flag;
  let [a, b] = [n, bump()];
  [a, b] = [b, a + b];
  out[at++] = a * 3 + b;
  const { p, q: [r, s = 4] = [1] } = { p: n++, q: [n++] };
  out[at++] = p * 100 + r! * 10 + s;
  out[at] = a = b = n <<= 2;
  out[at + 1] = a + b;
}

/** @kernel */
function guarded(out: Global<boolean>, floats: Global<f32>, xs: Global<f32>, invert: boolean) {
  const i = globalId.x;
  out[i] = (i < xs.length && xs[i]! > 0) !== invert;
  floats[i] = i >= xs.length || !xs[i] ? -1 : xs[i];
  let run = 0;
  while (i + run < xs.length && xs[i + run]! < 5) run++;
  floats[i] += out[i] ? run : 0.5;
}

const xs = () => Int32Array.from({ length: 41 }, (_, at) => at - 14);

export default [
  launch('loops and their exits', loops, [41], [new Int32Array(41 * 4), xs()]),
  launch('switch', switches, [41], [new Int32Array(41 * 2), xs()]),
  launch('the order of operands', order, [41], [new Int32Array(41 * 12), xs(), xs()]),
  launch(
    'short circuits read nothing past the end',
    guarded,
    [37],
    [
      buffer(boolean, Array(37).fill(false)),
      new Float32Array(37),
      Float32Array.from(whole(1, 21, 6)),
      true,
    ],
  ),
];
