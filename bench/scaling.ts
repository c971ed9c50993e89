/** Time and memory at ten times the work. Each measurement has a process to itself. */
import { execFileSync } from 'node:child_process';
import { listDevices, openDevice, type BackendName } from 'tscompute/driver';
import { atMost, type Report, type Section } from './report.ts';
import { Resident } from './resident.ts';
import { timeInTurn } from './timing.ts';
import { expectedResult, verify } from './verify.ts';
import { chosen, WORKLOADS } from './workloads.ts';

/** The argument that makes the benchmark's program run `scalingChild`. */
export const SCALING_CHILD = '--scaling-child';
const MEGABYTE = 1e6;
/** Milliseconds for rounds beyond the fewest. It is short, since there are forty processes. */
const PATIENCE = 200;

interface Usage {
  readonly milliseconds: number;
  readonly bufferMegabytes: number;
  readonly otherMegabytes: number;
}

export async function scalingChild([backend, name, scale]: readonly string[]): Promise<void> {
  const workload = chosen(WORKLOADS, [name!])[0]!;
  const problem = workload.problem(Number(scale));
  // Writing makes the output's pages resident now, so that they do not count as ours later.
  (problem.args[0] as Float32Array).fill(0);
  const before = process.memoryUsage.rss();
  await using device = await openDevice({ backend: backend as BackendName });
  using resident = new Resident(device, problem);
  const launch = resident.launcher(workload.kernel, workload.group);
  const { milliseconds } = await timeInTurn({ milliseconds: launch }, PATIENCE);
  const peak = process.resourceUsage().maxRSS * 1024;
  verify(workload, backend!, await resident.resultOf(launch), expectedResult(workload, problem));
  const usage: Usage = {
    milliseconds,
    bufferMegabytes: resident.bytes / MEGABYTE,
    otherMegabytes: (peak - before - resident.bytes) / MEGABYTE,
  };
  console.log(JSON.stringify(usage));
}

function usageOf(backend: BackendName, name: string, scale: number): Usage {
  const args = [process.argv[1]!, SCALING_CHILD, backend, name, String(scale)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Usage;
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
