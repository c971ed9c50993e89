import * as dsl from 'tscompute/dsl';
import { layoutOf, type f32, type i32 } from 'tscompute/dsl';
import { compact, exclusiveScan, inclusiveScan, scanner, selector } from 'tscompute/kernels';
import { expect, it } from 'vitest';
import { choose, download, expectSame, expectWithin, forLengths, isFloat } from '../setting.ts';
import { numbers, NUMBERS, upload, type Setting } from '../setting.ts';
import { compose, composition, IDENTITY, steps, type Step } from './steps.ts';

/** The totals before each element, and after the last. */
function prefixes<T>(xs: T[], combine: (a: T, b: T) => T, identity: T): T[] {
  const totals = [identity];
  for (const x of xs) totals.push(combine(totals.at(-1)!, x));
  return totals;
}

interface Peak {
  height: f32;
  at: i32;
}

const higher = (a: Peak, b: Peak): Peak => (b.height > a.height ? b : a);
const NO_PEAK: Peak = { height: -1000, at: -1 };

export function scans(setting: Setting) {
  /** Both scans: one into another buffer, and then one in place. */
  async function scanBoth(type, xs: unknown[], operation?) {
    const [input, out] = [upload(setting, type, xs), upload(setting, type, xs.toReversed())];
    const [first, second] = [inclusiveScan, exclusiveScan];
    const isSwapped = xs.length % 2 === 1;
    (isSwapped ? second : first)(setting.queue, out, input, operation);
    (isSwapped ? first : second)(setting.queue, input, input, operation);
    const results = [await download(setting, out), await download(setting, input)];
    const [inclusive, exclusive] = isSwapped ? results.reverse() : results;
    return { inclusive: inclusive!, exclusive: exclusive! };
  }

  it.for(choose(setting, NUMBERS, 'f32', 'i32'))('the scans add %s', (name) =>
    forLengths(setting, 4099, async (length, random) => {
      const xs = numbers(name, length, random);
      const { inclusive, exclusive } = await scanBoth(name, xs);
      if (!isFloat(name)) {
        const totals = prefixes(xs, (a, b) => dsl[name](BigInt(a) + BigInt(b)), dsl[name](0));
        expectSame(inclusive, totals.slice(1));
        return expectSame(exclusive, totals.slice(0, -1));
      }
      const totals = prefixes<number>(xs, (a, b) => a + b, 0);
      const sizes = prefixes<number>(xs, (a, b) => a + Math.abs(b), 0);
      const error = { f16: 2 ** -10, f32: 2 ** -19, f64: 2 ** -46 }[name];
      expectWithin(inclusive, totals.slice(1), (at) => error * sizes[at + 1]!);
      expectWithin(exclusive, totals.slice(0, -1), (at) => error * sizes[at]!);
    }),
  );

  it('a scanner keeps the order of structs', () =>
    forLengths(setting, 4099, async (length, random) => {
      const xs = steps(length, random);
      const actual = await scanBoth(layoutOf<Step>(), xs, composition(setting).scanner);
      const totals = prefixes(xs, compose, IDENTITY);
      expectSame(actual.inclusive, totals.slice(1));
      expectSame(actual.exclusive, totals.slice(0, -1));
    }));

  if (setting.isThorough)
    it('a scanner may return one of its arguments', () =>
      forLengths(setting, 4099, async (length, random) => {
        const xs = Array.from({ length }, (_, at) => ({ height: Math.floor(at * random()), at }));
        const actual = await scanBoth(layoutOf<Peak>(), xs, scanner<Peak>(higher, NO_PEAK));
        const totals = prefixes(xs, higher, NO_PEAK);
        expectSame(actual.inclusive, totals.slice(1));
        expectSame(actual.exclusive, totals.slice(0, -1));
      }));

  it.for([-3, 3])('a scan writes %i elements along from its input, and no further', async (by) => {
    const xs = Array.from({ length: 2110 }, (_, at) => at % 7);
    const buffer = upload(setting, 'i32', xs);
    inclusiveScan(setting.queue, buffer.subarray(5 + by), buffer.subarray(5, 2105));
    const totals = prefixes(xs.slice(5, 2105), (a, b) => a + b, 0).slice(1);
    expectSame(await download(setting, buffer), xs.toSpliced(5 + by, 2100, ...totals));
  });

  it('compact keeps order, into a buffer that just fits and in place', () =>
    forLengths(setting, 66001, async (length, random) => {
      const share = [0.5, 1, 0.02, 0][length % 4]!;
      const xs = steps(length, random).map((x) => (random() < share ? { ...x, plus: -1 } : x));
      const kept = xs.filter((x) => x.plus < 0);
      const input = upload(setting, layoutOf<Step>(), xs);
      for (const out of [setting.device.buffer(layoutOf<Step>(), kept.length), input]) {
        const isNegative = selector<Step>((x) => x.plus < 0);
        expect(await compact(setting.queue, out, input, isNegative)).toBe(kept.length);
        expectSame(await download(setting, out), [...kept, ...xs.slice(kept.length, out.length)]);
      }
    }));
}
