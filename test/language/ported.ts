/** Idioms of plain JavaScript loops: values that may be missing, picked structs, sorts and hashes. */
import { globalId, layoutOf } from 'tscompute/dsl';
import type { f32, Global, i32, u32 } from 'tscompute/dsl';
import { buffer, launch, seeded } from '../support/case.ts';

interface Boid {
  x: f32;
  hits: i32;
}

enum Kind {
  Air,
  Water,
  Rock,
}

const COST: Record<Kind, number> = { [Kind.Air]: 1, [Kind.Water]: 20, [Kind.Rock]: 300 };

function above(boid: Boid, bound: f32) {
  return boid.x > bound ? { gap: boid.x - bound } : null;
}

/** Each work-item owns four boids and four results. @kernel */
function missing(boids: Global<Boid>, out: Global<f32>) {
  const base = globalId.x * 4;
  let first: number | undefined;
  let closest = null;
  let last;
  const state = { seen: null as number | null };
  for (let at = base; at < base + 4; at++) {
    const hit = above(boids[at]!, 20);
    if (hit) first ??= at - base;
    if (hit !== null && (closest === null || hit.gap < closest.gap)) closest = hit;
    last = hit?.gap;
    state.seen = hit ? at : null;
  }
  out[base] = first ?? -1;
  out[base + 1] = closest ? closest.gap : -1;
  out[base + 2] = last === undefined ? -1 : last;
  out[base + 3] = state.seen ?? -1;
}

/** @kernel */
function picked(boids: Global<Boid>) {
  const base = globalId.x * 4;
  const me = boids[base + (globalId.x & 3)]!;
  let leader = boids[base]!;
  let follower: Boid | null = null;
  for (let at = base; at < base + 4; at++) {
    const other = boids[at]!;
    if (other.x > leader.x) leader = other;
    if (other !== me && other.x < me.x && (!follower || other.x > follower.x)) follower = other;
  }
  leader.hits += leader === me ? 100 : 1;
  if (follower) follower.hits += 10;
  me.x += leader.hits;
}

/** @kernel */
function sorted(xs: Global<f32>) {
  const base = globalId.x * 4;
  const window = [0, 1, 2, 3].map((at) => xs[base + at]!);
  const typed = Float32Array.of(window[0]!, NaN, 0, -0).sort();
  window.sort((a, b) => Math.floor(b / 8) - Math.floor(a / 8));
  window.forEach((value, at) => (xs[base + at] = globalId.x & 1 ? value : typed[at]!));
  if (!typed.includes(NaN)) xs[base] = 1000;
}

const MASK = (1n << 64n) - 1n;

/** @kernel */
function hashed(out: Global<u32>) {
  const base = globalId.x * 4;
  let z = BigInt(globalId.x - 5);
  z = (z * 0x9e3779b97f4a7c15n) & MASK;
  z = ((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n) & MASK;
  z ^= z >> 31n;
  out[base] = Number(z % 1000n);
  out[base + 1] = Number(z >> 40n);
  out[base + 2] = Math.round(((globalId.x % 2 ** 32) / 4) * 10);
  out[base + 3] = COST[(globalId.x % 3) as Kind] + Object.keys(Kind).length + parseInt('101', 2);
}

const next = seeded(7);
const numbers = Array.from({ length: 76 }, () => Math.floor(next() * 40) - 10);
const boids = () =>
  buffer(
    layoutOf<Boid>(),
    numbers.map((x) => ({ x, hits: 0 })),
  );

export default [
  launch('variables without a value', missing, [19], [boids(), new Float32Array(76)]),
  launch('a variable refers to the element that a loop picks', picked, [19], [boids()]),
  launch(
    'sorts are stable, with -0 first and NaN last',
    sorted,
    [19],
    [Float32Array.from(numbers)],
  ),
  launch('bigint masks, large literals and enums', hashed, [19], [new Uint32Array(76)]),
];
