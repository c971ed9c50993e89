/** Failed calls, a lost device and the end of objects, on the stand-in library. */
import { setImmediate, setTimeout } from 'node:timers/promises';
import { localMemory } from 'tscompute/driver';
import { f32, i32 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test, vi } from 'vitest';
import { collectGarbage } from '../../packages/driver/garbage.ts';
import { loadKoffi } from '../../packages/driver/koffi.ts';
import type { CompiledKernel, Slot } from '../../packages/dsl/format.ts';
import { add, reverseGroups } from '../driver/kernels.ts';
import { failureOf } from '../driver/targets.ts';
import { calls, exercise, open, RUNNING, standIn, useStandIn } from './stand-in.ts';

useStandIn();
const [OUT_OF_RESOURCES, OUT_OF_HOST_MEMORY] = [-5, -6];

test('whichever call fails, it is reported by name and nothing leaks or hangs', async () => {
  using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  const attempt = async () => {
    await using device = await open();
    await exercise(device);
  };
  await attempt();
  const names = calls(/^cl(?!Release|EnqueueUnmap|GetPlatformIDs)/).map(
    (line) => line.split(' ')[0]!,
  );
  const unreported = [];
  for (const [place, name] of names.entries()) {
    standIn.reset(30);
    warn.mockClear();
    standIn.fail(name, -9999, names.slice(0, place).filter((other) => other === name).length);
    const message = await attempt().then(() => String(warn.mock.calls), String);
    if (!message.includes(name)) unreported.push(name);
    expect({ name, place, live: standIn.live(), misuses: standIn.misuses() }).toEqual({
      name,
      place,
      live: 0,
      misuses: 0,
    });
  }
  expect([names.length > 50, unreported]).toEqual([true, []]);
});

test("a Constant argument past a GPU's constant memory is refused by name", async () => {
  await using device = await open();
  const xs = device.buffer(f32, 257);
  const launch = device.queue.enqueue(reverseGroups)([1]);
  await launch(xs, xs.subarray(0, 256), localMemory(1));
  await expect(launch(xs, xs.subarray(256), localMemory(1))).rejects.toThrow(
    /xs of reverseGroups ends at byte 1028 .* maxConstantBufferSize is 1024/,
  );
});

test("arguments past a GPU's limit are refused by name", async () => {
  await using device = await open();
  const xs = device.buffer(i32, 1);
  const large = structuredClone(add);
  const { slots } = (large as unknown as CompiledKernel).code['opencl-c']!.scalar!;
  (slots as Slot[]).push(...Array(256).fill(slots.find(({ kind }) => kind === 'value')));
  await expect(device.queue.enqueue(large)([1])(xs, xs, 1)).rejects.toThrow(
    /Kernel add .* arguments take 1\d{3} bytes, .* maxParameterSize is 1024/,
  );
  expect(calls(/clBuildProgram/)).toEqual([]);
});

test('an allocation that fails is tried again after a collection', async () => {
  await using device = await open();
  standIn.fail('clCreateBuffer', OUT_OF_HOST_MEMORY, 0);
  expect([...(await device.queue.read(device.buffer(i32, [5])))]).toEqual([5]);
  expect(calls(/clCreateBuffer/)).toHaveLength(2);
});

test('a failed build names the call, the status and the cause, and carries the log', async () => {
  await using device = await open();
  const xs = device.buffer(i32, [5]);
  standIn.fail('clBuildProgram', -11, 0);
  const error = await failureOf(device.queue.enqueue(add)([1])(xs, xs, 1));
  expect(error).toBeInstanceOf(cl.OpenCLError);
  expect(error).toMatchObject({ call: 'clBuildProgram', status: -11, log: 'the log' });
  expect(error.message).toBe(
    'Kernel add did not load on Stand-in: clBuildProgram failed with CL_BUILD_PROGRAM_FAILURE (-11). Likely cause: the code has errors; see the log.\nthe log',
  );
  expect([...(await device.queue.read(xs))]).toEqual([5]);
});

