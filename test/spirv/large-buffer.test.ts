import { join } from 'node:path';
import { i32 } from 'tscompute/dsl';
import { expect, test } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { loadCompiled } from '../support/load-cases.ts';
import { openForSpirv } from './on-runtime.ts';

const { mark } = await loadCompiled<typeof import('./fixtures/kernels.ts')>(
  join(import.meta.dirname, 'fixtures/kernels.ts'),
  { targets: ['spirv'] },
);

test('addresses do not wrap above 2 GiB', async (context) => {
  const device = await openForSpirv(context, 'PoCL');
  const { queue } = device;
  const edge = 2 ** 29;
  const values = device.buffer(i32, edge + 64);

  const { code, ...rest } = mark as unknown as CompiledKernel;
  const scalar = { ...rest, code: { spirv: { scalar: code.spirv!.scalar } } };
  for (const kernel of [mark, scalar as unknown as typeof mark]) {
    queue.enqueue(kernel)([64], { offset: [edge - 20] })(values);
    queue.enqueue(kernel)([20])(values.subarray(edge + 44));
  }
  const expected = Int32Array.from({ length: 84 }, (_, i) => 2 * (i < 64 ? edge - 20 + i : i - 64));
  expect(await queue.read(values.subarray(edge - 20))).toEqual(expected);
});
