import { openDevice } from 'tscompute/driver';
import { afterAll, describe, expect, test } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { exactCases } from './exact-cases.ts';
import { inputsFor } from './inputs.ts';
import { buildKernels, evaluate } from './on-device.ts';
import { expected, REFERENCES, ulpError } from './reference.ts';

/** Random arguments for each routine. Raise `MATH_SAMPLES` after changing one. */
const SAMPLES = Number(process.env.MATH_SAMPLES ?? 1500);

const names = Object.keys(REFERENCES.f64);
/** These branch so much that the cost model leaves a kernel of nothing else scalar. */
const BRANCHY = ['lgamma', 'tgamma'];
const widened = {
  ...(await buildKernels(names.filter((name) => !BRANCHY.includes(name)))),
  ...(await buildKernels(BRANCHY, { without: ['cost-model'] })),
};
const scalar = await buildKernels(names, { vectorize: false });
const device = await openDevice({ backend: 'wasm' });
afterAll(() => device.close());

describe.each(['f32', 'f64'] as const)('%s', (format) => {
  const run = (name: string, inputs: number[][], kernels = widened) =>
    evaluate(device, kernels[`${name}_${format}`]!, inputs);

  test.each(names)('%s is within its bound, and the same widened or not', async (name) => {
    const inputs = inputsFor(name, format, SAMPLES);
    const results = await run(name, inputs);
    const wrong = inputs
      .map((args, i) => ({ args, actual: results[i]! }))
      .filter(
        ({ args, actual }) => ulpError(name, format, args, actual) > REFERENCES[format][name]!.ulps,
      )
      .map((each) => ({ ...each, expected: expected(name, format, each.args) }));
    expect(wrong.slice(0, 5)).toEqual([]);
    expect(await run(name, inputs, scalar)).toEqual(results);
  });

  test.each(Object.entries(exactCases(format)))(
    '%s gives round results exactly',
    async (name, cases) => {
      const results = await run(
        name,
        cases.map(([args]) => args),
      );
      expect(cases.filter(([, result], i) => results[i] !== result).slice(0, 5)).toEqual([]);
    },
  );

  test('sines and cosines never exceed 1', async () => {
    const offsets = Array.from({ length: 8192 }, (_, i) => (i - 4096) * 2 ** -23);
    for (const [name, peak] of [
      ['sin', Math.PI / 2],
      ['sin', -Math.PI / 2],
      ['cos', 0],
    ] as const) {
      const results = await run(
        name,
        offsets.map((offset) => [peak + offset]),
      );
      expect(Math.max(...results.map(Math.abs))).toBe(1);
    }
  });
});

test('the widened kernels are widened', () => {
  const lanes = (name: string) =>
    (widened[name] as unknown as CompiledKernel).code.wasm?.cpu?.lanes ?? 1;
  expect(Object.keys(widened).filter((name) => lanes(name) === 1)).toEqual([]);
});
