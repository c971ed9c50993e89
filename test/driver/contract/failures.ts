import { KernelError } from 'tscompute/driver';
import { i32, u32 } from 'tscompute/dsl';
import { expect, test, vi } from 'vitest';
import { add, ADD_LINE, spin, spun } from '../kernels.ts';
import { count, failureOf, type Opened } from '../targets.ts';

export function testFailures(target: Opened) {
  /** A launch of one work-item, which fails if `index` is past 3. */
  function touch(index: number, queue = target.device.queue) {
    const xs = target.device.buffer(i32, 4);
    return queue.enqueue(add)([1], { offset: [index] })(xs, xs, 1);
  }

  test('a failed check rejects its own event, and no other', async () => {
    const events = [touch(0), touch(7), touch(1)];
    const error = await failureOf(events[1]!);
    expect(error).toBeInstanceOf(KernelError);
    const file = 'test/driver/kernels.ts';
    expect(error).toMatchObject({
      kernel: 'add',
      file,
      line: ADD_LINE,
      index: 7,
      length: 4,
      workItem: [7, 0, 0],
    });
    expect(error.message).toContain(
      `Index 7 is out of range for xs, whose length is 4 (kernel add at ${file}:${ADD_LINE}:`,
    );
    await target.device.queue.finish();
    expect(events.map((event) => event.status)).toEqual(['complete', 'failed', 'complete']);
  });

  test('a fault does not cut short the loops of the launches around it', async () => {
    const { device } = target;
    const [xs, out] = [device.buffer(i32, 1), device.buffer(u32, 1)];
    for (let round = 0; round < 20; round++) {
      device.queue.enqueue(add)([1], { offset: [1] })(xs, xs, 1);
      device.queue.enqueue(spin)([1])(out, 5, 2);
    }
    await expect(device.queue.finish()).rejects.toMatchObject({ kernel: 'add' });
    expect([...(await device.queue.read(out))]).toEqual([spun(200)]);
  });

  test('each of many launches gets its own fault', async () => {
    const xs = target.device.buffer(i32, 4);
    const launch = target.device.queue.enqueue(add);
    const indices = Array.from({ length: 700 }, (_, at) => (at % 97 === 5 ? at : 0));
    const events = indices.map((index) => launch([1], { offset: [index], group: [1] })(xs, xs, 1));
    const failed = await Promise.all(
      events.map((event) =>
        event.then(
          () => 0,
          (error) => (error as KernelError).index,
        ),
      ),
    );
    expect(failed).toEqual(indices);
  });

  test('a failure that nobody awaits rejects the next read or finish of its queue, once', async () => {
    const { device } = target;
    const { queue } = device;
    using other = device.createQueue();
    const kept = device.buffer(count(3));
    const earlier = queue.read(kept);
    const ignored = touch(5);
    touch(6);
    const later = failureOf(queue.read(kept));
    expect([await earlier, await other.read(kept)]).toEqual([count(3), count(3)]);
    expect(await later).toMatchObject({ index: 5 });
    expect(await queue.read(kept)).toEqual(count(3));
    await expect(ignored).rejects.toMatchObject({ index: 5 });
    touch(8);
    await touch(0);
    await expect(queue.finish()).rejects.toMatchObject({ index: 8 });
    await queue.finish();
  });

  test('a command that waits for a failed one fails unrun, and later ones run', async () => {
    const { device } = target;
    using other = device.createQueue();
    for (const queue of [device.queue, other]) {
      const xs = device.buffer(i32, 2);
      const dependant = queue.fill(xs.subarray(0, 1), 1, { waitFor: [touch(9)] });
      const second = queue.enqueue(add)([1], { waitFor: [dependant] })(xs, xs, 1);
      queue.fill(xs.subarray(1), 2);
      await expect(second).rejects.toMatchObject({ index: 9 });
      expect([...(await queue.read(xs))]).toEqual([0, 2]);
    }
    await device.queue.finish();
  });

  test('a failure that nobody could hear of any more is a warning', async () => {
    using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const queue = target.device.createQueue();
    touch(4, queue);
    await queue.marker();
    queue.dispose();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/nothing awaited it: Index 4/)]]);
  });

  test('code that does not load fails its launches, and the device goes on', async () => {
    const { device } = target;
    const broken = JSON.parse(JSON.stringify(add), (key, value: unknown) =>
      key === 'code' && typeof value === 'string' ? 'AAAA BBBB' : value,
    ) as typeof add;
    const xs = device.buffer(count(2));
    for (let round = 0; round < 2; round++) {
      const event = device.queue.enqueue(broken)([2])(xs, xs, 1);
      device.queue.enqueue(add)([2])(xs, xs, 10);
      expect((await failureOf(event)).message).toMatch(/\badd\b/);
    }
    expect([...(await device.queue.read(xs))]).toEqual([20, 21]);
  });
}
