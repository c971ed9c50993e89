import { expect, test } from 'vitest';
import { compareForms } from './compare-forms.ts';

const KERNELS = Number(process.env.TEST_RANDOM_KERNELS ?? 100);

test('random kernels give the same memory and faults in every form', { timeout: 0 }, () => {
  const results = Array.from({ length: KERNELS }, (_, seed) => compareForms(seed));
  expect(results.filter(({ widened }) => widened).length).toBeGreaterThan(0.8 * KERNELS);
  expect(results.filter(({ fails }) => fails).length).toBeGreaterThan(0.1 * KERNELS);
  expect(results.filter(({ fails }) => !fails).length).toBeGreaterThan(0.5 * KERNELS);
});
