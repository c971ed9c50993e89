/** Results that OpenCL allows to be a little off, but that programs count on: `10 ** 3` is 1000. */
import { FORMATS, type Format } from './reference-real.ts';

export type ExactCase = [args: number[], result: number];

const range = (low: number, high: number) =>
  Array.from({ length: high - low + 1 }, (_, i) => low + i);
const factorial = (n: number): bigint => (n < 2 ? 1n : BigInt(n) * factorial(n - 1));

/** By the name of the function. */
export function exactCases(format: Format): Record<string, ExactCase[]> {
  const { smallest, overflow } = FORMATS[format];
  const round = format === 'f32' ? Math.fround : Number;
  const fits = (value: bigint) =>
    round(Number(value)) < Infinity && BigInt(round(Number(value))) === value;
  const powers = range(2, 100).flatMap((base) =>
    range(1, 60)
      .filter((n) => fits(BigInt(base) ** BigInt(n)))
      .map((n) => ({ base, n, power: Number(BigInt(base) ** BigInt(n)) })),
  );
  const ofTen = powers.filter(({ base }) => base === 10);
  const ofTwo = range(smallest, overflow - 1);
  const raised = powers.map(({ base, n, power }): ExactCase => [[base, n], power]);
  return {
    cbrt: range(-256, 256).map((n) => [[n ** 3], n]),
    cos: range(0, 8).map((n) => [[round(n * Math.PI)], n % 2 ? -1 : 1]),
    cospi: range(-4, 4).map((n) => [[n], n % 2 ? -1 : 1]),
    exp10: ofTen.map(({ n, power }) => [[n], power]),
    exp2: ofTwo.map((n) => [[n], 2 ** n]),
    hypot: range(2, 200).map((n) => [[n * n - 1, 2 * n], n * n + 1]),
    log10: ofTen.map(({ n, power }) => [[power], n]),
    log2: ofTwo.map((n) => [[2 ** n], n]),
    pow: [
      ...raised,
      ...ofTwo.map((n): ExactCase => [[2, n], 2 ** n]),
      ...range(1, 1000).map((n): ExactCase => [[n * n, 0.5], n]),
    ],
    pown: raised,
    rootn: powers.map(({ base, n, power }) => [[power, n], base]),
    sin: range(0, 8).map((n) => [[round((n + 0.5) * Math.PI)], n % 2 ? -1 : 1]),
    sinpi: range(-4, 4).map((n) => [[n + 0.5], n % 2 ? -1 : 1]),
    tgamma: range(0, 25)
      .filter((n) => fits(factorial(n)))
      .map((n) => [[n + 1], Number(factorial(n))]),
  };
}
