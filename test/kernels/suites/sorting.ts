import fc from 'fast-check';
import { f32, layoutOf, u32, type f64, type u8 } from 'tscompute/dsl';
import * as dsl from 'tscompute/dsl';
import { histogram, sort } from 'tscompute/kernels';
import { expect, it } from 'vitest';
import { check, choose, download, expectSame, forLengths, isFloat, numbers } from '../setting.ts';
import { NUMBERS, oddities, pickFrom, upload, type Setting, type Value } from '../setting.ts';

/** The order of `TypedArray.prototype.sort`, from the language's specification. */
function compare(a: Value, b: Value): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return +Number.isNaN(a) - +Number.isNaN(b);
  return a < b ? -1 : a > b ? 1 : +Object.is(b, -0) - +Object.is(a, -0);
}

interface Bytes {
  a: u8;
  b: u8;
  c: u8;
}

const VALUES = {
  'three bytes': [layoutOf<Bytes>(), (i: number) => ({ a: i & 255, b: i >> 8, c: 7 })],
  i16: [dsl.i16, (i: number) => -i || 1],
  'three words': [layoutOf<[f32, f32, f32]>(), (i: number) => [i, 0.5, i]],
  'a padded struct': [layoutOf<{ tag: u8; x: f64 }>(), (i: number) => ({ tag: 1, x: i / 3 })],
} as const;

export function sorting(setting: Setting) {
  const twoBlocks = setting.shape === 'cpu' ? 33013 : 4201;

  async function expectSorted(name, keys: Value[], type, values: unknown[]) {
    const buffers = [upload(setting, name, keys), upload(setting, type, values)] as const;
    sort(setting.queue, ...buffers);
    const order = [...keys.keys()].sort((i, j) => compare(keys[i]!, keys[j]!));
    expectSame(
      await download(setting, buffers[0]),
      order.map((i) => keys[i]),
    );
    expectSame(
      await download(setting, buffers[1]),
      order.map((i) => values[i]),
    );
  }

  it.for(choose(setting, NUMBERS, 'f32'))('sort is stable on %s', (name) =>
    forLengths(setting, name === 'f32' ? twoBlocks : 257, (length, random) => {
      const pool = [...numbers(name, length >> 2, random), ...oddities(name)];
      const keys = pickFrom(pool, length, random);
      return expectSorted(name, keys, u32, [...keys.keys()]);
    }),
  );

  it('sort orders any bits as Float32Array does, and keeps those of each NaN', async () => {
    const bits = Uint32Array.from({ length: 1500 }, (_, i) => Math.imul(i, 0x9e3779b1));
    bits.set([0xffc00001, 0, 0x7f800001, 0x80000000, 1, 0x80000001, 0xff800000, 0xffffffff]);
    const floats = new Float32Array(bits.buffer);
    const keys = setting.device.buffer(bits);
    await sort(setting.queue, keys.view(f32));
    const sorted = await setting.queue.read(keys);
    expectSame(new Float32Array(sorted.buffer), floats.toSorted());
    const nans = bits.filter((_, i) => Number.isNaN(floats[i]));
    expect(sorted.slice(-nans.length)).toEqual(nans);
  });

  it.for(choose(setting, Object.keys(VALUES), 'three words'))('sort moves values of %s', (kind) =>
    check(fc.integer({ min: 2, max: 400 }), [], (length, random) => {
      const [type, make] = VALUES[kind as keyof typeof VALUES];
      const keys = pickFrom(numbers('f32', 50, random), length, random);
      return expectSorted('f32', keys, type, [...keys.keys()].map(make));
    }),
  );

  const ranges = fc.record({
    length: fc.integer({ min: 1, max: 700 }),
    bins: fc.integer({ min: 1, max: 300 }),
    range: fc
      .tuple(fc.integer({ min: -3000, max: 1000 }), fc.integer({ min: 1, max: 5000 }))
      .map(([low, span]) => ({ min: low / 10, max: (low + span) / 10 })),
  });
  // A whole block in the CPU shape, which llvmpipe never gets by itself, is over its limit on loops.
  const fitsLoops = !setting.isLlvmpipe || setting.shape === 'gpu';
  const examples = [
    { length: 0, bins: 3, range: undefined },
    { length: fitsLoops ? Math.min(16411, setting.longest) : 400, bins: 50, range: undefined },
    { length: 300, bins: 2100, range: { min: -1, max: 4 } },
    { length: 300, bins: 10, range: { min: 0, max: 1 } },
    { length: 300, bins: 16, range: { min: -(2 ** 64), max: 2 ** 64 } },
    { length: 50, bins: 4, range: { min: -1e300, max: -1e299 } },
  ];

  it.for(choose(setting, NUMBERS, 'f32', 'i16'))('histogram counts %s, on the edges too', (name) =>
    check<(typeof examples)[number]>(ranges, examples, async ({ length, bins, range }, random) => {
      const { min, max } = range ?? { min: 0, max: bins };
      const edges = Array.from({ length: bins + 1 }, (_, bin) => min + ((max - min) / bins) * bin);
      const near = (edge: number) => (isFloat(name) ? [edge] : [Math.floor(edge), Math.ceil(edge)]);
      const onEdges = [...edges, max].flatMap(near).map((edge) => dsl[name](edge));
      const pool = [...onEdges, ...oddities(name), ...numbers(name, bins, random)];
      const xs = pickFrom(pool, length, random);
      const expected = Array<number>(bins).fill(0);
      for (const x of xs) {
        if (x >= min && (range ? x <= max : x < max))
          expected[
            Math.min(
              edges.findLastIndex((edge) => edge <= x),
              bins - 1,
            )
          ]!++;
      }
      const counts = upload(setting, u32, Array(bins).fill(9));
      histogram(setting.queue, counts, upload(setting, name, xs), range);
      expectSame(await download(setting, counts), expected);
    }),
  );
}
