/** The built-ins called from plain JavaScript. */
import * as dsl from 'tscompute/dsl';
import {
  atomic,
  bitcast,
  convert,
  f16,
  f32,
  f32x2,
  f32x3,
  f32x4,
  f64,
  i16,
  i32,
  i32x4,
} from 'tscompute/dsl';
import { i64, u32, u32x2, u64, u8, u8x4 } from 'tscompute/dsl';
import { expect, test } from 'vitest';
import { inputsFor } from '../math/inputs.ts';
import { REFERENCES, ulpError } from '../math/reference.ts';
import { floatDefinitions } from './float-definitions.ts';
import { INTEGER_DEFINITIONS, integerTriples, wrap } from './integer-definitions.ts';
import { summaries } from './reference-page.ts';

const summaryOf = summaries();
const onHost = (name: string) => name in dsl && !summaryOf.get(name)!.endsWith('Kernels only.');
const host = (name: string) =>
  (dsl as unknown as Record<string, (...args: unknown[]) => number>)[name]!;
const components = (vector: unknown) => [...(vector as number[])];

test.each(Object.keys(REFERENCES.f64).filter(onHost))('%s is within its bound', (name) => {
  for (const args of inputsFor(name, 'f64', 20)) {
    const error = ulpError(name, 'f64', args, host(name)(...args));
    expect(error, `${name}(${args})`).toBeLessThanOrEqual(REFERENCES.f64[name]!.ulps);
  }
});

test.each(Object.entries(floatDefinitions('f64')).filter(([name]) => onHost(name)))(
  '%s follows its definition',
  (name, { value, arity, anyZero }) => {
    const inputs = inputsFor(['', 'exp', 'atan2', 'fma'][arity]!, 'f64', 20);
    const unsigned = (x: number) => (anyZero ? x + 0 : x);
    const got = inputs.map((args) => unsigned(Number(host(name)(...args))));
    expect(got).toEqual(inputs.map(([x, y, z]) => unsigned(value(x!, y!, z!))));
  },
);

test.each(Object.entries(INTEGER_DEFINITIONS).filter(([name]) => onHost(name)))(
  '%s follows its definition on i32 and i64',
  (name, definition) => {
    for (const bits of [32, 64]) {
      const type = { bits, signed: true };
      const triples = integerTriples(type, 400);
      const got = triples.map((args) =>
        host(name)(...args.map((x) => (bits === 32 ? Number(x) : x))),
      );
      const result = { bits, signed: !name.startsWith('abs') };
      expect(got.map(BigInt)).toEqual(
        triples.map((args) => wrap(result, definition(type, ...args))),
      );
    }
  },
);

test('a large argument makes an integer function unsigned', () => {
  expect(dsl.addSat(0xfffffff0, 0x20)).toBe(0xffffffff);
  expect(dsl.mulHi(0xffffffff, 0xffffffff)).toBe(0xfffffffe);
  expect(dsl.rotate(1n << 63n, 1n)).toBe(1n);
});

test('vectors work component by component, with scalars repeated', () => {
  const v = f32x4(-1, 0.25, 2, NaN);
  expect(components(dsl.clamp(v, 0, 1))).toEqual([0, 0.25, 1, 0]);
  expect(dsl.mix(0, v, 0.5).z).toBe(1);
  expect(components(dsl.isless(dsl.i64x2(0n, 2n), 1n))).toEqual([-1n, 0n]);
  const mask = dsl.isless(v, 1);
  expect(components(mask)).toEqual([-1, -1, 0, 0]);
  expect([dsl.any(mask), dsl.all(mask), dsl.all(mask.xy)]).toEqual([true, false, true]);
  expect(components(dsl.select(v, 7, mask))).toEqual([7, 7, 2, NaN]);
  expect(components(dsl.shuffle2(v.xy, v.zw, i32x4(2, 0, 5, 3)))).toEqual([2, -1, 0.25, NaN]);
  expect(dsl.modf(f32x2(-1.5, 2)).map(components)).toEqual([
    [-0.5, 0],
    [-1, 2],
  ]);
  expect(() => dsl.min(v, v.xy)).toThrow('differ in their number of components');
});

test('geometric functions', () => {
  const [p, q] = [f32x3(1, 2, 2), f32x3(4, 6, 2)];
  expect([dsl.dot(p, q), dsl.length(p), dsl.distance(p, q)]).toEqual([20, 3, 5]);
  expect(components(dsl.cross(p, q))).toEqual([-8, 6, -2]);
  expect(components(dsl.normalize(f32x2(3, -4)))).toEqual([0.6, -0.8]);
  expect(components(dsl.normalize(f32x2(-Infinity, 5)))).toEqual([-1, 0]);
  expect(components(dsl.normalize(f32x2(0)))).toEqual([0, 0]);
});

test('convert saturates and rounds', () => {
  expect([convert(u8, 300), convert(u8, 300, { saturate: true }), convert(u8, 300.5)]).toEqual([
    44, 255, 255,
  ]);
  expect(convert(i16, -(2n ** 40n), { saturate: true })).toBe(-32768);
  const modes = ['nearest', 'zero', 'up', 'down'] as const;
  expect(modes.map((rounding) => convert(i32, -2.5, { rounding }))).toEqual([-2, -2, -2, -3]);
  expect(modes.map((rounding) => convert(f16, -2051, { rounding }))).toEqual([
    -2052, -2050, -2050, -2052,
  ]);
  expect(modes.map((rounding) => convert(f32, 2 ** 24 + 1, { rounding }) - 2 ** 24)).toEqual([
    0, 0, 2, 0,
  ]);
  expect(convert(f16, 1e9, { rounding: 'zero' })).toBe(65504);
});

test('bitcast moves bits', () => {
  expect([bitcast(u32, -1), bitcast(f32, 0x3fc00000), bitcast(f16, 0xc000)]).toEqual([
    0xbf800000, 1.5, -2,
  ]);
  expect([bitcast(i64, 1), bitcast(f64, 1n), bitcast(u64, -1n)]).toEqual([
    0x3ffn << 52n,
    5e-324,
    2n ** 64n - 1n,
  ]);
  expect(components(bitcast(u8x4, 0x04030201))).toEqual([1, 2, 3, 4]);
  expect(bitcast(u32, u8x4(1, 2, 3, 255))).toBe(0xff030201);
  expect(components(bitcast(u32x2, 1))).toEqual([0, 0x3ff00000]);
});

test('atomics agree with Atomics', () => {
  const [ours, theirs] = [Uint32Array.of(0, 0xf0000000), Uint32Array.of(0, 0xf0000000)];
  for (const op of ['add', 'sub', 'and', 'or', 'xor', 'exchange', 'store'] as const) {
    const value = 0x9e3779b9 + op.length;
    expect(atomic[op](ours, 1, value), op).toBe(Atomics[op](theirs, 1, value));
    expect(ours).toEqual(theirs);
  }
  const longs = BigInt64Array.of(5n);
  const olds = [
    atomic.inc(longs, 0),
    atomic.max(longs, 0, 9n),
    atomic.dec(longs, 0),
    atomic.compareExchange(longs, 0, 7n, 1n),
    atomic.compareExchange(longs, 0, 8n, 2n),
    atomic.min(longs, 0, -1n),
    atomic.load(longs, 0),
  ];
  expect(olds).toEqual([5n, 6n, 9n, 8n, 8n, 2n, -1n]);
  expect(() => atomic.add(ours, 2, 1)).toThrow('Index 2 is outside a buffer of 2');
});
