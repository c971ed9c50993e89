/** Built-ins on whole vectors: geometry, masks, shuffles, and loads and stores. */
import { ok } from 'node:assert/strict';
import * as dsl from 'tscompute/dsl';
import { f16, f32x2, f32x3, f32x4, globalId, i32, i32x4, u32x4, u8x4 } from 'tscompute/dsl';
import type { f32, Global, u8 } from 'tscompute/dsl';
import { checkEach, group } from '../builtins/float-cases.ts';
import { halfValue, roundFloat } from '../builtins/rounding.ts';
import { buffer, launch, seeded } from '../support/case.ts';

type Components = number[];
const random = seeded(3);
const COUNT = 37;

const CALLS: [string, (p: f32x4, q: f32x4) => number][] = [
  ['length', (p) => f32x4(dsl.length(p), dsl.length(p.xyz), dsl.length(p.xy), dsl.length(p.x))],
  ['normalize', (p) => dsl.normalize(p)],
  ['distance', (p, q) => f32x4(dsl.distance(p, q), dsl.fastDistance(p, q), dsl.fastLength(p), 0)],
  ['fastNormalize', (p) => dsl.fastNormalize(p)],
  ['dot', (p, q) => f32x4(dsl.dot(p, q), dsl.dot(p.xy, q.zw), dsl.dot(p.x, q.x), dsl.dot(p, 2))],
  ['cross', (p, q) => dsl.cross(p, q)],
  ['mix and mad', (p, q) => f32x4(dsl.mix(p.xy, q.xy, 0.25), dsl.mad(p.zw, q.z, q.w))],
  ['smoothstep and step', (p, q) => f32x4(dsl.smoothstep(-0.5, 0.5, p.xy), dsl.step(q.x, p.zw))],
  ['tuples', (p) => f32x4(...dsl.sincos(p.x), dsl.modf(f32x2(p.zw * 4))[0])],
  ['masks', (p, q) => f32x4(dsl.isless(p, q))],
  [
    'any and all',
    (p, q) => f32x4(dsl.any(dsl.isless(p.xy, q.xy)), dsl.all(dsl.signbit(p.xy)), 0, 0),
  ],
  ['select', (p, q) => dsl.select(p, q, u8x4(0x7f, 0x80, dsl.isless(p.zw, q.zw)))],
  ['bitselect', (p, q) => dsl.bitselect(p, q, f32x4(-0))],
  ['shuffle', (p, q) => dsl.shuffle(p, i32x4(q * 20))],
  ['shuffle2', (p, q) => dsl.shuffle2(p, q, u32x4(7, 8, i32(q.x * 20), 2))],
  [
    'native',
    (p) => f32x4(dsl.nativeSin(p.x), dsl.nativeCos(p.y), dsl.nativeTan(p.z), dsl.nativeExp(p.w)),
  ],
  [
    'native powers',
    (p) =>
      f32x4(
        dsl.nativeExp2(p.x),
        dsl.nativeExp10(p.y),
        dsl.nativePowr(2 + p.z, p.w),
        dsl.nativeSqrt(2 + p.x),
      ),
  ],
  [
    'native logarithms',
    (p) =>
      f32x4(
        dsl.nativeLog(2 + p.x),
        dsl.nativeLog2(2 + p.y),
        dsl.nativeLog10(2 + p.z),
        dsl.nativeRsqrt(2 + p.w),
      ),
  ],
  [
    'half and divisions',
    (p) =>
      f32x4(
        dsl.halfExp(p.x),
        dsl.halfRsqrt(2 + p.y),
        dsl.halfRecip(2 + p.z),
        dsl.nativeDivide(p.w, 2 + p.x),
      ),
  ],
];

/** @kernel */
function evaluate(out: Global<f32x4>, ps: Global<f32x4>, qs: Global<f32x4>, which: i32) {
  const i = globalId.x;
  const [p, q] = [ps[i]!, qs[i]!];
  let result = p;
  for (const [position, [, call]] of CALLS.entries()) {
    if (position === which) result = f32x4(call(p, q));
  }
  out[i] = result;
}

