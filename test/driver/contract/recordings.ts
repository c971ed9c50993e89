import { i32 } from 'tscompute/dsl';
import { expect, test, vi } from 'vitest';
import { add, place, talk } from '../kernels.ts';
import type { Opened } from '../targets.ts';

export function testRecordings(target: Opened) {
  test('a replay does what the commands would, in order with its neighbours', async () => {
    const { device } = target;
    const { queue } = device;
    const [a, b, c] = [device.buffer(i32, 2), device.buffer(i32, 2), device.buffer(i32, 2)];
    const data = Int32Array.of(7);
    using recording = queue.record(() => {
      const first = queue.enqueue(add)([2])(b, a, 1);
      queue.enqueue(add)([2], { waitFor: [first] })(a, b, 2);
      queue.enqueue(place)([1])(a, 1, 1);
      queue.copy(a, c);
      queue.write(c.subarray(1), data);
    });
    data[0] = 0;
    expect([...(await queue.read(a))]).toEqual([0, 0]);
    recording.replay();
    recording.replay({ times: 0 });
    recording.replay({ times: 120 });
    queue.enqueue(add)([2])(a, a, 1000);
    for (let round = 0; round < 9; round++) recording.replay();
    expect([...(await queue.read(a)), ...(await queue.read(c))]).toEqual([1520, 1390, 1520, 7]);
  });

  test('a long replay outlasts its recording', async () => {
    const { device } = target;
    const xs = device.buffer(i32, 1);
    const times = target.manyLaunches;
    const recording = device.queue.record(() =>
      device.queue.enqueue(add)([1], { group: [1] })(xs, xs, 1),
    );
    recording.replay({ times });
    recording.dispose();
    expect([...(await device.queue.read(xs))]).toEqual([times]);
  });

  test('a replay fails with the first fault in it, and the next starts clean', async () => {
    const { device } = target;
    const { queue } = device;
    const xs = device.buffer(i32, 1);
    const sound = queue.record(() => queue.enqueue(add)([1])(xs, xs, 1));
    const faulty = queue.record(() => {
      queue.enqueue(add)([1])(xs, xs, 1);
      queue.enqueue(place)([1], { offset: [3] })(xs, 1, 1);
    });
    for (const times of [1, 300]) {
      const failing = faulty.replay({ times });
      const skipped = sound.replay({ times: 300, waitFor: [failing] });
      await expect(skipped).rejects.toMatchObject({ kernel: 'place', index: 3 });
      await sound.replay();
    }
    expect([...(await queue.read(xs))]).toEqual([303]);
  });

  test('a replay prints, and has times on a profiling queue', async () => {
    using queue = target.device.createQueue({ profiling: true });
    using log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
    const before = queue.marker();
    const replaying = queue
      .record(() => queue.enqueue(talk)([1])(1, 0n, [1, 2, 3]))
      .replay({ times: 3 });
    await replaying;
    expect(log.mock.calls).toEqual(Array(3).fill(['100% "%d" 0 0n [ 1, 2, 3 ]']));
    expect(before.times.queued <= replaying.times.started && replaying.duration >= 0).toBe(true);
  });
}
