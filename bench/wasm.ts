/** The `wasm` device beside a plain JavaScript loop and GPU.js. */
import { openDevice, type Device, type DeviceBuffer } from 'tscompute/driver';
import { layoutOf } from 'tscompute/dsl';
import type { Particle } from './other-kernels.ts';
import { atLeast, type Goal, type Section } from './report.ts';
import { geometricMean, timeInTurn } from './timing.ts';
import { expectedResult, verify } from './verify.ts';
import { GPU_JS_VERSION, gpuJsContender } from './wasm-gpu-js.ts';
import {
  OTHER_WORKLOADS,
  WORKLOADS,
  type Argument,
  type Data,
  type Workload,
} from './workloads.ts';

/** Milliseconds. */
interface Times {
  readonly name: string;
  readonly loop: number;
  readonly ours: number;
  readonly peer?: { readonly gpuJs: number; readonly copied: number; readonly fresh: number };
}

async function measure(device: Device, workload: Workload): Promise<Times> {
  const { name, group } = workload;
  const { queue } = device;
  const problem = workload.problem(1);
  const expected = expectedResult(workload, problem);
  const args = problem.args.map((arg) => {
    if (typeof arg === 'number') return arg;
    return Array.isArray(arg) ? device.buffer(layoutOf<Particle>(), arg) : device.buffer(arg);
  });
  // The table of workloads does not keep each kernel's own parameter types.
  const buffers = args as DeviceBuffer<number>[];
  const kernel = workload.kernel as (...args: number[]) => void;
  const launch = (): unknown =>
    queue.enqueue(kernel)(problem.range, { group })(...(args as number[]));
  const read = (into?: Data): Promise<unknown> => queue.read(buffers[0]!, into as never);
  const withCopies = (into?: Data): Promise<unknown> => {
    problem.args.forEach((arg, at) => {
      if (at > 0 && typeof arg !== 'number') queue.write(buffers[at]!, arg as never);
    });
    launch();
    return read(into);
  };
  const [output, ...inputs] = problem.args;
  const loop = (): void => (workload.loop as (...args: Argument[]) => void)(output, ...inputs);

  const gpuJs = gpuJsContender(workload, problem);
  try {
    launch();
    verify(workload, 'wasm', (await read()) as Data, expected);
    if (!gpuJs) return { name, ...(await timeInTurn({ loop, ours: launch })) };
    verify(workload, 'GPU.js', await gpuJs.result(), expected);
    const times = await timeInTurn({
      loop,
      ours: launch,
      gpuJs: gpuJs.run,
      copied: () => withCopies(output),
      fresh: () => withCopies(),
    });
    verify(workload, 'wasm with copies', output, expected);
    return { name, loop: times.loop, ours: times.ours, peer: times };
  } finally {
    await gpuJs?.close();
    for (const arg of args) if (typeof arg !== 'number') arg.dispose();
  }
}

function goalsOf(all: readonly Times[]): Goal[] {
  const compared = all.flatMap(({ loop, ours, peer }) => (peer ? [{ loop, ours, ...peer }] : []));
  if (compared.length === 0) return [];
  const overLoop = compared.map(({ loop, ours }) => loop / ours);
  const overGpuJs = compared.map(({ gpuJs, copied }) => gpuJs / copied);
  return [
    atLeast('wasm against a JavaScript loop, geometric mean', geometricMean(overLoop), 5),
    atLeast('wasm against a JavaScript loop, worst', Math.min(...overLoop), 1),
    atLeast('wasm against GPU.js, geometric mean', geometricMean(overGpuJs), 4),
    atLeast('wasm against GPU.js, worst', Math.min(...overGpuJs), 2),
  ];
}

export const wasmSection: Section = async (only) => {
  const device = await openDevice({ backend: 'wasm' });
  const all: Times[] = [];
  for (const workload of [...WORKLOADS, ...OTHER_WORKLOADS])
    if (only.length === 0 || only.includes(workload.name))
      all.push(await measure(device, workload));
  await device.close();
  return [
    {
      title: `The wasm device, on ${device.limits.computeUnits} threads`,
      caption: `Milliseconds, and how many times faster we are. The JavaScript loop has one thread. GPU.js ${GPU_JS_VERSION} (webasm mode, with SIMD and threads) copies its inputs and its result on every call, so beside it we upload and read back too: into an existing array, which the goals use, and into a new one, as GPU.js must. The goals cover the first six workloads.`,
      columns: [
        ...['Workload', 'wasm', 'JavaScript loop', 'Ratio'],
        ...['GPU.js', 'wasm with copies', 'Ratio', 'into a new array', 'Ratio'],
      ],
      rows: all.map(({ name, loop, ours, peer }) => [
        ...[name, ours, loop, loop / ours],
        ...(peer
          ? [peer.gpuJs, peer.copied, peer.gpuJs / peer.copied, peer.fresh, peer.gpuJs / peer.fresh]
          : []),
      ]),
      goals: goalsOf(all),
    },
  ];
};
