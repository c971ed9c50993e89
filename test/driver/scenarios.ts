/** What needs a process of its own: `node --expose-gc BUNDLE SCENARIO BACKEND`. Each prints its findings. */
import { setTimeout } from 'node:timers/promises';
import { openDevice, type BackendName, type Device } from 'tscompute/driver';
import { i32, u32, u8 } from 'tscompute/dsl';
import type { PortableDevice } from '../../packages/driver/device.ts';
import { add, awaitFlag, printAtFlag, spin, talk } from './kernels.ts';

const MEGABYTE = 2 ** 20;

/** Stops the clock that the driver's deadlines go by, so that a busy machine cannot reach one. */
function stopClock() {
  let time = process.uptime();
  process.uptime = () => time;
  return { skip: (seconds: number) => (time += seconds) };
}

async function collect() {
  for (let round = 0; round < 3; round++) {
    await setTimeout(1);
    gc!();
  }
}

const SCENARIOS = {
  async temporaries(device) {
    const out = device.buffer(i32, 1000);
    await device.queue.enqueue(spin)([1])(device.buffer(u32, 1), 0, 0);
    const last = (() => {
      const queue = device.createQueue();
      queue.enqueue(spin)([1])(device.buffer(u32, 1), 5e7, 1);
      const input = device.buffer(new Int32Array(2000).fill(41)).subarray(1000);
      return queue.enqueue(structuredClone(add))([1000])(out, input, 1);
    })();
    await collect();
    device.buffer(new Int32Array(2000).fill(-1));
    await last;
    console.log([...new Set(await device.queue.read(out))]);
  },

  async millionLaunches(device) {
    stopClock();
    const xs = device.buffer(i32, 1);
    const sizes = [];
    for (let launch = 1; launch <= 1e6; launch++) {
      device.queue.enqueue(add)([1])(xs, xs, 1);
      if (launch % 250_000 > 0) continue;
      gc!();
      const { heapUsed, external } = process.memoryUsage();
      sizes.push((heapUsed + external) / MEGABYTE);
    }
    console.log(
      JSON.stringify({ total: (await device.queue.read(xs))[0], growth: sizes[3]! - sizes[0]! }),
    );
  },

  async ignoredWrites(device) {
    const data = new Uint8Array(8 * MEGABYTE);
    const buffer = device.buffer(data);
    device.queue.enqueue(spin)([1])(device.buffer(u32, 1), 0, 0);
    let most = 0;
    for (let round = 1; round <= 100; round++) {
      device.queue.write(buffer, data.fill(round));
      if (round % 10 === 0) gc!();
      most = Math.max(most, process.memoryUsage().arrayBuffers / MEGABYTE);
    }
    console.log(most < 600, (await device.queue.read(buffer.subarray(-1)))[0]);
  },

  /** Without a turn of the event loop, so that no finalizer runs. */
  async droppedBuffers(device) {
    // A device that says it has less memory makes the same point sooner.
    Object.assign(device.limits, { memoryBytes: 64 * MEGABYTE });
    const kept = device.buffer(Uint8Array.of(7));
    for (let round = 0; round < 10_000; round++) device.queue.fill(device.buffer(u8, 50_000), 1);
    const held = [];
    try {
      for (;;) held.push(device.buffer(u8, 10 * MEGABYTE));
    } catch (error) {
      console.log(held.length, String(error), (await device.queue.read(kept))[0]);
    }
  },

  async idle(device) {
    const xs = device.buffer(i32, 100_000);
    await device.queue.enqueue(add)([xs.length])(xs, xs, 1);
    console.log('done');
  },

  endWithWork(device) {
    device.queue.enqueue(spin)([1])(device.buffer(u32, 1), 2e7, 1);
    device.queue.enqueue(talk)([1])(1, 0n, [0, 0, 0]);
  },

  /** Only the builds take time, and each takes longer than an exit waits. */
  exitWithPrints(device) {
    const clock = stopClock();
    const { native } = device as unknown as PortableDevice;
    const load = native.load.bind(native);
    native.load = (...args) => (clock.skip(60), load(...args));
    for (const kernel of [talk, structuredClone(talk)])
      device.queue.enqueue(kernel)([1])(1, 0n, [0, 0, 0]);
    process.exit(3);
  },

  async exitWithEndlessWork(device) {
    const out = device.buffer(u32, 1);
    await device.queue.enqueue(spin)([1])(out, 0, 0);
    void device.queue.enqueue(spin)([1])(out, 2e9, 2e9).then();
    // The timer shows that waiting leaves the event loop free.
    await setTimeout(50);
    process.on('exit', () => console.log('last words'));
    process.exit(3);
  },

  async exitWithEndlessPrinter(device) {
    const flag = device.buffer(Int32Array.of(1));
    await device.queue.enqueue(printAtFlag)([1])(flag);
    device.queue.fill(flag, 0);
    device.queue.enqueue(printAtFlag)([1])(flag);
    await setTimeout(50);
    const start = performance.now();
    process.on('exit', () => console.log('waited', performance.now() - start >= 1000));
    process.exit(3);
  },

  /** Far more commands than a queue keeps unfinished, behind one that waits for the host. */
  async behindTheHost(device) {
    const [flag, xs] = [device.buffer(Int32Array.of(1)), device.buffer(i32, 1)];
    await device.queue.enqueue(awaitFlag)([1])(flag);
    await device.queue.fill(flag, 0);
    device.queue.enqueue(awaitFlag)([1])(flag);
    for (let round = 1; round <= 9000; round++) device.queue.fill(xs, round);
    device.createQueue().fill(flag, 1);
    console.log((await device.queue.read(xs))[0]);
  },
} satisfies Record<string, (device: Device) => unknown>;

export type Scenario = keyof typeof SCENARIOS;

const [scenario, backend] = process.argv.slice(2) as [Scenario, BackendName];
void openDevice({ backend }).then(SCENARIOS[scenario]);
