/** The cost of a launch, the gain of replaying one, and memory over a million. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listDevices, openDevice, type BackendName, type Device } from 'tscompute/driver';
import { saxpy } from './kernels.ts';
import { inChild } from './child.ts';
import { ELEMENTS, LAUNCHES, launchPeers, ROUNDS } from './launch-peers.ts';
import { atLeast, atMost, type Report, type Section } from './report.ts';
import { median, timeOnce } from './timing.ts';

const TURNS = 3;
const MILLION = 1e6;
const MEGABYTE = 1e6;

/** Two buffers take turns as the output, as in an iteration, so that arguments change each time. */
function stepper(device: Device): { step(): void; verify(launches: number): Promise<void> } {
  const { queue } = device;
  const ones = new Float32Array(ELEMENTS).fill(1);
  const [a, b, x] = [device.buffer(ones), device.buffer(ones), device.buffer(ones)];
  return {
    step() {
      queue.enqueue(saxpy)([ELEMENTS])(a, 2, x, b, ELEMENTS);
      queue.enqueue(saxpy)([ELEMENTS])(b, 2, x, a, ELEMENTS);
    },
    async verify(launches) {
      const result = await queue.read(b);
      if (result.some((value) => value !== 1 + 2 * launches)) {
        throw new Error(`${launches} launches on ${device.name} gave ${result[0]}.`);
      }
    },
  };
}

async function timeRounds(device: Device, replays: boolean): Promise<number[]> {
  const { step, verify } = stepper(device);
  using recording = device.queue.record(step);
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const milliseconds = await timeOnce(() => {
      if (replays) return recording.replay({ times: LAUNCHES / 2 });
      for (let launch = 0; launch < LAUNCHES; launch += 2) step();
      return device.queue.finish();
    });
    times.push((1000 * milliseconds) / LAUNCHES);
  }
  await verify(ROUNDS * LAUNCHES);
  return times;
}

/** Megabytes gained from the end of the first quarter to the end of the last. */
export async function leakChild([backend]: readonly string[]): Promise<number> {
  await using device = await openDevice({ backend: backend as BackendName });
  const { step, verify } = stepper(device);
  let early = 0;
  for (let launch = 0; launch < MILLION; launch += 2) {
    if (launch === MILLION / 4) early = process.memoryUsage.rss();
    step();
  }
  const growth = process.memoryUsage.rss() - early;
  await verify(MILLION);
  return growth / MEGABYTE;
}

async function measure(backend: BackendName, folder: string): Promise<Report> {
  await using device = await openDevice({ backend });
  const contenders: Record<string, () => number[] | Promise<number[]>> = {
    tscompute: () => timeRounds(device, false),
    'tscompute, replayed': () => timeRounds(device, true),
    ...(backend === 'opencl' && launchPeers(folder, device.name)),
  };
  const times = new Map(Object.keys(contenders).map((name) => [name, [] as number[]]));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [name, run] of Object.entries(contenders))
      times.get(name)!.push(...(await run()).slice(1));
  }
  const time = (name: string): number => median(times.get(name)!);
  const ours = time('tscompute');
  const missing = backend === 'opencl' ? ['C', 'PyOpenCL'].filter((name) => !times.has(name)) : [];
  const note = missing.length
    ? ` Not installed: ${missing.join(', ')} (gcc, ocl-icd-opencl-dev, python3-pyopencl).`
    : '';
  return {
    title: `A launch, on ${backend}`,
    caption: `Microseconds for one launch of a five-argument kernel on ${ELEMENTS} numbers, ${LAUNCHES} in a row, with two buffers changing places each time.${note}`,
    columns: ['Program', 'Time', 'Against tscompute'],
    rows: [...times.keys()].map((name) => [name, time(name), time(name) / ours]),
    goals: [
      ...(times.has('C') ? [atMost('times the time of C', ours / time('C'), 1.25)] : []),
      ...(times.has('PyOpenCL')
        ? [atLeast('times faster than PyOpenCL', time('PyOpenCL') / ours, 1)]
        : []),
      atLeast('times faster when replayed', ours / time('tscompute, replayed'), 1),
      atMost('MB gained over a million launches', inChild<number>('leak', backend), 10),
    ],
  };
}

export const launchSection: Section = async (only) => {
  if (only.length > 0) return [];
  const found = (await listDevices()).map(({ backend }) => backend);
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
  try {
    const reports = [];
    for (const backend of ['opencl', 'wasm'] as const) {
      if (found.includes(backend)) reports.push(await measure(backend, folder));
    }
    return reports;
  } finally {
    rmSync(folder, { recursive: true });
  }
};
