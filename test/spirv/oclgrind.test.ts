/**
 * Oclgrind holds a true lane as 255 if a comparison made it, and as 1 if it is a constant. `not`,
 * `any` and `all` then go wrong. Widened SPIR-V has such vectors; OpenCL C has vectors of integers.
 */
import { globalId, i32, i32x4, type Global } from 'tscompute/dsl';
import { createKernel, param } from 'tscompute/opencl';
import { expect, test } from 'vitest';
import { buildFixture, openForSpirv } from './on-runtime.ts';

/** @kernel */
function halveToOdd(xs: Global<i32>) {
  let x = xs[globalId.x]!;
  while (x !== 0 && (x & 1) === 0) x >>= 1;
  xs[globalId.x] = x;
}

test('Oclgrind miscomputes vectors of booleans in SPIR-V that our compiler did not write', async (context) => {
  const device = await openForSpirv(context, 'Oclgrind');
  const program = await buildFixture(context, device, 'boolean-vectors');
  const run = async (name: string) => {
    const xs = device.buffer(i32x4, Int32Array.of(0, 5, 0, 7));
    device.queue.enqueue(createKernel(program, name, [param.global(i32x4)]))([1])(xs);
    return [...(await device.queue.read(xs))];
  };
  // Both should be [0, 1, 0, 1].
  expect(await run('negate')).toEqual([1, 1, 1, 1]);
  expect(await run('any_of')).toEqual([0, 0, 0, 1]);
});

test('the driver gives Oclgrind SPIR-V without such vectors', async (context) => {
  const device = await openForSpirv(context, 'Oclgrind');
  const values = Array.from({ length: 64 }, (_, at) => at);
  const xs = device.buffer(i32, values);
  device.queue.enqueue(halveToOdd)([values.length])(xs);
  const expected = values.map((x) => x && x / (x & -x));
  expect([...(await device.queue.read(xs))]).toEqual(expected);
});
