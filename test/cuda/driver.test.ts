/** What only the stand-in can show: injected faults, missing compilers, and calls that would block. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as cuda from 'tscompute/cuda';
import { listDevices, openDevice, type Device } from 'tscompute/driver';
import { f32x3, i32, u8 } from 'tscompute/dsl';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { findCompiler } from '../../packages/driver/cuda/compiler.ts';
import { DEVICE_BOOLEAN, DEVICE_NUMBER, ERROR } from '../../packages/driver/cuda/constants.ts';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { checkOptions } from '../../packages/transformer/options.ts';
import { add } from '../driver/kernels.ts';
import { count, failureOf } from '../driver/targets.ts';
import { loadCompiled } from '../support/load-cases.ts';
import { standIn, useStandIn } from './stand-in.ts';
import { REAL_NVRTC } from './vendor-tools.ts';

useStandIn();

const open = (index = 0) => openDevice({ backend: 'cuda', index });
const codeOf = (kernel: unknown) => (kernel as CompiledKernel).code.cuda!.scalar!;

async function expectAdds(device: Device, kernel = add) {
  const xs = device.buffer(count(3));
  device.queue.enqueue(kernel)([3])(xs, xs, 10);
  expect([...(await device.queue.read(xs))]).toEqual([10, 11, 12]);
}

function withoutCompilers() {
  vi.stubEnv('TSCOMPUTE_NVRTC_LIBRARY', 'off');
  vi.stubEnv('TSCOMPUTE_NVCC', 'off');
}

describe('choosing a device', () => {
  test('a GPU is the default, and two of them take turns on one thread', async () => {
    expect((await listDevices()).slice(0, 2)).toMatchObject(
      [0, 1].map((index) => ({ backend: 'cuda', name: `Stand-in ${index}`, type: 'gpu', index })),
    );
    await using first = await openDevice();
    await using second = await open(1);
    expect([first.backend, first.platform]).toEqual([
      'cuda',
      expect.stringMatching(/^CUDA \d+\.\d$/),
    ]);
    await Promise.all([first, second, first].map((device) => expectAdds(device)));
  });

  test('with no compiler the default moves on, and an explicit choice says what to install', async () => {
    withoutCompilers();
    await using other = await openDevice();
    expect(other.backend).not.toBe('cuda');
    await using device = await open();
    await expect(expectAdds(device)).rejects.toThrow(
      /add did not load .* Install NVRTC or nvcc .* `ptx`/,
    );
  });

  test('a missing, empty, old or prohibited driver is named', async () => {
    standIn.fail('cuInit', 100, 0);
    await expect(open()).rejects.toThrow(/CUDA_ERROR_NO_DEVICE \(100\): no GPU/);
    standIn.setAttribute(DEVICE_NUMBER.computeMode, 2);
    await expect(open()).rejects.toThrow(/compute mode of Stand-in 0 prohibits/);
    standIn.setVersion(10020);
    await expect(open()).rejects.toThrow(/has CUDA 10.2.* CUDA 11.2 or later/);
    vi.stubEnv('TSCOMPUTE_CUDA_LIBRARY', join(tmpdir(), 'absent.so'));
    await expect(open()).rejects.toThrow(/Cannot load .*absent.so.* install NVIDIA's driver/);
  });
});

describe('compiling', () => {
  test('a known GPU gets a cubin, a newer one PTX, and an older GPU or driver nothing', () => {
    vi.stubEnv('TSCOMPUTE_NVCC', 'off');
    const choices = [
      [13000, 86],
      [14000, 120],
      [13000, 61],
      [12080, 86],
    ] as const;
    expect(choices.map(([driver, gpu]) => findCompiler(driver, gpu)?.architecture)).toEqual([
      'sm_86',
      'compute_90',
      undefined,
      undefined,
    ]);
  });

  test('code is cached for each architecture', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    vi.stubEnv('TSCOMPUTE_CACHE', folder);
    const before = standIn.compilations();
    const compilations = [];
    for (const minor of [6, 6, 9]) {
      standIn.setAttribute(DEVICE_NUMBER.computeCapabilityMinor, minor);
      await using device = await open();
      await expectAdds(device);
      compilations.push(standIn.compilations() - before);
    }
    expect(compilations).toEqual([1, 1, 2]);
  });

  test('without NVRTC, nvcc compiles', async () => {
    vi.stubEnv('TSCOMPUTE_NVRTC_LIBRARY', 'off');
    standIn.twin(codeOf(add).code);
    await using device = await open();
    await expectAdds(device);
    await expect(cuda.compileModule(device, '#error on purpose')).rejects.toThrow(
      /nvcc failed:\n.*on purpose/,
    );
  });

  if (REAL_NVRTC) {
    test('the real NVRTC compiles', async () => {
      vi.stubEnv('TSCOMPUTE_NVRTC_LIBRARY', REAL_NVRTC);
      standIn.twin(codeOf(add).code);
      await using device = await open();
      await expectAdds(device);
      await expect(cuda.compileModule(device, '__device__ int x = y;')).rejects.toThrow(
        /NVRTC .*\n.*"y" is undefined/,
      );
    });
  }
});

describe('the ptx option', () => {
  const build = async (ptx: unknown) => {
    const options = checkOptions({ targets: ['cuda'], ptx });
    const file = join(import.meta.dirname, 'embedded.ts');
    return (await loadCompiled<{ add: typeof add }>(file, options as never)).add;
  };

  test('embeds the same PTX in every build, which then needs no compiler', async () => {
    const [kernel, again] = [await build(true), await build('compute_75')];
    const { code, ptx } = codeOf(kernel);
    expect(ptx).toMatch(/\.target sm_75[^]*\.entry add_kernel/);
    expect(codeOf(again).ptx).toBe(ptx);
    standIn.twin(code);

    // PTX that the driver refuses is compiled anew if it can be.
    const tooNew = JSON.parse(JSON.stringify(kernel).replace(/\.version \d+/, '.version 99'));
    await using device = await open();
    await expectAdds(device, tooNew);
    withoutCompilers();
    await expectAdds(device, kernel);
    const error = await failureOf(expectAdds(device, structuredClone(tooNew)));
    expect(error).toMatchObject({
      code: 'CUDA_ERROR_UNSUPPORTED_PTX_VERSION',
      log: expect.stringContaining('cannot load'),
    });
    expect(error.message).toContain('Update the driver');
  });

  test('says what is wrong with it', async () => {
    expect(() => checkOptions({ ptx: 'sm_75' })).toThrow(/such as 'compute_75', not 'sm_75'/);
    expect(() => checkOptions({ ptx: true, targets: ['wasm'] })).toThrow(/needs the target 'cuda'/);
    await expect(build('compute_1')).rejects.toThrow(/nvcc could not make PTX for compute_1/);
    withoutCompilers();
    await expect(build(true)).rejects.toThrow(/needs nvcc, which was not found/);
  });
});

describe('commands', () => {
  test('nothing waits for a busy device', async () => {
    await using device = await open();
    const { queue } = device;
    await expectAdds(device);
    const [xs, points, spare] = [
      device.buffer(i32, 100_000),
      device.buffer(f32x3, 5000),
      device.buffer(u8, 1),
    ];
    standIn.hold(true);
    const launch = queue.enqueue(add)([1])(xs, xs, 1);
    queue.write(xs, count(100_000));
    queue.fill(points, [1, 2, 3]);
    spare.dispose();
    const readings = Promise.all([queue.read(xs), queue.read(points.subarray(-1))]);
    await new Promise((resolve) => setTimeout(resolve, 10));
    expect([launch.status, standIn.stalls()]).toEqual(['queued', 0]);
    standIn.hold(false);
    expect((await readings).map((values) => values.at(-1))).toEqual([99_999, 3]);
  });

  test('transfers work when no memory can be pinned', async () => {
    await using device = await open();
    const xs = device.buffer(i32, 2);
    standIn.fail('cuMemHostAlloc', ERROR.outOfMemory, 0);
    await device.queue.write(xs, [1, 2]);
    standIn.fail('cuMemHostAlloc', ERROR.outOfMemory, 0);
    expect([...(await device.queue.read(xs))]).toEqual([1, 2]);
  });

  test('a refused launch fails alone, with the name and text of its error', async () => {
    await using device = await open();
    standIn.fail('cuLaunchKernel', 701, 0);
    const error = await failureOf(expectAdds(device));
    expect(error).toBeInstanceOf(cuda.CudaError);
    expect(error).toMatchObject({ call: 'cuLaunchKernel', status: 701, isContextLost: false });
    expect(error.message).toBe(
      'cuLaunchKernel failed with CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES (701): launch too large.',
    );
    await expectAdds(device);
  });

  const STEPS = [
    'cuDevicePrimaryCtxRetain',
    'cuStreamCreate',
    'cuDeviceTotalMem_v2',
    'cuMemAlloc_v2',
    'cuMemcpyAsync',
    'cuMemsetD8Async',
    'cuMemHostAlloc',
    'cuModuleLoadDataEx',
    'cuModuleGetFunction',
    'cuFuncGetAttribute',
    'cuEventCreate',
    'cuEventRecord',
    'cuEventQuery',
  ];
  test.for(STEPS)('a failure of %s is reported, and leaks nothing', async (symbol) => {
    standIn.fail(symbol, 999, 0);
    const use = async () => {
      await using device = await open();
      await expectAdds(device);
    };
    await expect(use()).rejects.toThrow(/failed with unknown \(999\)/);
  });

  test('full memory is a clear error, and freed memory makes room even while the device is busy', async () => {
    await using device = await open();
    const [xs, spare] = [device.buffer(i32, 1), device.buffer(i32, 1)];
    standIn.hold(true);
    device.queue.fill(xs, 0);
    spare.dispose();
    standIn.fail('cuMemAlloc_v2', ERROR.outOfMemory, 0);
    expect(device.buffer(i32, 1)).toHaveLength(1);
    expect(() => device.buffer(u8, device.limits.memoryBytes)).toThrow(/out of memory/);
  });

  test('a device that is never idle still frees what is disposed', async () => {
    await using device = await open();
    const buffers = Array.from({ length: 4200 }, () => device.buffer(u8, 1));
    const live = standIn.live();
    standIn.hold(true);
    device.queue.marker();
    for (const buffer of buffers) buffer.dispose();
    expect(standIn.live()).toBeLessThan(live - 4000);
  });

  test('memory that the device lacks is refused by name', async () => {
    await using device = await open();
    standIn.setAttribute(DEVICE_BOOLEAN.concurrentManagedAccess, 0);
    expect(() => cuda.hostView(cuda.createUnifiedBuffer(device, i32, 1))).toThrow(
      /lacks concurrentManagedAccess/,
    );
    standIn.setAttribute(DEVICE_BOOLEAN.managedMemory, 0);
    expect(() => cuda.createUnifiedBuffer(device, i32, 1)).toThrow(/lacks managedMemory/);
  });
});
