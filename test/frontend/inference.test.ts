/**
 * Variables that start as integers and are given floats in any order. The front end reads such a
 * kernel several times, and an early pass must not teach it anything false.
 */
import { afterAll, expect, test } from 'vitest';
import { compileKernel } from '../../packages/compiler/compile.ts';
import { openDevice } from '../../packages/driver/index.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { Random } from '../fuzz/random.ts';
import { analyse } from './analyse.ts';

const device = await openDevice({ backend: 'js' });
afterAll(() => device.close());

const PLACES = ['a', 'b', 'c', 's.x', 's.y', 't[0]', 't[n & 1]'];
/** No integer type holds the first three, and `f32` arithmetic on them all is exact. */
const INPUTS = [NaN, Infinity, -Infinity, 2.5, -1.5];

function randomBody(random: Random) {
  const place = () => random.pick(PLACES);
  const input = () => `xs[${random.below(INPUTS.length)}]`;
  const value = (): string =>
    random.weighted([
      [4, place],
      [2, () => random.pick(['1', '-3', 'n', '0.5'])],
      [3, () => `Math.${random.pick(['floor', 'round', 'sign'])}(${input()})`],
      [0.5, input],
      [2, () => `(${value()} ${random.pick(['+', '-'])} ${value()})`],
      [1, () => `Math.${random.pick(['min', 'max'])}(${value()}, ${value()})`],
      [1, () => `(n > 1 ? ${value()} : ${value()})`],
      [0.5, () => `next(${value()})`],
    ]);
  const statement = (): string =>
    random.weighted([
      [6, () => `${place()} ${random.pick(['=', '=', '+=', '-='])} ${value()};`],
      [1, () => `${place()}++;`],
      [0.5, () => `[a, b] = [${value()}, ${value()}];`],
      [0.5, () => `s = { x: ${value()}, y: ${value()} };`],
      [1, () => `if (n > 1) { ${statement()} }`],
      [1, () => `for (let k = 0; k < n; k++) { ${statement()} ${statement()} }`],
    ]);
  return `let a = 0, b = 1, c = n, s = { x: 0, y: 2 }; const t = [0, 1];
    const next = (v) => { let w = 0; w = v; w += 1; return w; };
    ${Array.from({ length: 2 + random.below(6) }, statement).join('\n')}
    ${PLACES.map((each, at) => `out[${at}] = ${each};`).join(' ')}`;
}

test('unannotated variables hold what they do in JavaScript', async () => {
  const library = createLibrary();
  const xs = device.buffer(Float32Array.from(INPUTS));
  const out = device.buffer(new Float32Array(PLACES.length));
  // An integer is never -0.
  const plain = (values: ArrayLike<number>) => Array.from(values, (each) => each + 0);
  for (let seed = 1; seed <= Number(process.env.TEST_RANDOM_KERNELS ?? 100); seed++) {
    const body = randomBody(new Random(seed));
    const { kernels, diagnostics } = analyse(
      `/** @kernel */ function k(out: Global<f32>, xs: Global<f32>, n: i32) { ${body} }`,
    );
    expect(diagnostics, body).toEqual([]);
    const kernel = compileKernel(kernels[0]!, { library, targets: ['js'] });
    for (const n of [1, 2]) {
      const expected: number[] = [];
      new Function('out', 'xs', 'n', body)(expected, INPUTS, n);
      device.queue.enqueue(kernel as unknown as (...args: unknown[]) => void)([1])(out, xs, n);
      expect(plain(await device.queue.read(out)), body).toEqual(plain(expected));
    }
  }
});
