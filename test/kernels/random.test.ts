/** The generator on the host. suites/elementwise.ts shows that each device draws the same. */
import { u32x2, u32x4 } from 'tscompute/dsl';
import { normal, philox, uniform } from 'tscompute/kernels';
import { expect, test } from 'vitest';

const draws = Array.from({ length: 2500 }, (_, i) => philox(u32x4(i, 0, 0, 0), u32x2(42, 0)));
const mean = (xs: number[]) => xs.reduce((a, b) => a + b) / xs.length;

/** Each bound is four standard errors of 10,000 draws. */
function expectShares(xs: number[], shares: [below: number, share: number][]) {
  for (const [below, share] of shares) {
    const error = Math.abs(mean(xs.map((x) => Number(x < below))) - share);
    expect(error).toBeLessThan((4 * Math.sqrt(share * (1 - share))) / 100);
  }
}

test('uniform fills the unit interval evenly, and never reaches 1', () => {
  const xs = draws.flatMap((bits) => [...uniform(bits)]);
  expectShares(
    xs,
    [0.01, 0.25, 0.5, 0.75, 0.99].map((x) => [x, x]),
  );
  expect([...uniform(u32x4(0, 255, 256, 0xffffffff))]).toEqual([0, 0, 2 ** -24, 1 - 2 ** -24]);
});

test('normal has the normal distribution, with uncorrelated and finite components', () => {
  const rows = draws.map((bits) => [...normal(bits)]);
  expectShares(rows.flat(), [
    [-2, 0.02275],
    [-1, 0.15866],
    [0, 0.5],
    [1, 0.84134],
    [2, 0.97725],
  ]);
  for (let a = 0; a < 4; a++) {
    for (let b = 0; b < a; b++)
      expect(Math.abs(mean(rows.map((row) => row[a] * row[b])))).toBeLessThan(4 / 50);
  }
  for (const bits of [0, 0xffffffff])
    expect([...normal(u32x4(bits))].every(Number.isFinite)).toBe(true);
});
