import { setTimeout } from 'node:timers/promises';
import { i32 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test } from 'vitest';
import { failureOf, type Opened } from '../../driver/targets.ts';
import { offsetKernel, programOn } from './program.ts';

export function testEvents(target: Opened) {
  test('a user event holds back what waits for it, and callbacks follow the command', async () => {
    const { device } = target;
    const gate = cl.createUserEvent(device);
    const xs = device.buffer(i32, 2);
    using queue = device.createQueue({ outOfOrder: true });
    const held = queue.fill(xs.subarray(0, 1), 1, { waitFor: [gate] });
    const reached: string[] = [];
    const callbacks = (['submitted', 'running', 'complete'] as const).map(
      (status) =>
        new Promise((done) =>
          cl.onStatus(held, status, (error) => done([reached.push(status), error][1])),
        ),
    );
    await queue.fill(xs.subarray(1), 2);
    await setTimeout(5);
    expect([held.status, reached, ...(await queue.read(xs))]).toEqual(['queued', [], 0, 2]);
    expect(cl.handleOf(gate)).toMatchObject({
      commandType: 'user',
      commandExecutionStatus: 'submitted',
    });
    gate.complete();
    expect(await Promise.all(callbacks)).toEqual([undefined, undefined, undefined]);
    expect([...(await queue.read(xs))]).toEqual([1, 2]);
    expect(() => gate.complete()).toThrow(/already ended/);
  });

  test('a failed user event fails its dependants, and close fails those left waiting', async () => {
    const device = await target.open();
    const [failing, forgotten] = [cl.createUserEvent(device), cl.createUserEvent(device)];
    const xs = device.buffer(i32, 1);
    const dependant = device.queue.fill(xs, 1, { waitFor: [failing] });
    const heard = new Promise((done) => cl.onStatus(dependant, 'complete', done));
    failing.fail(-5);
    expect(await heard).toMatchObject({ code: 'CL_OUT_OF_RESOURCES' });
    expect([...(await device.queue.read(xs))]).toEqual([0]);
    const stuck = failureOf(device.queue.fill(xs, 1, { waitFor: [forgotten] }));
    const behind = device.queue.read(xs);
    await device.close();
    expect([(await stuck).message, ...(await behind)]).toEqual([
      expect.stringMatching(/device was closed/),
      0,
    ]);
  });

  test('a queue can keep the OpenCL event of each command', async () => {
    const { device } = target;
    using queue = cl.createQueue(device, { keepEvents: true, profiling: true });
    const event = queue.enqueue(offsetKernel(await programOn(device)))([1], { group: [1] })(
      device.buffer(i32, 1),
      0,
    );
    cl.flush(queue);
    using early = cl.handleOf(event);
    await event;
    using late = cl.handleOf(event);
    const { queued, submitted, started, ended } = event.times;
    expect(late).toMatchObject({
      pointer: early.pointer,
      commandType: 'ndrangeKernel',
      commandExecutionStatus: 'complete',
    });
    expect(late).toMatchObject({ queued, submit: submitted, start: started, end: ended });
    expect(late.commandQueue?.pointer).toBe(cl.handleOf(queue).pointer);
    expect(() => cl.handleOf(device.queue.marker())).toThrow(/keepEvents/);
  });
}