const sum = (values: Components) => values.reduce((total, each) => total + each);
const apart = (p: Components, q: Components) => Math.hypot(...p.map((each, k) => each - q[k]!));
const whole = (x: number) => Math.trunc(Math.fround(x * 20));
const smooth = (t: number) => (t < 0 ? 0 : t > 1 ? 1 : t * t * (3 - 2 * t));

function unit(p: Components): Components {
  const isInfinite = (each: number) => Math.abs(each) === Infinity;
  const v = p.some(isInfinite)
    ? p.map((each) => (isInfinite(each) ? Math.sign(each) : 0 * each))
    : p;
  return v.every((each) => each === 0) ? v : v.map((each) => each / Math.hypot(...v));
}

type Four = [number, number, number, number];
const DEFINITIONS: Record<string, (p: Four, q: Four) => Components> = {
  length: (p) => [4, 3, 2, 1].map((width) => Math.hypot(...p.slice(0, width))),
  normalize: unit,
  distance: (p, q) => [apart(p, q), apart(p, q), Math.hypot(...p), 0],
  fastNormalize: unit,
  dot: (p, q) => [
    sum(p.map((each, k) => each * q[k]!)),
    p[0] * q[2] + p[1] * q[3],
    p[0] * q[0],
    2 * sum(p),
  ],
  cross: ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x, 0],
  'mix and mad': (p, q) => [
    0.75 * p[0] + 0.25 * q[0],
    0.75 * p[1] + 0.25 * q[1],
    p[2] * q[2] + q[3],
    p[3] * q[2] + q[3],
  ],
  'smoothstep and step': (p, q) => [
    smooth(p[0] + 0.5),
    smooth(p[1] + 0.5),
    +(p[2] >= q[0]),
    +(p[3] >= q[0]),
  ],
  tuples: (p) => [Math.sin(p[0]), Math.cos(p[0]), (p[2] * 4) % 1, (p[3] * 4) % 1],
  masks: (p, q) => p.map((each, k) => (each < q[k]! ? -1 : 0)),
  'any and all': (p, q) => [+(p[0] < q[0] || p[1] < q[1]), +(p[0] < 0 && p[1] < 0), 0, 0],
  select: (p, q) => [p[0], q[1], Math.max(p[2], q[2]), Math.max(p[3], q[3])],
  bitselect: (p, q) => p.map((each, k) => Math.abs(each) * (q[k]! < 0 ? -1 : 1)),
  shuffle: (p, q) => q.map((each) => p[whole(each) & 3]!),
  shuffle2: (p, q) => [q[3], p[0], [...p, ...q][whole(q[0]) & 7]!, p[2]],
  native: (p) => [Math.sin(p[0]), Math.cos(p[1]), Math.tan(p[2]), Math.exp(p[3])],
  'native powers': (p) => [2 ** p[0], 10 ** p[1], (2 + p[2]) ** p[3], Math.sqrt(2 + p[0])],
  'native logarithms': (p) => [
    Math.log(2 + p[0]),
    Math.log2(2 + p[1]),
    Math.log10(2 + p[2]),
    (2 + p[3]) ** -0.5,
  ],
  'half and divisions': (p) => [
    Math.exp(p[0]),
    (2 + p[1]) ** -0.5,
    1 / (2 + p[2]),
    p[3] / (2 + p[0]),
  ],
};

const drawVector = (scale = 1) => [0, 0, 0, 0].map(() => Math.fround((2 * random() - 1) * scale));
const EXTREMES = [
  ...[1e38, 1e25, 1e19, 1e-15, 1e-19, 1e-25, 1e-35].map(drawVector),
  [1e30, -1e-3, 3, 0],
  [Infinity, 1, -Infinity, -2],
  [1, NaN, 0, 0],
];

