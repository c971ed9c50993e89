import { i32, i32x2, i32x4 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test, vi } from 'vitest';
import { collectGarbage } from '../../../packages/driver/garbage.ts';
import { loadKoffi } from '../../../packages/driver/koffi.ts';
import { count, type Opened } from '../../driver/targets.ts';
import { offsetKernel, programOn } from './program.ts';

export function testMemory(target: Opened) {
  test('flags reach OpenCL', async () => {
    const { device } = target;
    const guarded = cl.createBuffer(device, i32, [1, 2], { flags: ['readOnly', 'hostReadOnly'] });
    expect(cl.handleOf(guarded).flags).toEqual(
      expect.arrayContaining(['readOnly', 'hostReadOnly']),
    );
    await expect(device.queue.write(guarded, [3])).rejects.toMatchObject({
      code: 'CL_INVALID_OPERATION',
    });
    cl.migrate(device.queue, [guarded.subarray(0, 0)]);
    expect([...(await device.queue.read(guarded))]).toEqual([1, 2]);
    expect(() => cl.createBuffer(device, i32, 1, { flags: ['readonly' as never] })).toThrow(
      /one of readWrite/,
    );
    expect(() => cl.createBuffer(device, i32, [1], { flags: ['useHostPtr'] })).toThrow(
      /needs a typed array/,
    );
  });

  test('with useHostPtr the array is the memory', async () => {
    const { device } = target;
    const host = count(64);
    const buffer = cl.createBuffer(device, i32, host, { flags: ['useHostPtr'] });
    device.queue.fill(buffer.subarray(1, 2), 9);
    using mapping = await cl.map(device.queue, buffer, { access: 'read' });
    expect([...host.subarray(0, 3), mapping.data[1]]).toEqual([0, 9, 2, 9]);
  });

  test('with useHostPtr an array that is not aligned for a type cannot hold it', () => {
    const { device } = target;
    const options = { flags: ['useHostPtr'] } as const;
    const host = count(66).subarray(2);
    const message = /i32x4 must lie at a multiple of 16 bytes, .* of only 8/;
    expect(() => cl.createBuffer(device, i32x4, host, options)).toThrow(message);
    const words = cl.createBuffer(device, i32, host, options);
    expect(() => words.view(i32x4)).toThrow(message);
    expect(() => cl.createSubBuffer(words).view(i32x4)).toThrow(message);
    expect(words.view(i32x2)).toHaveLength(32);
  });

  test('a sub-buffer is a part of its parent, and can outlive it', async () => {
    const { device } = target;
    const start = cl.handleOf(device).memBaseAddrAlign / 32;
    const whole = device.buffer(count(start + 4));
    const part = cl.createSubBuffer(whole.subarray(start, start + 2));
    expect(cl.handleOf(part)).toMatchObject({ offset: 4 * start, size: 8 });
    expect(cl.handleOf(part).associatedMemobject?.pointer).toBe(cl.handleOf(whole).pointer);
    device.queue.enqueue(offsetKernel(await programOn(device)))([2], { group: [1] })(part, -start);
    expect([...(await device.queue.read(whole.subarray(start)))]).toEqual([
      100,
      101,
      start + 2,
      start + 3,
    ]);
    whole.dispose();
    expect([...(await device.queue.read(part))]).toEqual([100, 101]);
  });

  test('boxes are read, written and copied', async () => {
    const { device } = target;
    const { queue } = device;
    const cube = device.buffer(count(25)).subarray(1);
    const inCube = { origin: [1, 1, 0], rowPitch: 4, slicePitch: 12 };
    const box = await cl.readRect(queue, cube, new Int32Array(8), {
      region: [2, 2, 2],
      source: inCube,
    });
    expect([...box]).toEqual([6, 7, 10, 11, 18, 19, 22, 23]);
    const grid = device.buffer(i32, 9);
    cl.writeRect(queue, grid, box, {
      region: [1, 2],
      source: { origin: [1], rowPitch: 4 },
      target: { rowPitch: 3 },
    });
    box.fill(0);
    cl.copyRect(queue, cube, grid, {
      region: [2, 2],
      source: inCube,
      target: { origin: [1, 1], rowPitch: 3 },
    });
    expect([...(await queue.read(grid))]).toEqual([7, 0, 0, 19, 6, 7, 0, 10, 11]);
    await expect(cl.readRect(queue, cube, box, { region: [3, 3] })).rejects.toThrow(
      /element 9 of the target, which has 8/,
    );
    expect(() =>
      cl.writeRect(queue, grid, box, { region: [4, 2], target: { rowPitch: 6 } }),
    ).toThrow(/element 10 of the target/);
  });

  test.each(['a view', 'a copy where views are forbidden'])(
    'a mapping is %s, and ends empty',
    async (form) => {
      const { device } = target;
      const { queue } = device;
      using view = vi.spyOn(loadKoffi(), 'view');
      if (form !== 'a view') {
        view.mockImplementation(() => {
          throw new Error('External buffers are not allowed');
        });
      }
      const buffer = device.buffer(count(4));
      const mapping = await cl.map(queue, buffer.subarray(1, 3));
      const slice = mapping.data.subarray(1);
      expect([...mapping.data]).toEqual([1, 2]);
      slice[0] = 20;
      expect(() => queue.fill(buffer, 0)).toThrow(/is mapped; unmap it first/);
      expect(mapping.unmap()).toBe(mapping.unmap());
      expect([mapping.data.length, slice[0]]).toEqual([0, undefined]);
      expect([...(await queue.read(buffer))]).toEqual([0, 1, 20, 3]);
      expect(view).toHaveBeenCalledOnce();
    },
  );

  test('a view keeps its memory from the collector, and is emptied by dispose and by close', async () => {
    const device = await target.open();
    const { data: dropped } = await cl.map(device.queue, device.buffer(count(100_000)));
    collectGarbage();
    const buffer = device.buffer(count(100_000));
    const mapping = await cl.map(device.queue, buffer);
    buffer.dispose();
    expect([mapping.data.length, dropped[99_999]]).toEqual([0, 99_999]);
    await mapping.unmap();
    const early = device.buffer(i32, 1);
    const pending = cl.map(device.queue, early);
    early.dispose();
    await expect(pending).rejects.toThrow(/disposed while it was being mapped/);
    await device.close();
    expect(dropped.length).toBe(0);
  });

  test('destructor callbacks come after the last reference', async () => {
    const device = await target.open();
    const buffer = device.buffer(i32, 1);
    const handle = cl.handleOf(buffer);
    const destroyed: string[] = [];
    cl.onDestroyed(handle, () => destroyed.push('buffer'));
    const expected = device.platform.includes('OpenCL 3') ? ['buffer', 'context'] : ['buffer'];
    if (expected[1]) cl.onDestroyed(cl.contextOf(device), () => destroyed.push('context'));
    buffer.dispose();
    await new Promise(setImmediate);
    expect(destroyed).toEqual([]);
    await device.close();
    await vi.waitFor(() => expect(destroyed).toEqual(expected), 60_000);
  });
}
