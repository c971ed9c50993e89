import { localMemory } from 'tscompute/driver';
import { f32, f32x4, i32, i64, i8, layoutOf, u32, u8 } from 'tscompute/dsl';
import type { f32x3, FixedArray, i16, u16x2 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test } from 'vitest';
import { layout } from '../../../packages/dsl/layout.ts';
import { add } from '../../driver/kernels.ts';
import { count, failureOf, type Opened } from '../../driver/targets.ts';
import { offsetKernel, programOn } from './program.ts';

interface Outer {
  tag: u8;
  position: f32x3;
  count: i64;
  inner: { a: u8; b: FixedArray<i16, 3> };
  pair: u16x2;
  last: i32;
}

const { global, constant, local } = cl.param;

export function testPrograms(target: Opened) {
  test('a kernel in OpenCL C shares queues, buffers and recordings with those in TypeScript', async () => {
    const { device } = target;
    const { queue } = device;
    const kernel = offsetKernel(await programOn(device));
    const xs = device.buffer(count(4));
    queue.enqueue(structuredClone(add))([4])(xs, xs, 10);
    queue.enqueue(kernel)([2], { offset: [1], group: [1] })(xs, 1000);
    queue.enqueue(kernel)([0])(xs, 1);
    const copy = cl.cloneKernel(kernel);
    queue.record(() => queue.enqueue(copy)([1], { group: [1] })(xs, 1)).replay({ times: 2 });
    kernel.dispose();
    expect([...(await queue.read(xs))]).toEqual([212, 1111, 1112, 13]);
    expect(() => queue.enqueue(kernel)([1])(xs, 1)).toThrow(/kernel offset has been disposed/);
    expect(() => queue.enqueue(copy)([1])(xs, 0.5)).toThrow(
      /argument amount must be a whole number/,
    );
    expect(() => queue.enqueue(copy)([1])(xs.subarray(1), 0)).toThrow(/createSubBuffer/);
    expect(() => queue.enqueue(copy)([1])(device.buffer(u32, 1) as never, 0)).toThrow(
      /xs of offset must be a buffer of i32/,
    );
  });

  test('every kind of parameter is passed', async () => {
    const { device } = target;
    const signature = [global(f32x4), constant(f32), local(f32), f32x4, i8, i64] as const;
    const launch = device.queue.enqueue(
      cl.createKernel(await programOn(device), 'mixed', signature),
    );
    const out = device.buffer(f32x4, 2);
    launch([2], { group: [2] })(
      out,
      device.buffer(f32, [1, 2]),
      localMemory(2),
      [10, 20, 30, 40],
      -5,
      3n << 40n,
    );
    expect(await device.queue.read(out, [])).toEqual([
      [12, 15, 33, 40],
      [11, 15, 33, 40],
    ]);
  });

  test("a struct's layout is the one that the device reports", async () => {
    const { device } = target;
    const type = layoutOf<Outer>();
    const kernel = cl.createKernel(await programOn(device), 'measure', [
      global(i32),
      global(type),
      type,
    ]);
    const [out, structs] = [device.buffer(i32, 6), device.buffer(type, 2)];
    const given = {
      tag: 1,
      position: [2, 3, 4],
      count: -5n,
      inner: { a: 6, b: [7, 8, 9] },
      pair: [10, 11],
      last: 12,
    } as const;
    device.queue.enqueue(kernel)([1])(out, structs, given);
    const {
      size,
      offsets: [, position, count, inner, pair, last],
    } = layout(type.dataType);
    expect([...(await device.queue.read(out))]).toEqual([
      size,
      position,
      count,
      inner! + 2,
      pair,
      last,
    ]);
    expect((await device.queue.read(structs))[1]).toEqual(given);
  });

  test('a signature that contradicts the kernel is refused', async () => {
    const program = await programOn(target.device);
    const cases = [
      [[global(i32)], /offset has 2 parameters/],
      [
        [global(f32), i32],
        'Parameter xs of offset is global int*, but the signature says global f32.',
      ],
      [[local(i32), i32], /signature says local i32/],
      [[global(i32), u32], 'Parameter amount of offset is int, but the signature says u32.'],
      [[global(i32), cl.param.sampler], /signature says sampler/],
    ] as const;
    for (const [signature, message] of cases)
      expect(() => cl.createKernel(program, 'offset', signature)).toThrow(message);
    expect(() => cl.createKernel(program, 'missing', [])).toThrow(
      /CL_INVALID_KERNEL_NAME.*no kernel of that name/,
    );
    expect(cl.kernelsOf(program).map((kernel) => kernel.functionName)).toContain('mixed');
  });

  test('a failed build carries its log', async () => {
    const error = await failureOf(cl.buildProgram(target.device, 'kernel void k() { nonsense; }'));
    expect(error).toMatchObject({
      code: 'CL_BUILD_PROGRAM_FAILURE',
      log: expect.stringContaining('nonsense'),
    });
  });

  test('parts compile and link, and the binary of the result runs', async () => {
    const { device } = target;
    const headers = { 'step.h': 'int step_up(int x);' };
    const main =
      '#include "step.h"\nkernel void offset(global int *xs, int n) { xs[0] = step_up(n); }';
    // A signed addition would make Rusticl give this part a newer SPIR-V, and refuse to link the two.
    const helper = 'int step_up(int x) { return x ^ STEP; }';
    const parts = await Promise.all([
      cl.compileProgram(device, main, { headers }),
      cl.compileProgram(device, helper, { options: '-DSTEP=5' }),
    ]);
    expect(cl.buildInfo(parts[0], device).binaryType).toBe('compiledObject');
    using linked = await cl.linkProgram(device, parts);
    using again = await cl.buildProgram(device, { binaries: await cl.binariesOf(linked) });
    const xs = device.buffer(i32, 1);
    device.queue.enqueue(offsetKernel(again))([1])(xs, 2);
    expect([...(await device.queue.read(xs))]).toEqual([7]);
    await expect(cl.compileProgram(device, 'nonsense')).rejects.toThrow(/nonsense/);
  });
}