const vectorCases = CALLS.map(([name], which) => {
  const isCareful = name === 'length' || name === 'normalize';
  const ps = [
    [0, 0, 0, 0],
    ...(isCareful ? EXTREMES : []),
    ...Array.from({ length: COUNT }, () => drawVector()),
  ];
  const qs = ps.map(() => drawVector());
  const wanted = ps.flatMap((p, at) =>
    DEFINITIONS[name]!(p as Four, qs[at] as Four).map((each) => [each]),
  );
  // OpenCL bounds the careful functions in units in the last place, and the native ones not at all.
  const allowed = (x: number) =>
    isCareful ? Math.abs(x) * 4 * 2 ** -23 : name.startsWith('native') ? 1e-3 : 1e-6;
  const check = checkEach(`${name}, expecting `, wanted, ([want], actual) =>
    Number.isFinite(want) ? Math.abs(actual - want!) <= allowed(want!) : Object.is(actual, want),
  );
  const args = [buffer(f32x4, qs), buffer(f32x4, ps), buffer(f32x4, qs), which];
  return launch(name, evaluate, [ps.length], args, {
    group,
    verify: (out: Components[]) => check(out.flat()),
  });
});

/** @kernel */
function moves(
  floats: Global<f32>,
  bytes: Global<u8>,
  halves: Global<f16>,
  out: Global<f16>,
  shift: i32,
) {
  const i = globalId.x;
  dsl.vstore3(dsl.vload3(i + shift, floats).zyx, i, floats);
  const sixteen = dsl.vload16(i, bytes);
  dsl.vstore8(dsl.addSat(sixteen.odd, sixteen.even), 2 * i, bytes);
  const v = f32x3(dsl.vloadaHalf3(i, halves) * 1.0009765625);
  dsl.vstoreaHalf3(v, 4 * i, out, 'down');
  dsl.vstoreHalf(dsl.vloadHalf(4 * i + 3, halves), 16 * i + 3, out);
  dsl.vstoreHalf2(v.xy, 8 * i + 2, out, 'up');
  dsl.vstoreHalf2(v.xy, 8 * i + 3, out, 'zero');
  dsl.vstoreHalf4(f32x4(v, dsl.vloadHalf2(2 * i, halves).y), 4 * i + 2, out);
  dsl.vstore4(dsl.vload4(i, halves), 4 * i + 3, out);
}

function expectedMoves(floats: Float32Array, bytes: Uint8Array, halves: number[], out: number[]) {
  for (let i = 0; i < COUNT; i++) {
    floats.subarray(3 * i, 3 * i + 3).reverse();
    for (let k = 0; k < 8; k++)
      bytes[16 * i + k] = Math.min(bytes[16 * i + 2 * k]! + bytes[16 * i + 2 * k + 1]!, 255);
    const given = halves.slice(4 * i, 4 * i + 4);
    const scaled = (count: number, mode: Parameters<typeof roundFloat>[2]) =>
      given.slice(0, count).map((each) => roundFloat('f16', each * 1.0009765625, mode));
    const row = [
      ...scaled(3, 'down'),
      given[3]!,
      ...scaled(2, 'up'),
      ...scaled(2, 'zero'),
      ...scaled(3, 'nearest'),
      given[1]!,
      ...given,
    ];
    out.splice(16 * i, 16, ...row);
  }
}

function moveArguments(floats: number, shift: number) {
  const halves = Array.from({ length: 4 * COUNT }, () => halfValue(random() * 65536));
  return [
    Float32Array.from({ length: floats }, (_, at) => at),
    Uint8Array.from({ length: 16 * COUNT }, () => random() * 256),
    buffer(f16, halves),
    buffer(f16, Array(16 * COUNT).fill(0)),
    shift,
  ];
}

export default [
  ...vectorCases,
  launch('loads and stores', moves, [COUNT], moveArguments(3 * COUNT, 0), {
    group,
    expected: expectedMoves,
  }),
  launch('a vector that overhangs its buffer', moves, [1], moveArguments(2, 0), {
    group,
    fails: { index: 2, length: 2 },
  }),
  launch('an offset whose index would wrap', moves, [1], moveArguments(9, 0x55555556), {
    group,
    fails: { length: 9 },
    verify: (floats: Float32Array) => ok(floats.every((value, at) => value === at)),
  }),
];
