import { f32, f32x2, layoutOf, type i32, type u8 } from 'tscompute/dsl';
import { argMax, argMin, dot, mapReducer, max, min, reduce, sum } from 'tscompute/kernels';
import { expect, it } from 'vitest';
import { choose, forLengths, isFloat, numbers, NUMBERS, oddities, pickFrom } from '../setting.ts';
import { upload, widthOf, type NumberName, type Setting, type Value } from '../setting.ts';
import { compose, composition, IDENTITY, steps, type Step } from './steps.ts';

/** Neumaier's compensated sum, which is as good as exact here. */
function exactSum(terms: number[]): number {
  let [total, lost] = [0, 0];
  for (const term of terms) {
    const next = total + term;
    lost += Math.abs(total) >= Math.abs(term) ? total - next + term : term - next + total;
    total = next;
  }
  return total + lost;
}

function expectTotal(name: NumberName, actual: Value, terms: Value[]) {
  if (isFloat(name)) {
    const roundings = Math.ceil(Math.log2(terms.length + 1)) + 2;
    const bound = roundings * 2 ** (name === 'f64' ? -53 : -24) * exactSum(terms.map(Math.abs));
    return expect(Math.abs(actual - exactSum(terms))).toBeLessThanOrEqual(bound);
  }
  const total = terms.reduce((a, b) => a + BigInt(b), 0n);
  const wrapped = name.startsWith('i') ? BigInt.asIntN(64, total) : BigInt.asUintN(64, total);
  expect(actual).toBe(widthOf(name) === 64 ? wrapped : Number(wrapped));
}

interface Summary {
  count: i32;
  ends: { range: f32x2; greatestOdd: i32 };
}

export function reductions(setting: Setting) {
  it.for(choose(setting, NUMBERS, 'f32', 'i32'))('sum adds %s', (name) =>
    forLengths(setting, 16411, async (length, random) => {
      const xs = numbers(name, length, random);
      expectTotal(name, await sum(setting.queue, upload(setting, name, xs)), xs);
    }),
  );

  it.for(choose(setting, NUMBERS, 'i16'))('dot multiplies and adds %s', (name) =>
    forLengths(setting, 16411, async (length, random) => {
      const [xs, ys] = [numbers(name, length, random), numbers(name, length, random)];
      const actual = await dot(setting.queue, upload(setting, name, xs), upload(setting, name, ys));
      const products = xs.map((x, i) => (isFloat(name) ? x * ys[i] : BigInt(x) * BigInt(ys[i])));
      expectTotal(name, actual, products);
    }),
  );

  it('sum keeps terms that a running total would lose, and passes on infinities', async () => {
    const total = (xs: number[]) => sum(setting.queue, upload(setting, 'f32', xs));
    const xs = Array.from({ length: Math.min(setting.longest, 20011) }, (_, i) =>
      i ? 2 ** -24 : 1,
    );
    expectTotal('f32', await total(xs), xs);
    expect(await total([1, Infinity, 2])).toBe(Infinity);
    expect(await total([-Infinity, 1, Infinity])).toBeNaN();
  });

  it.for(choose(setting, NUMBERS, 'f32'))('min, max and their indices find the first %s', (name) =>
    forLengths(setting, 16411, async (length, random) => {
      const { queue } = setting;
      const xs = numbers(name, length + 1, random);
      for (const odd of pickFrom(oddities(name), length % 6, random))
        xs[Math.floor(random() * xs.length)] = xs[Math.floor(random() * xs.length)] = odd;
      const buffer = upload(setting, name, xs);
      const isBig = typeof xs[0] === 'bigint';
      const least = xs.reduce((a, b) => (isBig ? (b < a ? b : a) : Math.min(a, b)));
      const most = xs.reduce((a, b) => (isBig ? (b > a ? b : a) : Math.max(a, b)));
      const indexOf = (value: Value) => xs.findIndex((x) => Object.is(x, value));
      const found = await Promise.all([min, max, argMin, argMax].map((f) => f(queue, buffer)));
      expect(found).toEqual([least, most, indexOf(least), indexOf(most)]);
    }),
  );

  it('min and max tell the zeros apart, and give NaN for a NaN of either sign', async () => {
    const { device, queue } = setting;
    const zeros = upload(setting, 'f32', [0, -0, 0]);
    expect([await min(queue, zeros), await max(queue, zeros.subarray(1))]).toEqual([-0, 0]);
    const nans = device.buffer(Uint32Array.of(0x3f800000, 0xffc00001, 0x7fc00000)).view(f32);
    const found = await Promise.all([min, max, argMin, argMax].map((f) => f(queue, nans)));
    expect(found).toEqual([NaN, NaN, 1, 1]);
  });

  it('reduce keeps the order of structs', () =>
    forLengths(setting, 16411, async (length, random) => {
      const xs = steps(length, random);
      const buffer = upload(setting, layoutOf<Step>(), xs);
      const actual = await reduce(setting.queue, buffer, composition(setting).reducer);
      expect(actual).toEqual(xs.reduce(compose, IDENTITY));
    }));

  if (setting.isThorough)
    it('reduce maps to nested structs, which combine may change', () =>
      forLengths(setting, 16411, async (length, random) => {
        const xs = numbers('u8', length, random) as number[];
        const summarise = mapReducer<u8, Summary>(
          (x) => ({ count: 1, ends: { range: f32x2(x), greatestOdd: x % 2 === 1 ? x : -1 } }),
          (a, b) => {
            const [p, q] = [a.ends.range, b.ends.range];
            a.count += b.count;
            a.ends.range = f32x2(Math.min(p.x, q.x), Math.max(p.y, q.y));
            a.ends.greatestOdd = Math.max(a.ends.greatestOdd, b.ends.greatestOdd);
            return a;
          },
          { count: 0, ends: { range: f32x2(Infinity, -Infinity), greatestOdd: -1 } },
          { commutative: true },
        );
        expect(await reduce(setting.queue, upload(setting, 'u8', xs), summarise)).toEqual({
          count: length,
          ends: {
            range: [Math.min(...xs), Math.max(...xs)],
            greatestOdd: Math.max(-1, ...xs.filter((x) => x % 2 === 1)),
          },
        });
      }));
}
