import { f32x3, globalId, layoutOf } from 'tscompute/dsl';
import type { Constant, f32, f64, FixedArray, Global, i16, i32, u8 } from 'tscompute/dsl';
import { buffer, launch } from '../support/case.ts';
import { whole } from './imported/inputs.ts';

interface Point<T = f32> {
  x: T;
  y: T;
}

interface Body extends Point {
  id: i32;
  speed: Point;
}

function nudge(point: Point, by: f32) {
  point.x += by;
}

function nearer(a: Body, b: Body) {
  if (Math.abs(a.x) < Math.abs(b.x)) return a;
  return b;
}

/** Each work-item owns four bodies. @kernel */
function references(bodies: Global<Body>, out: Global<f32>) {
  const base = globalId.x * 4;
  let at = base;
  const first = bodies[at++]!;
  first.y += 1;
  nudge(first.speed, 2);
  const copy = { ...bodies[at]!, id: -1 };
  const deep = structuredClone(first);
  copy.x = 99;
  deep.speed.x += 1;
  bodies[at]!.y = 7;
  nearer(first, bodies[at]!).id += 1000;
  for (let k = base; k < base + 4; k++) {
    const { speed } = bodies[k]!;
    speed.y *= 2;
  }
  out[globalId.x] =
    copy.x + copy.y + copy.id + deep.speed.x * deep.speed.y + first.y + bodies[base]!.speed.x;
}

/** @kernel */
function sorting(bodies: Global<Body>) {
  const base = globalId.x * 4;
  for (let end = base + 3; end > base; end--) {
    for (let k = base; k < end; k++) {
      if (bodies[k]!.x <= bodies[k + 1]!.x) continue;
      const held = bodies[k]!;
      bodies[k] = bodies[k + 1]!;
      bodies[k + 1] = held;
    }
  }
  [bodies[base], bodies[base + 3]] = [bodies[base + 3]!, bodies[base]!];
  bodies[base]!.id += 100;
  const { speed } = bodies[base + 1]!;
  bodies[base + 1]!.speed = { x: speed.y, y: speed.x };
  bodies[base + 2] = { ...bodies[base + 2]!, x: speed.x };
}

const times = (a: Point<number>, b: Point<number>) => ({
  x: a.x * b.x - a.y * b.y,
  y: a.x * b.y + a.y * b.x,
});

/** @kernel */
function privateStructs(out: Global<Point>, points: Constant<Point>, turn: Readonly<Point<i32>>) {
  const i = globalId.x;
  let z = { x: 1, y: 0 };
  let trail = 0;
  for (let step = 0; step < i % 4; step++) {
    const before = z;
    z = times(z, step & 1 ? turn : points[i]!);
    z.y += 0.5;
    trail += before.x;
  }
  let best = points[0]!;
  for (const point of points) if (point.y > best.y && point.x < i) best = point;
  const [a, b] = [
    { x: 1, y: 2 },
    { x: 3, y: 4 },
  ];
  const alias = a;
  nudge(i & 1 ? alias : b, best.y);
  out[i] = { x: z.x + trail, y: z.y + a.x * 10 + b.x };
}

interface Packed {
  flag: u8;
  direction: f32x3;
  precise: f64;
  inner: { on: boolean; level: i16 };
  history: FixedArray<i16, 20>;
  corners: [Point<u8>, Point<u8>];
}

/** @kernel */
function layouts(out: Global<Packed>, source: Global<Packed>, extra: Packed) {
  const i = globalId.x;
  const { flag, direction, precise, inner, history, corners } = source[i]!;
  const target = out[i]!;
  target.flag = flag + extra.flag;
  target.direction = f32x3(direction.zy, extra.direction.x);
  target.precise = precise + extra.precise;
  target.inner = { on: inner.on !== extra.inner.on, level: inner.level };
  for (let at = 0; at < history.length; at++)
    target.history[at] = history[19 - at]! + extra.history[(at + i) % 20]!;
  target.corners[i & 1]!.y = corners[1].x + extra.corners[0].y;
}

const numbers = whole(4, 400, 9);
const point = (at: number) => ({ x: numbers[at]!, y: numbers[at + 100]! });
const many = <T>(length: number, make: (at: number) => T) =>
  Array.from({ length }, (_, at) => make(at));
const bodies = () =>
  buffer(
    layoutOf<Body>(),
    many(76, (id) => ({ ...point(id), id, speed: point(id + 200) })),
  );
const points = (from: number) =>
  buffer(
    layoutOf<Point>(),
    many(19, (at) => point(from + at)),
  );
const packed = (at: number) => ({
  flag: at,
  direction: [at, 0.5, -at],
  precise: at / 3,
  inner: { on: at % 3 === 0, level: -at },
  history: numbers.slice(at, at + 20),
  corners: [
    { x: at, y: 1 },
    { x: 2 * at, y: 3 },
  ],
});

export default [
  launch('references change the buffer', references, [19], [bodies(), new Float32Array(19)]),
  launch('swaps', sorting, [19], [bodies()]),
  launch('structs in variables', privateStructs, [19], [points(0), points(50), { x: 2, y: -1 }]),
  launch(
    'every kind of field',
    layouts,
    [19],
    [
      buffer(
        layoutOf<Packed>(),
        many(19, () => packed(0)),
      ),
      buffer(layoutOf<Packed>(), many(19, packed)),
      packed(30),
    ],
  ),
];
