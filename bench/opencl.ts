/** Our kernels on an OpenCL device, beside the same kernels in OpenCL C. */
import { openDevice, type Device, type DeviceEvent } from 'tscompute/driver';
import type { Program } from 'tscompute/opencl';
import type { CompiledKernel } from '../packages/dsl/format.ts';
import { baselineKernel, buildBaseline } from './baselines.ts';
import { measureLimits, type Limits } from './limits.ts';
import { atLeast, atMost, formatCell, type Report, type Section } from './report.ts';
import { Resident } from './resident.ts';
import { geometricMean, timeInTurn } from './timing.ts';
import { expectedResult, verify } from './verify.ts';
import { chosen, OTHER_WORKLOADS, WORKLOADS, type AnyKernel, type Workload } from './workloads.ts';

const WIDE_LANES = 16;
/** Milliseconds of rounds for each workload. A goal of 5% needs more than the fewest. */
const PATIENCE = 8000;

/** Times are in milliseconds. */
interface Result {
  readonly name: string;
  readonly ours: number;
  readonly plain: number;
  readonly wide?: number;
  readonly scalar?: number;
  readonly unchecked?: number;
  readonly bytes: number;
  readonly operations: number | undefined;
}

/** The kernel as a GPU gets it. */
function scalarForm(kernel: AnyKernel): AnyKernel {
  // After the build, a kernel is data.
  const compiled = kernel as unknown as CompiledKernel;
  const code = { 'opencl-c': { scalar: compiled.code['opencl-c']!.scalar } };
  return { ...compiled, code } as unknown as AnyKernel;
}

async function measure(
  device: Device,
  workload: Workload,
  plain: Program,
  wide?: Program,
): Promise<Result> {
  const { name, kernel, unchecked, group, baselineGroups } = workload;
  const problem = workload.problem(1);
  const expected = expectedResult(workload, problem);
  using resident = new Resident(device, problem);
  const contenders: Record<string, () => DeviceEvent> = {
    ours: resident.launcher(kernel, group),
    plain: resident.launcher(baselineKernel(plain, name, resident), baselineGroups?.plain ?? group),
  };
  if (wide?.kernelNames.includes(name)) {
    const range = problem.range.with(0, problem.range[0]! / WIDE_LANES);
    contenders.wide = resident.launcher(
      baselineKernel(wide, name, resident),
      baselineGroups?.wide,
      range,
    );
  }
  if (unchecked) {
    contenders.scalar = resident.launcher(scalarForm(kernel), baselineGroups?.plain ?? group);
    contenders.unchecked = resident.launcher(scalarForm(unchecked), baselineGroups?.plain ?? group);
  }
  for (const [contender, launch] of Object.entries(contenders))
    verify(workload, contender, await resident.resultOf(launch), expected);
  const times = await timeInTurn(contenders, PATIENCE);
  return {
    ...times,
    name,
    ours: times.ours!,
    plain: times.plain!,
    bytes: resident.bytes,
    operations: problem.operations?.(expected),
  };
}

const speedUp = ({ plain, ours }: Result): number => plain / ours;

function againstPlain(device: Device, results: readonly Result[]): Report {
  const overWide = results.flatMap(({ ours, wide }) => (wide ? [ours / wide] : []));
  return {
    title: 'An OpenCL device',
    chart: { title: 'OpenCL on the CPU: times faster than OpenCL C', column: 3 },
    caption: `Milliseconds on ${device.name} (${device.platform}), with default options and so with bounds checks.`,
    columns: ['Workload', 'tscompute', 'plain.cl', 'Times faster', 'wide.cl', 'Share of its time'],
    rows: results.map((result) => [
      result.name,
      result.ours,
      result.plain,
      speedUp(result),
      result.wide,
      result.wide && result.ours / result.wide,
    ]),
    goals: [
      atLeast('against plain.cl, geometric mean', geometricMean(results.map(speedUp)), 5),
      atLeast(
        'against plain.cl, geometric mean of the first six',
        geometricMean(results.slice(0, 6).map(speedUp)),
        3,
      ),
      atLeast('against plain.cl, worst', Math.min(...results.map(speedUp)), 0.9),
      ...(overWide.length
        ? [atMost('share of the time of wide.cl, worst', Math.max(...overWide), 1.15)]
        : []),
    ],
  };
}

function asOnGpu(results: readonly Result[]): Report {
  const unchecked = results.map((result) => result.unchecked! / result.plain);
  const checked = results.map((result) => result.scalar! / result.plain);
  return {
    title: 'The scalar form, which GPUs run',
    caption: 'Milliseconds on the same device, and the share of the time of plain.cl.',
    columns: ['Workload', 'plain.cl', '`@unchecked`', 'Share', 'With checks', 'Share'],
    rows: results.map((result, row) => [
      result.name,
      result.plain,
      result.unchecked,
      unchecked[row],
      result.scalar,
      checked[row],
    ]),
    goals: [
      atMost('`@unchecked`, worst', Math.max(...unchecked), 1.05),
      atMost('with checks, geometric mean', geometricMean(checked), 1.15),
    ],
  };
}

function otherKinds(results: readonly Result[]): Report {
  return {
    title: 'Workloads of other kinds',
    caption: 'Milliseconds on the same device.',
    columns: ['Workload', 'tscompute', 'other.cl', 'Times faster'],
    rows: results.map((result) => [result.name, result.ours, result.plain, speedUp(result)]),
    goals: [atLeast('against other.cl, worst', Math.min(...results.map(speedUp)), 0.9)],
  };
}

function shareOfLimits(
  results: readonly Result[],
  { bytesPerMs, operationsPerMs }: Limits,
): Report {
  const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;
  return {
    title: "The share of the machine's limits",
    caption: `Bandwidth counts each buffer once, against the ${formatCell(bytesPerMs / 1e6)} GB/s that limits.cl streams. Arithmetic counts the source's float operations, with a division or a root as one, against its ${formatCell(operationsPerMs / 1e6)} GFLOP/s of multiply-adds.`,
    columns: ['Workload', 'GB/s', 'Of the bandwidth', 'GFLOP/s', 'Of the arithmetic'],
    rows: results.map(({ name, ours, bytes, operations }) => [
      ...[name, bytes / ours / 1e6, percent(bytes / ours / bytesPerMs)],
      ...(operations
        ? [operations / ours / 1e6, percent(operations / ours / operationsPerMs)]
        : []),
    ]),
    goals: [],
  };
}

export const openclSection: Section = async (only) => {
  await using device = await openDevice({ backend: 'opencl' });
  using plain = await buildBaseline(device, 'plain');
  using wide = await buildBaseline(device, 'wide');
  using other = await buildBaseline(device, 'other');
  const standard: Result[] = [];
  const others: Result[] = [];
  for (const workload of chosen(WORKLOADS, only))
    standard.push(await measure(device, workload, plain, wide));
  for (const workload of chosen(OTHER_WORKLOADS, only))
    others.push(await measure(device, workload, other));
  return [
    ...(standard.length ? [againstPlain(device, standard), asOnGpu(standard)] : []),
    ...(others.length ? [otherKinds(others)] : []),
    ...(only.length ? [] : [shareOfLimits([...standard, ...others], await measureLimits(device))]),
  ];
};
