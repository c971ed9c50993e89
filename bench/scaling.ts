/** Time and memory at ten times the work. Each measurement has a process to itself. */
import { readFileSync } from 'node:fs';
import { listDevices, openDevice, type BackendName } from 'tscompute/driver';
import { inChild } from './child.ts';
import { atMost, type Report, type Section } from './report.ts';
import { Resident } from './resident.ts';
import { timeInTurn } from './timing.ts';
import { expectedResult, verify } from './verify.ts';
import { chosen, WORKLOADS } from './workloads.ts';

const MEGABYTE = 1e6;
/** Milliseconds for rounds beyond the fewest. It is short, since there are forty processes. */
const PATIENCE = 200;

interface Usage {
  readonly milliseconds: number;
  readonly bufferMegabytes: number;
  readonly otherMegabytes: number;
}

/** On Linux `maxRSS` starts at the parent's peak, so the process's own is read instead. */
function peakBytes(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]) * 1024;
}

export async function scalingChild([backend, name, scale]: readonly string[]): Promise<Usage> {
  const workload = chosen(WORKLOADS, [name!])[0]!;
  const problem = workload.problem(Number(scale));
  // Writing makes the output's pages resident now, so that they do not count as ours later.
  (problem.args[0] as Float32Array).fill(0);
  const before = process.memoryUsage.rss();
  await using device = await openDevice({ backend: backend as BackendName });
  using resident = new Resident(device, problem);
  const launch = resident.launcher(workload.kernel, workload.group);
  const { milliseconds } = await timeInTurn({ milliseconds: launch }, PATIENCE);
  const peak = peakBytes();
  verify(workload, backend!, await resident.resultOf(launch), expectedResult(workload, problem));
  return {
    milliseconds,
    bufferMegabytes: resident.bytes / MEGABYTE,
    otherMegabytes: (peak - before - resident.bytes) / MEGABYTE,
  };
}

function usageOf(backend: BackendName, name: string, scale: number): Usage {
  return inChild('scaling', backend, name, String(scale));
}

function measure(backend: BackendName, only: readonly string[]): Report {
  const results = chosen(WORKLOADS, only).map(({ name }) => {
    // The first run fills the caches of compiled code.
    if (backend === 'opencl') usageOf(backend, name, 1);
    return { name, once: usageOf(backend, name, 1), tenfold: usageOf(backend, name, 10) };
  });
  const most = Math.max(
    ...results.flatMap(({ once, tenfold }) => [once.otherMegabytes, tenfold.otherMegabytes]),
  );
  return {
    title: `Ten times the work, on ${backend}`,
    caption:
      'Milliseconds, and the peak megabytes that opening the device and launching add beyond the buffers, with warm caches.',
    columns: ['Workload', 'Time', 'At ten times', 'Ratio', 'Memory', 'At ten times', 'Its buffers'],
    rows: results.map(({ name, once, tenfold }) => [
      ...[name, once.milliseconds, tenfold.milliseconds, tenfold.milliseconds / once.milliseconds],
      ...[once.otherMegabytes, tenfold.otherMegabytes, tenfold.bufferMegabytes],
    ]),
    goals: [atMost(`MB beyond the buffers on ${backend}, worst`, most, 100)],
  };
}

export const scalingSection: Section = async (only) => {
  const present = (await listDevices()).map(({ backend }) => backend);
  return (['opencl', 'wasm'] as const)
    .filter((backend) => present.includes(backend))
    .map((backend) => measure(backend, only));
};