test('a lost device rejects all that waits, on every queue, and still closes', async () => {
  await using device = await open();
  const xs = device.buffer(i32, 1);
  await device.queue.enqueue(add)([1])(xs, xs, 1);
  standIn.progress(RUNNING);
  const queues = [device.queue, ...[1, 2, 3, 4].map(() => device.createQueue())];
  const waiting = queues
    .flatMap((queue) => [queue.enqueue(add)([1])(xs, xs, 1), queue.read(xs)])
    .map(failureOf);
  await setTimeout(5);
  standIn.loseDevice();
  const errors = await Promise.all([...waiting, failureOf(device.queue.read(xs))]);
  expect(new Set(errors.map((error) => (error as cl.OpenCLError).status))).toEqual(
    new Set([OUT_OF_RESOURCES]),
  );
});

test('a command outlasts a wait that koffi has no room for', async () => {
  await using device = await open();
  const sleep = loadKoffi().load(null).func('int usleep(uint32_t microseconds)');
  let sleeping = 0;
  expect(() => {
    for (; ; sleeping++) sleep.async(100, () => sleeping--);
  }).toThrow(/asynchronous calls/);
  standIn.progress(RUNNING);
  const reading = device.queue.read(device.buffer(i32, [5]));
  void setImmediate().then(() => standIn.progress(0));
  expect([...(await reading)]).toEqual([5]);
  // The next test needs the room.
  while (sleeping > 0) await setTimeout(1);
});

test('a launch that has no memory for its checks fails alone', async () => {
  await using device = await open();
  const xs = device.buffer(i32, [5]);
  standIn.fail('clCreateBuffer', OUT_OF_HOST_MEMORY, 0);
  const launch = device.queue.enqueue(add)([1]);
  const [first, second] = [launch(xs, xs, 1), launch(xs, xs, 1)];
  await expect(first).rejects.toThrow(/out of memory: a launch needs/);
  await second;
  expect([...(await device.queue.read(xs))]).toEqual([5]);
});

test('memory is released after its commands and not before', async () => {
  await using device = await open();
  const xs = device.buffer(i32, 1);
  standIn.progress(RUNNING);
  const event = device.queue.fill(xs, 1);
  xs.dispose();
  await setTimeout(5);
  expect(calls(/clReleaseMemObject/)).toHaveLength(0);
  standIn.progress(0);
  await event;
  expect(calls(/clReleaseMemObject/)).toHaveLength(1);
});

test('a command that is held back keeps no memory of other queues from being freed', async () => {
  await using device = await open();
  let release!: () => void;
  const gate = new Promise<void>((resolve) => (release = resolve)) as never;
  const [own, shared] = [device.buffer(i32, 1), device.buffer(i32, 1)];
  const held = device.createQueue().fill(shared, 1, { waitFor: [gate] });
  await device.queue.copy(shared, own);
  for (const buffer of [own, shared]) buffer.dispose();
  expect(calls(/clReleaseMemObject/)).toHaveLength(1);
  release();
  await held;
  expect(calls(/clReleaseMemObject/)).toHaveLength(2);
});

test('close waits for a build whose command it has failed', async () => {
  const device = await open();
  const xs = device.buffer(i32, 1);
  const never = new Promise(() => undefined) as never;
  const failure = failureOf(device.queue.enqueue(add)([1], { waitFor: [never] })(xs, xs, 1));
  await device.close();
  expect([standIn.live(), calls(/clCreateKernel/).length]).toEqual([0, 1]);
  expect((await failure).message).toMatch(/closed while the command waited/);
});

test('the collector frees a dropped device with all that it holds', async () => {
  await open().then(exercise);
  expect(standIn.live()).toBeGreaterThan(5);
  for (let round = 0; round < 20 && standIn.live() > 0; round++) {
    collectGarbage();
    await setImmediate();
  }
  expect(standIn.live()).toBe(0);
});
