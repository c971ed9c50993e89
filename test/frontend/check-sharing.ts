/** Compares a random struct program on the js device with the same text run as JavaScript. */
import { deepStrictEqual } from 'node:assert/strict';
import { compileKernel } from '../../packages/compiler/compile.ts';
import type { Device } from '../../packages/driver/index.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { analyse } from './analyse.ts';
import { DECLARATIONS, PARAMETERS, structProgram, type Item } from './struct-programs.ts';

const items = (): Item[] => [100, 200].map((a) => ({ a, v: { b: -a } }));

/** Says whether the program compiled. It throws if that gave another result than JavaScript's. */
export async function checkProgram(device: Device, seed: number): Promise<boolean> {
  const body = structProgram(seed);
  const { kernels, codes } = analyse(
    `${DECLARATIONS} /** @kernel */ function k(${PARAMETERS}) { ${body} }`,
  );
  if (codes.length > 0) {
    deepStrictEqual([...new Set(codes)], ['TC1108'], body);
    return false;
  }
  const kernel = compileKernel(kernels[0]!, { library: createLibrary(), targets: ['js'] });
  const launch = device.queue.enqueue(kernel as unknown as (...args: unknown[]) => void)([1]);
  const plain = new Function('ps', 'out', 'i', 'j', body);
  for (const [i, j] of [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]) {
    const expected = [items(), new Int32Array(2)];
    plain(...expected, i, j);
    const ps = device.buffer<Item>({ dataType: kernel.params[0]!.type }, items());
    const out = device.buffer(new Int32Array(2));
    launch(ps, out, i!, j!);
    deepStrictEqual(
      [await device.queue.read(ps), await device.queue.read(out)],
      expected,
      `With i = ${i} and j = ${j}:\n${body}`,
    );
  }
  return true;
}
