import { globalId, type Global, type i32 } from 'tscompute/dsl';
import { launch, seeded } from '../support/case.ts';

/** Leaving an `if` must not revive lanes that broke, continued or returned. @kernel */
function exits(out: Global<i32>, xs: Global<i32>, rounds: i32) {
  const i = globalId.x;
  const v = xs[i]!;
  let total = 0;
  let last = -1;
  outer: for (let a = 0; a < rounds; a++) {
    if (v % 7 === a) continue;
    for (let b = 0; b < (v + a) % 5; b++) {
      if ((v & 1) === 0) {
        if (b === 2) continue outer;
        if (total > 40) break;
        total += b;
      } else if (v > 80 && a === 3) {
        if (b === 1) break outer;
        out[i] = -total;
        if (v > 90) return;
      }
      total += 3;
    }
    last = a;
  }
  out[i]! += total * 100 + last;
}

function firstAbove(xs: Global<i32>, from: i32, limit: i32): i32 {
  for (let k = 0; k < 12; k++) if (xs[(from + k * k) % xs.length]! > limit) return k;
  return -1;
}

/** Counters are uniform inside a loop that lanes leave at different times, and vary after it. @kernel */
function counters(out: Global<i32>, xs: Global<i32>, rounds: i32) {
  const i = globalId.x;
  let k = 0;
  let cursor = i;
  while (k < rounds && xs[k]! < xs[i]!) {
    k++;
    cursor += 2;
  }
  let previous: i32;
  let current = 1;
  do {
    previous = current;
    current += xs[i]! + 1;
  } while (current < 90);
  let kind = 0;
  switch (xs[i]! & 3) {
    case 0:
      kind += 1;
    // falls through
    case 1:
      if (i > 20) break;
      kind += 2;
    // falls through
    default:
      kind += 4;
  }
  out[i] = xs[k]! + 100 * cursor + 10000 * previous + (firstAbove(xs, i, 85) << 20) + (kind << 26);
}

/** Lanes that are not running must not load, divide or fail a check. @kernel */
function deadLanes(out: Global<i32>, xs: Global<i32>, none: Global<i32>, zero: i32) {
  const i = globalId.x;
  let result = i < xs.length && xs[i]! > 50 ? 1 : 0;
  if (i >= 30 && i - 30 < xs.length) result += xs[i - 30]!;
  if (i > 1000) result += none[0]! + none[i]! + (i % zero);
  const d = (i % 3) - 1;
  if (d !== 0) result += (1000 / d) | 0;
  const wild = i & 1 ? i >> 2 : -1000000 * i - 1;
  if (wild >= 0) result += xs[wild]!;
  out[i] = result;
}

/** @kernel */
function printsSome(xs: Global<i32>) {
  const i = globalId.x;
  if (i % 19 === 3) console.log(i, xs[i]! >= 0 ? 1 : 0);
}

/** @kernel */
function privateArrays(out: Global<i32>, xs: Global<i32>, n: i32) {
  const i = globalId.x;
  const sorted = new Int32Array(6);
  const common = new Int32Array(6);
  for (let k = 0; k < n; k++) {
    common[k] = k * k;
    const value = xs[(i + 5 * k) % xs.length]!;
    let at = k;
    for (; at > 0 && sorted[at - 1]! > value; at--) sorted[at] = sorted[at - 1]!;
    sorted[at] = value;
  }
  if (i & 2) sorted[n - 1] = common[i % n]!;
  out[i] = sorted[1]! + 100 * sorted[n - 1]! + 10000 * sorted[i % n]! + common[n - 2]!;
}

const random = (length: number) => {
  const next = seeded(length);
  return Int32Array.from({ length }, () => next() * 100);
};

export default [
  launch('exits', exits, [131], [new Int32Array(131), random(131), 6]),
  launch('counters', counters, [131], [new Int32Array(131), random(131), 9]),
  launch('dead lanes', deadLanes, [83], [new Int32Array(83), random(21), new Int32Array(0), 0]),
  launch('only running lanes print', printsSome, [50], [random(50)], {
    prints: ['3 1', '22 1', '41 1'],
  }),
  launch('private arrays', privateArrays, [67], [new Int32Array(67), random(67), 6]),
];
