import { describe, expect, test } from 'vitest';
import { inputsFor } from './inputs.ts';
import { toNumber } from './reference-real.ts';
import { expected, REFERENCES, ulpError } from './reference.ts';

describe('the references', () => {
  const shared = Object.keys(REFERENCES.f64).filter((name) => name in Math && name !== 'pow');

  test.each(shared)('agree with Math.%s', (name) => {
    const javascript = Math[name as 'hypot'];
    const wrong = inputsFor(name, 'f64', 100).filter(
      (args) => ulpError(name, 'f64', args, javascript(...args)) > 2.5,
    );
    expect(wrong).toEqual([]);
  });

  test.each([
    ['erf', [1], 0.8427007929497149],
    ['erfc', [5], 1.537459794428035e-12],
    ['erfc', [10], 2.088487583762545e-45],
    ['tgamma', [21], 2432902008176640000],
    ['tgamma', [0.5], 1.772453850905516],
    ['tgamma', [-0.5], -3.544907701811032],
    ['lgamma', [3], Math.LN2],
    ['pow', [-3, 33], -5559060566555523],
    ['rootn', [-243, 5], -3],
    ['exp10', [22], 1e22],
    ['sinpi', [0.25], Math.SQRT1_2],
    ['tanpi', [-0.5], -Infinity],
    ['atan2pi', [1, -1], 0.75],
    ['remainder', [7, 2], -1],
    ['remquoQuotient', [-261, 2], -2],
    ['fma', [0.1, 10, -1], 2 ** -54],
    ['nextafter', [1, 0], 1 - 2 ** -53],
  ])('know %s of %j', (name, args, value) => {
    expect(expected(name, 'f64', args)).toBe(value);
  });

  test('round as Math.fround does', () => {
    const values = inputsFor('exp', 'f64', 1000)
      .map(([x]) => x!)
      .filter((x) => x && isFinite(x));
    expect(values.map((x) => toNumber(x, 'f32'))).toEqual(values.map(Math.fround));
  });

  test('measure errors in units in the last place', () => {
    expect(ulpError('hypot', 'f32', [3, 4], 5 + 3 * 2 ** -21)).toBeCloseTo(3);
    expect(ulpError('exp2', 'f64', [-1073], 0)).toBeCloseTo(2);
    expect(ulpError('sin', 'f64', [-0], 0)).toBe(Infinity);
    expect(ulpError('exp', 'f32', [1], NaN)).toBe(Infinity);
  });
});
