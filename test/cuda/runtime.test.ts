/** What holds on the stand-in and on a GPU alike. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as cuda from 'tscompute/cuda';
import { localMemory } from 'tscompute/driver';
import { f32, f64, i32, i64, layoutOf, u64, u8 } from 'tscompute/dsl';
import { describe, expect, test } from 'vitest';
import { loadKoffi } from '../../packages/driver/koffi.ts';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { add } from '../driver/kernels.ts';
import { count, CUDA, JS, useTarget } from '../driver/targets.ts';
import * as kernels from './kernels.ts';
import { hoard, lookUp, mark, saturate, tally, tiles, time, type Named } from './kernels.ts';
import { REVERSE } from './sources.ts';
import { cachedFolder, ON_GPU, standInLibrary } from './toolkit.ts';
import { assemble, expectNvrtcCompiles, REAL_NVRTC } from './vendor-tools.ts';

interface Shift {
  scale: f64;
  amount: i32;
}

const target = useTarget(CUDA);

describe('CUDA code', () => {
  const entries = Object.values(kernels).flatMap(
    (kernel) => (kernel as unknown as CompiledKernel).code.cuda!.scalar ?? [],
  );
  test('passes nvcc and ptxas without warnings', () => assemble(entries));
  if (REAL_NVRTC) test('passes NVRTC', () => expectNvrtcCompiles(entries));

  test('a range may be taller or deeper than a grid', async () => {
    const { device } = target;
    const out = device.buffer(i32, 140_000);
    device.queue.enqueue(mark)([1, 140_000], { group: [1, 2] })(out);
    device.queue.enqueue(mark)([1, 1, 140_000], { group: [1] })(out);
    const wrong = (await device.queue.read(out)).findIndex((sum, at) => sum !== 2 + (at >> 1) + at);
    expect(wrong).toBe(-1);
  });

  test('Local arguments and declared memory lie apart, up to all that the device has', async () => {
    const { device } = target;
    const out = device.buffer(f64, 3);
    for (const words of [3, (device.limits.localBytes - 256) / 4]) {
      device.queue.fill(out, 0);
      device.queue.enqueue(tiles)([3])(out, localMemory(3), localMemory(3), localMemory(words));
      expect([...(await device.queue.read(out))]).toEqual([3333, 2222, 1111]);
    }
    expect(() => device.queue.enqueue(hoard)).toThrow(
      /56000 bytes .* CUDA allows 49152.* Local parameter/,
    );
  });

  test('tables hold any float, and a Constant argument may be over 64 KB', async () => {
    const { device } = target;
    const [singles, doubles] = [device.buffer(f32, 5), device.buffer(f64, 5)];
    device.queue.enqueue(lookUp)([5])(singles, doubles, device.buffer(count(20_000)));
    expect(await device.queue.read(singles)).toEqual(
      Float32Array.of(1.5, NaN, -Infinity, -0, 1e-45),
    );
    expect(await device.queue.read(doubles)).toEqual(
      Float64Array.of(Infinity, 0.1, NaN, 5e-324, -0),
    );
  });

  test('floats saturate to integers of every width, and NaN gives 0', async () => {
    const { device } = target;
    const edges = [
      0.9,
      1.5,
      2 ** 31 - 1,
      2 ** 31,
      2 ** 31 + 1,
      2 ** 32 - 0.5,
      2 ** 32,
      2 ** 63 - 1024,
      2 ** 63,
      2 ** 64,
      Infinity,
    ];
    const xs = [NaN, ...edges, ...edges.map((x) => -x)];
    const clamp = (x: number, least: bigint, bits: bigint) => {
      if (Number.isNaN(x)) return 0n;
      return x <= least ? least : x >= 2n ** bits ? 2n ** bits - 1n : BigInt(Math.trunc(x));
    };
    const both = xs.flatMap((x) => [x, Math.fround(x)]);
    const [out, unsigned] = [device.buffer(i64, 6 * xs.length), device.buffer(u64, both.length)];
    device.queue.enqueue(saturate)([xs.length])(out, unsigned, device.buffer(f64, xs));
    expect([...(await device.queue.read(out))]).toEqual(
      both.flatMap((x) => [
        clamp(x, -(2n ** 31n), 31n),
        clamp(x, 0n, 32n),
        clamp(x, -(2n ** 63n), 63n),
      ]),
    );
    expect([...(await device.queue.read(unsigned))]).toEqual(both.map((x) => clamp(x, 0n, 64n)));
  });

  test('atomics keep their sign at 64 bits', async () => {
    const { device } = target;
    const [signed, unsigned, floats] = [
      device.buffer(i64, 7),
      device.buffer(u64, 2),
      device.buffer(f32, 1),
    ];
    device.queue.enqueue(tally)([64])(signed, unsigned, floats);
    const [unit, sum] = [2n ** 33n, BigInt((63 * 64) / 2 - 3 * 64)];
    expect([...(await device.queue.read(signed))]).toEqual([
      sum * unit,
      -sum * unit,
      -3n * unit,
      60n * unit,
      -unit,
      -1n,
      0n,
    ]);
    expect([...(await device.queue.read(unsigned))]).toEqual([2n ** 64n - 64n, 2n ** 64n - unit]);
    expect([...(await device.queue.read(floats))]).toEqual([32]);
  });

  test("names may be C++'s, CUDA's, the C library's or our own", async () => {
    const { device } = target;
    const out = device.buffer(layoutOf<Named>(), 2);
    device.queue.enqueue(time)([1, 2], { group: [1] })(out, localMemory(1), 4, 7.5);
    expect(await device.queue.read(out)).toEqual(
      [15, 25].map((sum) => ({
        dim3: { template: sum },
        second: { template: 5 },
        stdout: 7,
        operator: sum,
      })),
    );
  });
});

describe('tscompute/cuda', () => {
  const signature = [cuda.pointer(f32), u8, cuda.pointer(f32), layoutOf<Shift>()] as const;

  function existingPtx(): string {
    const source = `#define EXTRA 0\n${REVERSE}`;
    if (!ON_GPU) loadKoffi().load(standInLibrary()).func('void standInTwin(const char *)')(source);
    const folder = cachedFolder([source], (cwd) => {
      writeFileSync(join(cwd, 'reverse.cu'), source);
      execFileSync('nvcc', ['-ptx', '-arch=compute_75', 'reverse.cu'], { cwd });
    });
    return readFileSync(join(folder, 'reverse.ptx'), 'utf8');
  }

  test('attributes are typed, and memory is counted', async () => {
    const { device } = target;
    expect(cuda.attributesOf(device)).toMatchObject({
      warpSize: 32,
      maxGridDimY: 65535,
      unifiedAddressing: true,
    });
    const { free, total } = cuda.memoryInfo(device);
    expect([free > 0 && free <= total, total]).toEqual([true, device.limits.memoryBytes]);
    await using other = await JS.open();
    expect(() => cuda.attributesOf(other)).toThrow(/backend: 'cuda' \}\), not a js one/);
  });

  test('a compiled kernel launches as a grid of blocks', async () => {
    const { device } = target;
    const xs = device.buffer(i32, 7);
    cuda.launch(device.queue, add)([3], [2])(xs, xs, 5);
    expect([...(await device.queue.read(xs))]).toEqual([5, 5, 5, 5, 5, 5, 0]);
    expect(() => cuda.launch(device.queue, add)([1], [1], { sharedBytes: 4 })).toThrow(
      /localMemory/,
    );
    expect(() => cuda.launch(device.queue, add)([1], [0])).toThrow(/block of add .* not 0/);
  });

  test('existing PTX launches with typed arguments and shared memory, and outlasts its disposal', async () => {
    const { device } = target;
    const { queue } = device;
    const module = cuda.loadModule(device, existingPtx());
    const reverse = cuda.createKernel(module, 'reverse', signature);
    const [out, xs] = [device.buffer(f32, 6), device.buffer(f32, [9, 0, 1, 2, 3, 4, 5])];
    const start = cuda.launch(queue, reverse)([2], [3], { sharedBytes: 60_000 });
    const shift = { scale: 10, amount: -100 };
    using recording = queue.record(() => start(out, 200, xs.subarray(1), shift));
    start(out, 0, xs, shift);
    recording.replay();
    expect(reverse.maxActiveBlocks(32, 60_000)).toBeLessThan(reverse.maxActiveBlocks(32));
    expect(reverse.attributes.maxThreadsPerBlock).toBe(1024);
    module.dispose();
    expect([...(await queue.read(out))]).toEqual([120, 110, 100, 150, 140, 130]);
    expect(() => start(out, 0, xs, shift)).toThrow(/module has been disposed/);
  });

  test('a wrong module, signature, size or argument is refused by name', async () => {
    const { device } = target;
    expect(() => cuda.loadModule(device, 'no PTX')).toThrow(cuda.CudaError);
    using module = cuda.loadModule(device, existingPtx());
    expect(() => cuda.createKernel(module, 'absent', [])).toThrow(
      /CUDA_ERROR_NOT_FOUND.* no kernel absent/,
    );
    expect(() => cuda.createKernel(module, 'reverse', [f32])).toThrow(
      /has 4 parameters, but its signature has 1/,
    );
    expect(() => cuda.createKernel(module, 'reverse', [f32, u8, f32, f32])).toThrow(
      /Parameter 0 of reverse has 8 bytes, .* f32, which has 4/,
    );
    const reverse = cuda.createKernel(module, 'reverse', signature);
    const launch = cuda.launch(device.queue, reverse);
    const [xs, shift] = [device.buffer(f32, 1), { scale: 1, amount: 0 }];
    expect(() => launch([1, 65536], [1])).toThrow(/grid \[1, 65536, 1\] of reverse is too large/);
    expect(() => launch([1], [2048])).toThrow(/maxGroupSize/);
    expect(() => launch([1], [1], { sharedBytes: 2 ** 20 })).toThrow(/sharedBytes of reverse/);
    expect(() => device.queue.enqueue(reverse)([3], { group: [2] })).toThrow(/must divide/);
    expect(() => device.queue.enqueue(reverse)([2], { offset: [2] })).toThrow(/takes no offset/);
    expect(() => launch([1], [1])(device.buffer(i32, 1) as never, 0, xs, shift)).toThrow(
      /Argument 0 of reverse must be a buffer of f32/,
    );
    expect(() => launch([1], [1])(xs, 'one' as never, xs, shift)).toThrow(/In reverse, argument 1/);
    await launch([0], [1])(xs, 1, xs, shift);
    expect([...(await device.queue.read(xs))]).toEqual([0]);
  });

  test('CUDA C compiles with options, and its errors are shown', async () => {
    const { device } = target;
    using module = await cuda.compileModule(device, REVERSE, ['-DEXTRA=7']);
    const xs = device.buffer(f32, [1, 2]);
    const reverse = cuda.createKernel(module, 'reverse', signature);
    cuda.launch(device.queue, reverse)([1], [2], { sharedBytes: 8 })(xs, 0, xs, {
      scale: 1,
      amount: 0,
    });
    expect([...(await device.queue.read(xs))]).toEqual([9, 8]);
    await expect(cuda.compileModule(device, '#error on purpose')).rejects.toThrow(/on purpose/);
  });

  test.for(['createPinnedBuffer', 'createUnifiedBuffer'] as const)(
    '%s gives memory that both sides reach',
    async (create) => {
      const { device } = target;
      const xs = cuda[create](device, i32, [1, 2, 3]);
      const copy = device.buffer(i32, 3);
      expect(cuda.addressOf(xs.subarray(2)) - cuda.addressOf(xs)).toBe(8n);
      expect(() => cuda.hostView(copy)).toThrow(/createPinnedBuffer/);
      if (create === 'createUnifiedBuffer' && !cuda.attributesOf(device).concurrentManagedAccess)
        return expect(() => cuda.hostView(xs)).toThrow(/concurrentManagedAccess/);
      const view = cuda.hostView(xs.subarray(1));
      view[0] = 20;
      device.queue.enqueue(add)([3])(xs, xs, 100);
      device.queue.copy(xs, copy);
      expect([...(await device.queue.read(copy)), ...view]).toEqual([101, 120, 103, 120, 103]);
      xs.dispose();
      expect(view).toHaveLength(0);
    },
  );
});
