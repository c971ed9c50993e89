/** What the driver does differently for single runtimes. */
import { listDevices, localMemory, openDevice } from 'tscompute/driver';
import {
  atomic,
  barrier,
  globalId,
  i32,
  local,
  localId,
  u32,
  type Global,
  type Local,
} from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { BACKENDS } from '../../packages/driver/backends.ts';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { add, spin, spun } from '../driver/kernels.ts';
import { mirror } from '../driver/format/kernels.ts';
import { CLOVER, count, openPlatform, POCL, RUSTICL, useTarget } from '../driver/targets.ts';

/** @kernel */
function bothLocals(out: Global<i32>, passed: Local<i32>) {
  const declared = local<i32>(4);
  declared[localId.x] = 1;
  passed[localId.x] = 2;
  barrier();
  out[localId.x] = 10 * declared[3 - localId.x]! + passed[3 - localId.x]!;
}

afterEach(() => vi.unstubAllEnvs());

describe.each([RUSTICL, CLOVER])('$name', (each) => {
  const target = useTarget(each);

  test('gets the form that GPUs get', async () => {
    const { device } = target;
    const kernel = structuredClone(add);
    for (const { cpu } of Object.values((kernel as unknown as CompiledKernel).code))
      if (cpu) Object.assign(cpu, { code: '' });
    const xs = device.buffer(count(2));
    device.queue.enqueue(kernel)([2])(xs, xs, 1);
    expect([...(await device.queue.read(xs))]).toEqual([1, 2]);
  });

  test('warns of its wrong answers however it is opened', async () => {
    using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    await using device = await openPlatform(target.device.platform);
    using handle = cl.handleOf(device);
    await cl.openContext([handle])[0]!.close();
    const warning = [
      expect.stringMatching(/^llvmpipe .* gives wrong answers: .*65,535 rounds.*false KernelError/),
      { code: 'TSCOMPUTE_UNRELIABLE_DEVICE' },
    ];
    expect(warn.mock.calls).toEqual([warning, warning]);
  });

  test('comes after every other device, and is not the default even where OpenCL has no other', async () => {
    vi.stubEnv('TSCOMPUTE_DEVICE', undefined);
    vi.stubEnv('TSCOMPUTE_CUDA_LIBRARY', 'no-such-library');
    const names = (await listDevices()).map(({ name }) => name);
    const isLlvmpipe = (name: string) => name.includes('llvmpipe');
    expect(names.findIndex(isLlvmpipe)).toBe(names.length - names.filter(isLlvmpipe).length);

    const adapters = await (await BACKENDS.opencl()).findAdapters();
    const own = adapters.find(({ info }) => info.index === target.device.index)!;
    const sound = { info: { ...own.info, name: 'sound' }, open: own.open };
    using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    using backend = vi.spyOn(BACKENDS, 'opencl');
    const chosen = async (found: typeof adapters, options = {}) => {
      backend.mockResolvedValue({ findAdapters: () => found });
      await using device = await openDevice(options);
      return device.name;
    };
    expect(await chosen([own])).toBe('WebAssembly SIMD');
    expect(await chosen([own], { backend: 'opencl' })).toBe(own.info.name);
    expect(await chosen([own, sound], { backend: 'opencl' })).toBe('sound');
    // Both of the last two opened llvmpipe.
    expect(warn).toHaveBeenCalledTimes(2);
  });

  test('ends a long loop early, as the warning says', async () => {
    const { device } = target;
    const after = async (steps: number) => {
      const out = device.buffer(u32, 1);
      device.queue.enqueue(spin)([1])(out, steps, 1);
      return (await device.queue.read(out))[0];
    };
    expect(await after(65_000)).toBe(spun(65_000));
    expect(await after(80_000)).toBe(await after(70_000));
  });

  if (each === CLOVER) {
    test('refuses local memories that it would lay over each other', async () => {
      const { device } = target;
      const launch = device.queue.enqueue(bothLocals)([4]);
      await expect(launch(device.buffer(i32, 4), localMemory(4))).rejects.toThrow(
        /bothLocals .* both local\(\) memory and Local parameters/,
      );
    });
  }
});

/** @kernel @scalar */
function afterBarrier(out: Global<i32>, picks: Global<i32>, waits: boolean) {
  if (!waits) return;
  barrier();
  out[picks[globalId.x]!] = 1;
  atomic.add(out, picks[globalId.x]! + 1, 0);
}

describe('PoCL', () => {
  const target = useTarget(POCL);

  test('is kept from barriers, after which it would lose checks', async () => {
    const { device } = target;
    const [out, picks] = [device.buffer(i32, 16), device.buffer(i32, [0, 2, 16, 4])];
    await expect(device.queue.enqueue(afterBarrier)([4])(out, picks, true)).rejects.toMatchObject({
      index: 16,
    });
    const all = localMemory(device.limits.localBytes / 4);
    await expect(device.queue.enqueue(mirror)([4])(out, all)).rejects.toThrow(/local memory/);
  });
});
