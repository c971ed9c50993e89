/** What the driver does differently for single runtimes. */
import { localMemory } from 'tscompute/driver';
import {
  atomic,
  barrier,
  globalId,
  i32,
  local,
  localId,
  type Global,
  type Local,
} from 'tscompute/dsl';
import { describe, expect, test } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { add } from '../driver/kernels.ts';
import { mirror } from '../driver/format/kernels.ts';
import { CLOVER, count, POCL, RUSTICL, useTarget } from '../driver/targets.ts';

/** @kernel */
function bothLocals(out: Global<i32>, passed: Local<i32>) {
  const declared = local<i32>(4);
  declared[localId.x] = 1;
  passed[localId.x] = 2;
  barrier();
  out[localId.x] = 10 * declared[3 - localId.x]! + passed[3 - localId.x]!;
}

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
