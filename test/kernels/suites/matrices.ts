import fc from 'fast-check';
import { f32x2, f32x4, f64x2, i16, u8 } from 'tscompute/dsl';
import { fft, inverseFft, matmul, transpose } from 'tscompute/kernels';
import { it } from 'vitest';
import { check, choose, download, expectSame, expectWithin, numbers } from '../setting.ts';
import { upload, type Setting } from '../setting.ts';

const EPSILON = { f32: 2 ** -24, f64: 2 ** -53 };
const REALS = ['f32', 'f64'] as const;

function product(a: number[], b: number[], { m, n, k }): number[] {
  return Array.from({ length: m * n }, (_, at) => {
    const [row, column] = [Math.floor(at / n), at % n];
    let total = 0;
    for (let term = 0; term < k; term++) total += a[row * k + term]! * b[term * n + column]!;
    return total;
  });
}

/** The definition of the transform, for each `size` pairs in turn. */
function fourier(xs: number[][], size: number, sign: number): number[] {
  const angles = Array.from({ length: size }, (_, turn) => (sign * 2 * Math.PI * turn) / size);
  const [cos, sin] = [angles.map(Math.cos), angles.map(Math.sin)];
  return xs.flatMap((_, at) => {
    let [re, im] = [0, 0];
    for (let j = 0; j < size; j++) {
      const x = xs[at - (at % size) + j]!;
      const turn = (j * at) % size;
      re += x[0]! * cos[turn]! - x[1]! * sin[turn]!;
      im += x[0]! * sin[turn]! + x[1]! * cos[turn]!;
    }
    return sign > 0 ? [re / size, im / size] : [re, im];
  });
}

export function matrices(setting: Setting) {
  const side = fc.integer({ min: 1, max: 24 });
  const sizes = [
    { m: 0, n: 3, k: 2 },
    { m: 2, n: 3, k: 0 },
    { m: 1, n: 1, k: 1 },
    { m: 67, n: 65, k: 2 },
    // More terms than one slab or tile holds.
    { m: 2, n: 3, k: setting.shape === 'cpu' ? 1031 : 35 },
  ];

  it.for(choose(setting, REALS, 'f32'))('matmul multiplies %s', (name) =>
    check(fc.record({ m: side, n: side, k: side }), sizes, async ({ m, n, k }, random) => {
      const [a, b, c] = [m * k, k * n, m * n + 1].map((size) => numbers(name, size, random));
      const out = upload(setting, name, c);
      matmul(setting.queue, out, upload(setting, name, a), upload(setting, name, b), { m, n, k });
      const scale = product(a.map(Math.abs), b.map(Math.abs), { m, n, k });
      const bound = (at: number) => 2 * k * EPSILON[name] * (scale[at] ?? 0);
      expectWithin(await download(setting, out), [...product(a, b, { m, n, k }), c.at(-1)], bound);
    }),
  );

  it('matmul squares a matrix in place', async () => {
    const size = { m: 19, n: 19, k: 19 };
    const values = Array.from({ length: 19 * 19 }, (_, at) => (at * at) % 11);
    const matrix = upload(setting, 'f32', values);
    matmul(setting.queue, matrix, matrix, matrix, size);
    expectSame(await download(setting, matrix), product(values, values, size));
  });

  const elements = {
    u8: [u8, (at: number) => at % 251],
    i16: [i16, (at: number) => 9 - at],
    f32: ['f32', (at: number) => at / 2],
    f32x4: [f32x4, (at: number) => [at, 1, 2, at + 3]],
  } as const;

  it.for(choose(setting, Object.keys(elements), 'f32x4'))('transpose turns %s', (name) =>
    check(
      fc.tuple(side, side),
      [
        [0, 5],
        [1, 70],
        [67, 33],
      ],
      async ([rows, columns]) => {
        const [type, make] = elements[name as keyof typeof elements];
        const xs = Array.from({ length: rows * columns }, (_, at) => make(at));
        const expected = xs.map((_, at) => xs[(at % rows) * columns + Math.floor(at / rows)]);
        const input = upload(setting, type, xs);
        for (const out of [upload(setting, type, xs), input]) {
          transpose(setting.queue, out, input, { rows, columns });
          expectSame(await download(setting, out), expected);
        }
      },
    ),
  );

  const batches = fc.tuple(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 5 }));
  const transforms = [
    [0, 1],
    [3, 0],
    [1, 3],
    [2, 1],
    [9, 1],
    [10, 1],
  ];

  // Both shapes of device get the same transform.
  if (setting.shape === 'cpu')
    it.for(choose(setting, REALS, 'f32'))('fft and its inverse transform %s', (name) =>
      check<number[]>(batches, transforms, async ([bits, count], random) => {
        const size = 2 ** bits;
        const options = count === 1 ? undefined : { size };
        const xs = Array.from({ length: size * count }, () => numbers(name, 2, random) as number[]);
        const type = name === 'f32' ? f32x2 : f64x2;
        const [input, out] = [upload(setting, type, xs), upload(setting, type, xs)];
        fft(setting.queue, out, input, options);
        inverseFft(setting.queue, input, input, options);
        // The elements are at most 6 in each part, and each pass rounds a few times.
        const error = 6 * (bits + 1) * EPSILON[name];
        const [forward, inverse] = [await download(setting, out), await download(setting, input)];
        expectWithin(forward.flat(), fourier(xs, size, -1), () => error * size);
        expectWithin(inverse.flat(), fourier(xs, size, 1), () => error);
      }),
    );
}
