import { i32, u32 } from 'tscompute/dsl';
import { expect, test, vi } from 'vitest';
import { add, spin, spun } from '../kernels.ts';
import { JS, type Opened } from '../targets.ts';

export function testQueues(target: Opened) {
  test('an event tells its status, and can be polled to its end', async () => {
    const { device } = target;
    const out = device.buffer(u32, 1);
    await device.queue.enqueue(spin)([1])(out, 0, 0);
    const event = device.queue.enqueue(spin)([1])(out, target.longSpin, 1);
    const seen = new Set<string>();
    while (!seen.add(event.status).has('complete'))
      await new Promise((done) => setTimeout(done, 1));
    expect(['queued', 'running', 'complete']).toEqual(expect.arrayContaining([...seen]));
    expect(await event).toBeUndefined();
    expect([...(await device.queue.read(out))]).toEqual([spun(target.longSpin)]);
  });

  test('a wait list orders the commands of different queues and devices', async () => {
    const { device } = target;
    await using elsewhere = await JS.open();
    using other = device.createQueue();
    const [slow, copy, xs] = [device.buffer(u32, 1), device.buffer(u32, 1), device.buffer(i32, 1)];
    const spinning = device.queue.enqueue(spin)([1])(slow, target.longSpin, 1);
    const copied = other.copy(slow, copy, { waitFor: [spinning] });
    const remote = elsewhere.queue.marker({ waitFor: [copied] });
    expect([...(await device.queue.read(copy, undefined, { waitFor: [remote] }))]).toEqual([
      spun(target.longSpin),
    ]);
    for (let round = 0; round < 20; round++) {
      const written = (round % 2 ? other : device.queue).write(xs, [round]);
      const added = device.queue.enqueue(add)([1], { waitFor: [written] })(xs, xs, 100);
      expect([...(await other.read(xs, undefined, { waitFor: [added] }))]).toEqual([round + 100]);
    }
  });

  test('an out-of-order queue obeys barriers, markers and wait lists', async () => {
    const { device } = target;
    using queue = device.createQueue({ outOfOrder: true });
    const [a, b, sum] = [device.buffer(i32, 64), device.buffer(i32, 64), device.buffer(i32, 64)];
    const launch = queue.enqueue(add);
    for (let round = 0; round < 10; round++) {
      launch([64])(a, a, 1);
      launch([64])(b, b, 2);
      queue.barrier();
    }
    const first = launch([64])(sum, a, 100);
    const second = launch([64], { waitFor: [first] })(sum, sum, 1000);
    await queue.marker({ waitFor: [queue.fill(a.subarray(0, 0), 0)] });
    expect([first.status, second.status]).toEqual(['complete', 'complete']);
    expect([(await queue.read(sum))[63], (await queue.read(b))[0]]).toEqual([1110, 20]);
  });

  test('only a profiling queue has times, and they are in order', async () => {
    const { device } = target;
    using queue = device.createQueue({ profiling: true });
    const out = device.buffer(u32, 1);
    const events = [
      queue.enqueue(spin)([1])(out, target.longSpin, 1),
      queue.fill(out, 1),
      queue.marker(),
    ];
    await queue.finish();
    for (const { times, duration } of events) {
      const { queued, submitted, started, ended } = times;
      expect(queued <= submitted && submitted <= started && started <= ended).toBe(true);
      expect(duration).toBe(Number(ended - started) / 1e6);
    }
    expect(events[0]!.duration).toBeGreaterThan(0);
    expect(() => device.queue.marker().times).toThrow(/profiling: true/);
  });

  test("commands end while a test's fake timers are in place", async () => {
    vi.useFakeTimers();
    try {
      const { device } = target;
      const out = device.buffer(u32, 1);
      const queues = [device.queue, device.createQueue(), device.createQueue()];
      const outs = queues.map(() => device.buffer(u32, 1));
      const spins = queues.map((queue, at) =>
        queue.enqueue(spin)([1])(outs[at]!, target.longSpin, 1),
      );
      const first = device.queue.enqueue(spin)([1])(out, 3, 1);
      device.queue.enqueue(spin)([1], { waitFor: [first, ...spins] })(out, 4, 1);
      expect([...(await device.queue.read(out))]).toEqual([spun(7)]);
    } finally {
      vi.useRealTimers();
    }
  });

  test('a long run of ignored launches loses none', async () => {
    const { device } = target;
    const xs = device.buffer(i32, 1);
    const launch = device.queue.enqueue(add)([1], { group: [1] });
    const total = target.manyLaunches;
    for (let round = 0; round < total; round++) launch(xs, xs, 1);
    expect([...(await device.queue.read(xs))]).toEqual([total]);
  });

  test('a disposed queue ends its commands and takes no more', async () => {
    const { device } = target;
    const queue = device.createQueue();
    const xs = device.buffer(i32, 1);
    const launch = queue.enqueue(add)([1]);
    launch(xs, xs, 5);
    const reading = queue.read(xs);
    queue.dispose();
    expect([...(await reading)]).toEqual([5]);
    expect(() => launch(xs, xs, 5)).toThrow(/queue has been disposed/);
  });

  test('close lets the work in flight end, and then refuses everything', async () => {
    const device = await target.open();
    const out = device.buffer(u32, 1);
    const event = device.queue.enqueue(spin)([1])(out, 1000, 1);
    const reading = device.queue.read(out);
    await Promise.all([device.close(), device.close()]);
    expect([event.status, ...(await reading)]).toEqual(['complete', spun(1000)]);
    expect(() => device.buffer(i32, 1)).toThrow(/has been closed/);
    expect(() => device.queue.enqueue(spin)([1])(out, 1, 1)).toThrow(/has been closed/);
    await expect(device.queue.read(out)).rejects.toThrow(/has been closed/);
    expect(() => target.device.queue.fill(out, 0)).toThrow(/belongs to another device/);
    out.dispose();
  });
}
