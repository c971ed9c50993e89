/** The standard kernels against PyOpenCL, CLBlast and JavaScript's own sort. */
import { listDevices, openDevice, type Device, type DeviceBuffer } from 'tscompute/driver';
import { f32 } from 'tscompute/dsl';
import { inclusiveScan, matmul, sort, sum } from 'tscompute/kernels';
import { loadCLBlast, startPyOpenCL } from './library-peers.ts';
import { atLeast, type Report, type Section } from './report.ts';
import { timeInTurn } from './timing.ts';
import { uniform } from './workloads.ts';

const LENGTH = 2 ** 24;
const SIDE = 1024;
const TOLERANCE = 1e-5;

interface Contest {
  readonly what: string;
  readonly peer: string;
  readonly goal: number;
  readonly ours: () => unknown;
  /** Undefined where the peer is not installed. */
  readonly theirs: (() => unknown) | undefined;
}

interface Outcome extends Contest {
  readonly times: { readonly ours: number; readonly theirs?: number };
}

async function hold(contest: Contest): Promise<Outcome> {
  const { what, peer, ours, theirs } = contest;
  if (!theirs)
    console.log(
      `Skipped ${peer} for ${what}: it is not installed. Debian's packages are python3-pyopencl and libclblast-dev.`,
    );
  const times = theirs ? await timeInTurn({ ours, theirs }) : await timeInTurn({ ours });
  return { ...contest, times };
}

function expectNear(what: string, actual: number, expected: number, tolerance = TOLERANCE): void {
  if (Math.abs(actual - expected) <= tolerance * Math.abs(expected)) return;
  throw new Error(`${what} gave ${actual} for ${expected}.`);
}

/** Each run first restores the unsorted keys, within the time that is measured. */
function sortAnew<K extends number>(
  keys: DeviceBuffer<K>,
  unsorted: DeviceBuffer<K>,
): () => unknown {
  const { queue } = keys.device;
  return () => (queue.copy(unsorted, keys), sort(queue, keys));
}

async function againstPyOpenCL(device: Device, floats: Float32Array): Promise<Outcome[]> {
  const { queue } = device;
  const keys = Uint32Array.from(floats, (x, at) => x * 2 ** 32 + (at & 255));
  const total = floats.reduce((a, b) => a + b);
  const sorted = keys.toSorted();
  using python = await startPyOpenCL(device, { floats, keys });
  const theirs = (job: 'sum' | 'scan' | 'sort', expected: number, tolerance: number) =>
    python &&
    (async () => expectNear(`PyOpenCL's ${job}`, await python.run(job), expected, tolerance));
  using xs = device.buffer(floats);
  using scanned = device.buffer(f32, LENGTH);
  using unsorted = device.buffer(keys);
  using sorting = device.buffer(keys);
  const peer = 'PyOpenCL';
  const outcomes = [
    await hold({
      what: 'sum of f32',
      peer,
      goal: 4,
      ours: async () => expectNear('sum', await sum(queue, xs), total),
      theirs: theirs('sum', total, 1e-3),
    }),
    await hold({
      what: 'inclusiveScan of f32',
      peer,
      goal: 8,
      ours: () => inclusiveScan(queue, scanned, xs),
      theirs: theirs('scan', total, 1e-2),
    }),
    await hold({
      what: 'sort of u32',
      peer,
      goal: 12,
      ours: sortAnew(sorting, unsorted),
      theirs: theirs('sort', sorted[LENGTH / 2]!, 0),
    }),
  ];
  let running = 0;
  (await queue.read(scanned)).forEach((x, at) => expectNear('scan', x, (running += floats[at]!)));
  (await queue.read(sorting)).forEach((key, at) => expectNear('sort', key, sorted[at]!, 0));
  return outcomes;
}

async function againstCLBlast(device: Device): Promise<Outcome> {
  const [left, right] = [uniform(SIDE * SIDE, 2), uniform(SIDE * SIDE, 3)];
  using a = device.buffer(left);
  using b = device.buffer(right);
  using c = device.buffer(f32, SIDE * SIDE);
  using other = device.buffer(f32, SIDE * SIDE);
  const sgemm = loadCLBlast(device);
  const outcome = await hold({
    what: 'matmul of f32',
    peer: 'CLBlast',
    goal: 4,
    ours: () => matmul(device.queue, c, a, b, { m: SIDE, n: SIDE, k: SIDE }),
    theirs: sgemm && (() => sgemm(other, a, b, SIDE)),
  });
  const expected = new Float64Array(SIDE * SIDE);
  left.forEach((factor, at) => {
    const [row, term] = [at - (at % SIDE), (at % SIDE) * SIDE];
    for (let x = 0; x < SIDE; x++) expected[row + x]! += factor * right[term + x]!;
  });
  for (const result of sgemm ? [c, other] : [c])
    (await device.queue.read(result)).forEach((x, at) => expectNear('matmul', x, expected[at]!));
  return outcome;
}

async function againstJavaScript(floats: Float32Array): Promise<Outcome> {
  await using device = await openDevice({ backend: 'wasm' });
  const [keys, unsorted] = [device.buffer(floats), device.buffer(floats)];
  const sorted = new Float32Array(LENGTH);
  const outcome = await hold({
    what: 'sort of f32 on wasm',
    peer: 'Float32Array.sort',
    goal: 5,
    ours: sortAnew(keys, unsorted),
    theirs: () => (sorted.set(floats), sorted.sort()),
  });
  (await device.queue.read(keys)).forEach((key, at) => expectNear('sort', key, sorted[at]!, 0));
  return outcome;
}

function reportOf(outcomes: readonly Outcome[]): Report {
  const gainOf = ({ times }: Outcome): number | undefined =>
    times.theirs && times.theirs / times.ours;
  return {
    title: 'Standard kernels',
    caption: `Milliseconds for 2^24 elements, or matrices of ${SIDE}², on OpenCL unless named. A sort of ours includes a copy of the keys.`,
    columns: ['Job', 'tscompute', 'Peer', "Peer's time", 'Times faster'],
    rows: outcomes.map((each) => [
      each.what,
      each.times.ours,
      each.peer,
      each.times.theirs,
      gainOf(each),
    ]),
    goals: outcomes.flatMap((each) => {
      const gain = gainOf(each);
      return gain ? [atLeast(`${each.what}: times faster than ${each.peer}`, gain, each.goal)] : [];
    }),
  };
}

export const librarySection: Section = async () => {
  const floats = uniform(LENGTH, 1);
  const outcomes: Outcome[] = [];
  if ((await listDevices()).some(({ backend }) => backend === 'opencl')) {
    await using device = await openDevice({ backend: 'opencl' });
    outcomes.push(...(await againstPyOpenCL(device, floats)), await againstCLBlast(device));
  } else {
    console.log('Skipped PyOpenCL and CLBlast: there is no OpenCL device.');
  }
  return [reportOf([...outcomes, await againstJavaScript(floats)])];
};
