/** The machine's own limits, measured with OpenCL C that does nothing else. */
import type { Device } from 'tscompute/driver';
import { baselineKernel, buildBaseline } from './baselines.ts';
import { Resident } from './resident.ts';
import { timeInTurn } from './timing.ts';
import { uniform, type Problem } from './workloads.ts';

export interface Limits {
  readonly bytesPerMs: number;
  readonly operationsPerMs: number;
}

const LENGTH = 2 ** 24;
const LANES = 16;
const THREADS = 256;
const ROUNDS = 20_000;
const CHAINS = 12;

export async function measureLimits(device: Device): Promise<Limits> {
  using program = await buildBaseline(device, 'limits');
  const time = async (name: string, problem: Problem, group?: number[]): Promise<number> => {
    using resident = new Resident(device, problem);
    return (
      await timeInTurn({ run: resident.launcher(baselineKernel(program, name, resident), group) })
    ).run;
  };
  const small = new Float32Array(THREADS * LANES);
  const x = uniform(LENGTH, 1);
  const stream = await time('stream', {
    range: [LENGTH / LANES],
    args: [new Float32Array(LENGTH), x, x],
  });
  const scan = await time(
    'scan',
    { range: [THREADS], args: [small, x, LENGTH / LANES / THREADS] },
    [1],
  );
  const arithmetic = await time('arithmetic', { range: [THREADS], args: [small, ROUNDS] }, [1]);
  return {
    bytesPerMs: Math.max((3 * x.byteLength) / stream, x.byteLength / scan),
    operationsPerMs: (2 * CHAINS * LANES * THREADS * ROUNDS) / arithmetic,
  };
}
