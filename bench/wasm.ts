/** The `wasm` device beside a plain JavaScript loop and GPU.js. */
import { openDevice, type Device } from 'tscompute/driver';
import { atLeast, type Goal, type Section } from './report.ts';
import { Resident } from './resident.ts';
import { geometricMean, timeInTurn } from './timing.ts';
import { expectedResult, verify } from './verify.ts';
import { GPU_JS_VERSION, gpuJsContender } from './wasm-gpu-js.ts';
import {
  chosen,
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
  const problem = workload.problem(1);
  const expected = expectedResult(workload, problem);
  using resident = new Resident(device, problem);
  const launch = resident.launcher(workload.kernel, group);
  const withCopies = (into?: Data): Promise<Data> => {
    for (let position = 1; position < problem.args.length; position++) resident.write(position);
    launch();
    return resident.read(into);
  };
  const [output, ...inputs] = problem.args;
  const loop = (): void => (workload.loop as (...args: Argument[]) => void)(output, ...inputs);

  const gpuJs = gpuJsContender(workload, problem);
  try {
    verify(workload, 'wasm', await resident.resultOf(launch), expected);
    if (!gpuJs) return { name, ...(await timeInTurn({ loop, ours: launch })) };
    verify(workload, 'GPU.js', await gpuJs.result(), expected);
    const times = await timeInTurn({
      loop,
      ours: launch,
      gpuJs: gpuJs.run,
      copied: () => withCopies(output),
      fresh: () => withCopies(),
    });
    verify(workload, 'wasm with copies', await withCopies(output.fill(0 as never)), expected);
    return { name, loop: times.loop, ours: times.ours, peer: times };
  } finally {
    await gpuJs?.close();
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
  for (const workload of chosen([...WORKLOADS, ...OTHER_WORKLOADS], only))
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
      chart: { title: 'Only Node: times faster than a JavaScript loop', column: 3 },
    },
  ];
};
