/** Programs that device.test.ts bundles and runs, each in a process of its own. Each prints its result. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, Worker } from 'node:worker_threads';
import { i32, u8 } from '../../packages/dsl/index.ts';
import { openDevice } from '../../packages/driver/index.ts';

/** Compiled kernels, which the bundler fills in. */
declare const KERNELS: Record<string, never>;
const { increment, awaitFlag, crash, lastBytes } = KERNELS;

const MANY = 2 ** 21;
const workers: Worker[] = [];
process.on('worker', (worker) => workers.push(worker));

const outcome = (event) =>
  event.then(
    () => 'done',
    (error) => error.message,
  );

async function incrementMany(device) {
  using counts = device.buffer(i32, MANY);
  device.queue.enqueue(increment)([MANY])(counts);
  return (await device.queue.read(counts)).every((count) => count === 1);
}

/** Starts one work-item that loops until `release` is called. */
function startEndless(device) {
  const flag = device.buffer(i32, 1);
  const event = device.queue.enqueue(awaitFlag)([1])(flag);
  return { event, release: () => device.createQueue().write(flag, [1]) };
}

async function untilRunning(event) {
  while (event.status !== 'running') await sleep(5);
}

const SCENARIOS = {
  // None of these closes the device, so each also shows that idle workers let the process end.
  large: incrementMany,
  backend: (device) => device.backend,

  async inWorker(device) {
    if (!isMainThread) return incrementMany(device);
    new Worker(process.argv[1], { argv: ['inWorker'] });
  },

  async small(device) {
    const counts = device.buffer(i32, 16);
    for (let round = 0; round < 30_000; round++) device.queue.enqueue(increment)([16])(counts);
    const [count] = await device.queue.read(counts);
    await sleep(1);
    return { count, workers: workers.length };
  },

  async awaitedForever(device) {
    const counts = device.buffer(i32, 1);
    let hasFired = false;
    setTimeout(() => (hasFired = true), 20);
    while (!hasFired) await device.queue.enqueue(increment)([1])(counts);
    return workers.length;
  },

  async cheapThenEndless(device) {
    const set = device.buffer(Int32Array.of(1));
    for (let round = 0; round < 100; round++) await device.queue.enqueue(awaitFlag)([1])(set);
    const { event, release } = startEndless(device);
    setTimeout(release, 20);
    return outcome(event);
  },

  async behindLongLaunch(device) {
    const { queue } = device;
    const [small, large, copy] = [4, MANY, MANY].map((length) => device.buffer(i32, length));
    const { release } = startEndless(device);
    const data = new Int32Array(MANY).fill(7);
    queue.write(small, data.subarray(0, 4));
    queue.write(large, data);
    data.fill(0);
    // More than the workers' ring holds.
    for (let round = 0; round < 1000; round++) queue.enqueue(increment)([4])(small);
    const early = queue.read(small);
    queue.fill(small, 3);
    queue.fill(large.subarray(1, MANY - 1), 5);
    queue.copy(large, copy);
    const reads = Promise.all([early, queue.read(small), queue.read(copy)]);
    release();
    const [before, after, copied] = await reads;
    return [before[3], after[3], copied[0], copied.lastIndexOf(5), copied.indexOf(7, 1)];
  },

  async arraysGivenAway(device) {
    const { release } = startEndless(device);
    const reads = [4, 4000, MANY].map((length) => {
      const into = new Int32Array(length);
      const read = device.queue.read(device.buffer(i32, length), into);
      structuredClone(into, { transfer: [into.buffer] });
      return outcome(read);
    });
    release();
    return [...(await Promise.all(reads)), await incrementMany(device)];
  },

  async workerDies(device) {
    const kept = device.buffer(Int32Array.of(41));
    const { event } = startEndless(device);
    const later = device.queue.enqueue(increment)([1])(kept);
    await untilRunning(event);
    void workers[0].terminate();
    const outcomes = await Promise.all([event, later].map(outcome));
    return [...outcomes, ...(await device.queue.read(kept)), await incrementMany(device)];
  },

  async workerDiesWhileBlocked(device) {
    const counts = device.buffer(i32, 1);
    const { event } = startEndless(device);
    await untilRunning(event);
    void workers[0].terminate();
    // So many that the queue holds this thread back, which then hears no events.
    for (let round = 0; round < 20_000; round++) device.queue.enqueue(increment)([1])(counts);
    return [await outcome(event), ...(await device.queue.read(counts))];
  },

  async idleWorkerDies(device) {
    await incrementMany(device);
    await workers[0].terminate();
    return incrementMany(device);
  },

  async closeInFlight(device) {
    const counts = device.buffer(i32, MANY);
    const event = device.queue.enqueue(increment)([MANY])(counts);
    const read = device.queue.read(counts);
    await device.close();
    return [await outcome(event), (await read).at(-1), workers.map((worker) => worker.threadId)];
  },

  async crashes(device) {
    const buffer = device.buffer(i32, 1);
    const launch = (items) => outcome(device.queue.enqueue(crash)([items])(buffer));
    return [await launch(1), await launch(MANY), await incrementMany(device)];
  },

  async wholeMemory(device) {
    const { queue } = device;
    await incrementMany(device);
    // Pages that are never touched cost nothing.
    const [low, high] = [2 ** 31 - 1, 1.5 * 2 ** 30].map((length) => device.buffer(u8, length));
    const ends = [low, high].map((buffer) => buffer.subarray(buffer.length - 64, buffer.length));
    for (const end of ends) queue.fill(end, 3);
    const refusal = await outcome((async () => device.buffer(u8, 2 ** 30))());
    for (const items of [1, MANY]) for (const end of ends) queue.enqueue(lastBytes)([items])(end);
    const results = await Promise.all(ends.map((end) => queue.read(end)));
    return [refusal, ...results.map((bytes) => [bytes[0], bytes[63]])];
  },
};

void openDevice().then(async (device) => {
  const result = await SCENARIOS[process.argv[2]](device);
  if (result !== undefined) console.log(JSON.stringify(result));
});
