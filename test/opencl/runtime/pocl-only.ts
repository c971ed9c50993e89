/** Features that of the runtimes here only PoCL has. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';
import { i32, u64 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test } from 'vitest';
import { loadKoffi } from '../../../packages/driver/koffi.ts';
import { add } from '../../driver/kernels.ts';
import { count, WASM, type Opened } from '../../driver/targets.ts';
import { offsetKernel, programOn } from './program.ts';

export function testPoclOnly(target: Opened) {
  test('sub-devices in one context share buffers and events', async () => {
    using whole = cl.handleOf(target.device);
    expect(whole.partitionProperties).toEqual(['equally', 'byCounts']);
    expect(cl.partition(whole, { counts: [1] }).map((part) => part.maxComputeUnits)).toEqual([1]);
    const parts = cl.partition(whole, { equally: 1 }).slice(0, 2);
    expect(parts.map((part) => part.parentDevice?.pointer)).toEqual([whole.pointer, whole.pointer]);
    const [first, second] = cl.openContext(parts);
    for (const part of parts) part.dispose();
    const xs = first!.buffer(count(2));
    const written = first!.queue.write(xs, [5]);
    const moved = cl.migrate(second!.queue, [xs], { waitFor: [written] });
    const added = second!.queue.enqueue(add)([2], { waitFor: [moved] })(xs, xs, 10);
    expect([...(await first!.queue.read(xs, undefined, { waitFor: [added] }))]).toEqual([15, 11]);
    await first!.close();
    expect([...(await second!.queue.read(xs))]).toEqual([15, 11]);
    await second!.close();
    expect(() => cl.partition(whole, { affinityDomain: 'numa' })).toThrow(
      /clCreateSubDevices failed/,
    );
  });

  test('shared virtual memory is aligned for every type, whatever less is asked for', async () => {
    const { device } = target;
    for (let length = 1; length <= 8; length++) {
      const shared = await cl.createSharedBuffer(device, i32, length, { alignment: 4 });
      expect(cl.sharedAddress(shared) % 128n).toBe(0n);
    }
    await expect(cl.createSharedBuffer(device, i32, 1, { alignment: 256 })).rejects.toThrow(
      'a power of two up to 128, not 256',
    );
  });

  test.each([false, true])(
    'shared virtual memory (fine grain: %s) is a buffer like any other',
    async (fineGrain) => {
      const { device } = target;
      const { queue } = device;
      using shared = await cl.createSharedBuffer(device, i32, [1, 2, 3, 4], {
        fineGrain,
        alignment: 128,
      });
      using zeros = await cl.createSharedBuffer(device, i32, 2, { fineGrain });
      const plain = device.buffer(i32, 2);
      queue.enqueue(add)([2])(shared.subarray(2), shared, 10);
      queue.enqueue(offsetKernel(await programOn(device)))([1], { group: [1] })(
        shared.subarray(1),
        0,
      );
      queue.copy(shared.subarray(1, 3), plain);
      queue.copy(plain.subarray(0, 1), zeros);
      queue.fill(shared.subarray(0, 1), 258);
      cl.migrate(queue, [shared]);
      {
        using mapping = await cl.map(queue, shared.subarray(1));
        expect([...mapping.data]).toEqual([102, 11, 12]);
        mapping.data[2] = -1;
      }
      queue.copy(shared.subarray(3), zeros.subarray(1));
      expect([...(await queue.read(shared)), ...(await queue.read(zeros))]).toEqual([
        258, 102, 11, -1, 102, -1,
      ]);
      expect(cl.sharedAddress(shared) % 128n).toBe(0n);
    },
  );

  test('a kernel follows an address into fine-grained memory, whose view ends with it', async () => {
    const { device } = target;
    const shared = await cl.createSharedBuffer(device, i32, 2, { atomics: true });
    const view = cl.sharedView(shared);
    const kernel = cl.createKernel(await programOn(device), 'follow', [cl.param.global(u64)]);
    cl.setExecInfo(kernel, { sharedBuffers: [shared] });
    const addresses = device.buffer(u64, [cl.sharedAddress(shared.subarray(1))]);
    await device.queue.enqueue(kernel)([1])(addresses);
    expect([...view]).toEqual([0, 77]);
    shared.dispose();
    expect(view.length).toBe(0);
    expect(() => device.queue.enqueue(kernel)([1])(addresses)).toThrow(
      /follow reaches has been disposed/,
    );
    expect(() => cl.sharedView(addresses)).toThrow(/not shared virtual memory/);
  });

  test('an image can lie in a buffer', async () => {
    const { device } = target;
    const buffer = device.buffer(count(4));
    const format = { order: 'RGBA', type: 'unsignedInt8' } as const;
    const image = cl.createImage(device, { type: 'image1dBuffer', format, width: 4, buffer });
    expect([...(await cl.readImage(device.queue, image, new Int32Array(4)))]).toEqual([0, 1, 2, 3]);
  });

  test('a native kernel runs a C function', async () => {
    const libc = loadKoffi().load(null);
    process.env.TSCOMPUTE_TEST_VARIABLE = 'set';
    const name = Buffer.from('TSCOMPUTE_TEST_VARIABLE\0');
    await cl.enqueueNativeKernel(target.device.queue, libc.symbol('unsetenv'), name);
    expect(process.env.TSCOMPUTE_TEST_VARIABLE).toBeUndefined();
  });

  test('another copy of the package works on the same objects', async () => {
    const { device } = target;
    const entry = join(import.meta.dirname, '../../../packages/driver/opencl/index.ts');
    const { outputFiles } = buildSync({
      entryPoints: [entry],
      bundle: true,
      platform: 'node',
      write: false,
    });
    const module = { exports: {} as typeof cl };
    compileFunction(outputFiles[0]!.text, ['module', 'require', '__filename'])(
      module,
      createRequire(entry),
      entry,
    );
    const other = module.exports;
    const xs = other.createBuffer(device, i32, [1]);
    const gate = other.createUserEvent(device);
    const kernel = other.createKernel(await programOn(device), 'offset', [
      cl.param.global(i32),
      i32,
    ]);
    device.queue.enqueue(kernel)([1], { group: [1], waitFor: [gate] })(xs, 1);
    gate.complete();
    using mapping = await other.map(device.queue, xs);
    expect([...mapping.data, other.handleOf(xs).size]).toEqual([102, 4]);
    expect(() => other.createKernel(kernel.program, 'missing', [])).toThrow(cl.OpenCLError);
  });

  test('a device of another back end is refused by name', async () => {
    await using device = await WASM.open();
    expect(() => cl.handleOf(device)).toThrow(/needs an OpenCL device, but .* is a wasm one/);
  });
}
