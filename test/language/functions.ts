import * as dsl from 'tscompute/dsl';
import { launch } from '../support/case.ts';
import { clamp as limit, globalId, helpers, LIMITS, product, sumOf } from './imported/barrel.ts';
import type { f32, Global, i32 } from './imported/barrel.ts';
import { whole } from './imported/inputs.ts';

/** Names that mean something else in C, and helpers under other names. @kernel */
function kernel(half: Global<f32>, größe: Global<i32>, float4: dsl.f32) {
  const $a = dsl.globalId.x;
  const __x = { int: größe[$a]!, global: float4 };
  const dot = product(__x.int, __x.global) + helpers.OFFSET;
  const Math = { floor: (local: f32) => local + 1 };
  half[$a] =
    Math.floor(dot) + limit(__x.int, LIMITS.low, LIMITS.high) + sumOf(größe) + sumOf(größe, $a);
}

const twice = (f: () => void) => (f(), f());
const compose = (f: (x: number) => number, g: (x: number) => number) => (x: number) => g(f(x));
const halve = (x: number) => x / 2;
const sum = (...values: number[]) => values.reduce((a, b) => a + b, 0);

function divide(a: i32, b: i32): [quotient: i32, remainder: i32] {
  if (b === 0) return [0, a];
  return [Math.trunc(a / b), a % b];
}

function firstAbove(xs: Global<i32>, bound: i32): { at: i32; value: i32 } | undefined {
  for (let at = 0; at < xs.length; at++) if (xs[at]! > bound) return { at, value: xs[at]! };
  return undefined;
}

function scaled(x: f32, { by = 2, plus }: { by?: f32; plus?: f32 } = {}) {
  return x * by + (plus ?? 100);
}

function makeCounter(step: i32) {
  let count = 0;
  return {
    next: () => (count += step),
    peek() {
      return count;
    },
  };
}

/** @kernel */
const closures = (out: Global<f32>, xs: Global<i32>) => {
  const x = xs[globalId.x]!;
  let at = globalId.x * 10;
  function put(value: f32) {
    out[at++] = value;
  }
  let calls = 0;
  twice(() => twice(() => (calls += x)));
  put(calls);
  put(
    compose(
      halve,
      compose(halve, (y) => y + late()),
    )(x),
  );
  const [quotient, remainder] = divide(17, x);
  put(quotient * 100 + remainder);
  const hit = firstAbove(xs, x + 6);
  put(hit ? hit.at * 100 + hit.value : -1);
  put(hit?.at ?? -2);
  put(scaled(x) + scaled(x, { by: 3 }) + scaled(x, { plus: x }));
  const counter = makeCounter(x);
  for (let turn = 0; turn < (x & 3); turn++) counter.next();
  put(counter.peek());
  put(sum(x, ...[1, 2], 0.5));
  const steps = [halve, (y: number) => y * y, Math.abs];
  put(steps[(x + 30) % 3]!(x) + (x > 0 ? halve : Math.abs)(x));
  let piped = x;
  for (let step = 0; step < steps.length; step++) piped = steps[step]!(piped - step);
  put(piped);

  function late() {
    return x & 1;
  }
};

const xs = () => Int32Array.from([0, ...whole(2, 28)]);

export default [
  launch('names and imports', kernel, [29], [new Float32Array(29), xs(), 1.5]),
  launch('closures, tuples and optional values', closures, [29], [new Float32Array(290), xs()]),
];
