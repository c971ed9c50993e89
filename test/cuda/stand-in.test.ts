/** The stand-in must be strict, or the other tests prove little. A lost context is here as it leaks. */
import * as cuda from 'tscompute/cuda';
import { openDevice } from 'tscompute/driver';
import { i32 } from 'tscompute/dsl';
import { expect, test, vi } from 'vitest';
import { Context } from '../../packages/driver/cuda/context.ts';
import { openDriver } from '../../packages/driver/cuda/library.ts';
import { CudaFunction, loadImage } from '../../packages/driver/cuda/module.ts';
import { callAsync } from '../../packages/driver/koffi.ts';
import { add } from '../driver/kernels.ts';
import { failureOf } from '../driver/targets.ts';
import { standIn, useStandIn } from './stand-in.ts';

useStandIn({ expectsMisuse: true });

const SOURCE = `// stand-in sm_86
extern "C" __global__ void part(int *xs) { if (threadIdx.x < xs[0]) __syncthreads(); }`;

function prepare() {
  const context = new Context(openDriver(), 0);
  const { driver, stream } = context;
  const kernel = new CudaFunction(context, loadImage(context, SOURCE), 'part', [8]);
  const address = driver.word('cuMemAlloc_v2', 4);
  driver.call('cuMemsetD32Async', address, 1, 1, stream);
  kernel.values.setBigUint64(0, address, true);
  return { context, driver, stream, kernel, address, [Symbol.dispose]: () => context.release() };
}

const status = (code: number) => expect.objectContaining({ status: code });

test('it wants a current context, on each thread', async () => {
  using made = prepare();
  const { driver } = made;
  expect(await callAsync(driver.bind('cuMemAlloc_v2'), [new BigUint64Array(1), 4])).toBe(201);
  driver.call('cuCtxSetCurrent', null);
  expect(() => driver.word('cuMemAlloc_v2', 4)).toThrow(status(201));
});

test('it refuses bad launch sizes', () => {
  using made = prepare();
  const { kernel, stream } = made;
  const launches = [
    [
      [0, 1, 1],
      [1, 1, 1],
    ],
    [
      [1, 65536, 1],
      [1, 1, 1],
    ],
    [
      [1, 1, 1],
      [1, 1, 65],
    ],
    [
      [1, 1, 1],
      [64, 32, 1],
    ],
  ] as const;
  for (const [grid, block] of launches)
    expect(() => kernel.launch(grid, block, 0, stream)).toThrow(status(1));
  expect(() => kernel.launch([1, 1, 1], [1, 1, 1], 2 ** 20, stream)).toThrow(status(1));
});

test('it refuses freed memory, and a launch with it loses the context', () => {
  using made = prepare();
  const { driver, kernel, stream, address } = made;
  expect(() => driver.call('cuMemsetD8Async', address, 0, 5, stream)).toThrow(status(1));
  driver.call('cuMemFree_v2', address);
  expect(() => driver.call('cuMemFree_v2', address)).toThrow(status(1));
  expect(() => driver.call('cuMemcpyAsync', address, new Uint8Array(4), 4, stream)).toThrow(
    status(1),
  );
  kernel.launch([1, 1, 1], [1, 1, 1], 0, stream);
  expect(() => driver.call('cuStreamSynchronize', stream)).toThrow(status(700));
});

test('it fails a barrier that only part of a block reaches', () => {
  using made = prepare();
  const { driver, kernel, stream } = made;
  kernel.launch([2, 1, 1], [1, 1, 1], 0, stream);
  driver.call('cuStreamSynchronize', stream);
  kernel.launch([2, 1, 1], [2, 1, 1], 0, stream);
  expect(() => driver.call('cuStreamSynchronize', stream)).toThrow(status(719));
});

test('a lost context fails what is under way and all that follows, says so, and closes quietly', async () => {
  using warnings = vi.spyOn(process, 'emitWarning');
  const device = await openDevice({ backend: 'cuda' });
  const xs = device.buffer(i32, 1);
  const launch = device.queue.enqueue(add)([1]);
  await launch(xs, xs, 1);
  standIn.hold(true);
  const underWay = [failureOf(launch(xs, xs, 1)), failureOf(device.queue.read(xs))];
  await new Promise(setImmediate);
  standIn.loseContext(0, 700);
  standIn.hold(false);
  for (const error of [
    ...(await Promise.all(underWay)),
    await failureOf(device.queue.fill(xs, 1)),
  ]) {
    expect(error).toMatchObject({ code: 'CUDA_ERROR_ILLEGAL_ADDRESS', isContextLost: true });
    expect(error.message).toMatch(/bad address\. The CUDA context is lost/);
  }
  expect(() => device.buffer(i32, 1)).toThrow(cuda.CudaError);
  await device.close();
  expect(warnings).not.toHaveBeenCalled();
});
