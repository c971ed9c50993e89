/** From a launch's range and options to the threads that a device starts. */
import type { Entry } from '../dsl/format.ts';
import { alignUp } from '../dsl/layout.ts';
import type { DeviceLimits } from './api.ts';
import type { Triple } from './backend.ts';
import { describeValue } from './errors.ts';

/** The most elements in a buffer, and work-items along an axis. */
export const MAX_SIZE = 2 ** 31 - 1;
const DEFAULT_GROUP_SIZE = 256;
/** Enough threads that uneven kernels balance, and few enough that starting them costs little. */
const THREADS_PER_CORE = 32;
const AXES = [0, 1, 2] as const;
const ONE_THREAD: Triple = [1, 1, 1];

/** What the caller asked for, checked. */
export interface Request {
  readonly range: Triple;
  readonly offset: Triple;
  readonly group: Triple | undefined;
}

export interface Geometry extends Request {
  readonly group: Triple;
  readonly runLength: number;
  readonly threads: Triple;
  readonly threadGroup: Triple;
}

interface GroupRules {
  readonly name: string;
  readonly usesGroups: boolean;
  readonly requiredGroup?: Triple;
}

export function isLength(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= MAX_SIZE;
}

export function volume([x, y, z]: Triple): number {
  return x * y * z;
}

function show(sizes: Triple): string {
  return `[${sizes.join(', ')}]`;
}

export function checkTriple(sizes: unknown, subject: string, min: number, absent: number): Triple {
  if (!Array.isArray(sizes) || sizes.length < 1 || sizes.length > 3) {
    throw new TypeError(
      `${subject} must be an array of one to three numbers, not ${describeValue(sizes)}.`,
    );
  }
  const triple: [number, number, number] = [absent, absent, absent];
  for (let axis = 0; axis < sizes.length; axis++) {
    const size: unknown = sizes[axis];
    if (!isLength(size) || size < min) {
      throw new RangeError(
        `${subject} must hold whole numbers from ${min} to ${MAX_SIZE}, not ${describeValue(size)}.`,
      );
    }
    triple[axis] = size;
  }
  return triple;
}

export function checkRequest(
  kernel: GroupRules,
  limits: DeviceLimits,
  given: { range: unknown; group?: unknown; offset?: unknown },
): Request {
  const { name, requiredGroup } = kernel;
  const range = checkTriple(given.range, `The range of ${name}`, 0, 1);
  const offset = checkTriple(given.offset ?? [0], `The offset of ${name}`, 0, 0);
  if (AXES.some((axis) => offset[axis] + range[axis] > MAX_SIZE)) {
    throw new RangeError(
      `The range ${show(range)} of ${name} at offset ${show(offset)} ends past ${MAX_SIZE}.`,
    );
  }
  const group =
    given.group === undefined
      ? requiredGroup
      : checkTriple(given.group, `The group of ${name}`, 1, 1);
  if (!group) return { range, offset, group };
  if (requiredGroup && AXES.some((axis) => group[axis] !== requiredGroup[axis])) {
    throw new RangeError(`${name} requires the group ${show(requiredGroup)}, not ${show(group)}.`);
  }
  if (kernel.usesGroups && volume(range) > 0 && AXES.some((axis) => range[axis] % group[axis])) {
    throw new RangeError(
      `${name} uses groups, so its group ${show(group)} must divide its range ${show(range)}.`,
    );
  }
  const { maxGroupSize, maxGroupSizes } = limits;
  if (volume(group) > maxGroupSize || AXES.some((axis) => group[axis] > maxGroupSizes[axis])) {
    throw new RangeError(
      `The group ${show(group)} of ${name} is too large: the device's maxGroupSize is ${maxGroupSize}, and its maxGroupSizes are ${show(maxGroupSizes)}.`,
    );
  }
  return { range, offset, group };
}

/** Doubles the axes in turn, x twice as often, since neighbours along x share cache lines. */
function defaultGroup(
  range: Triple,
  mustDivide: boolean,
  most: number,
  limits: DeviceLimits,
): Triple {
  const group: [number, number, number] = [1, 1, 1];
  // Short rows share one size, since PoCL compiles a kernel again for each.
  const wanted: Triple = range[1] * range[2] === 1 ? [Math.max(range[0], 64), 1, 1] : range;
  for (let before = 0; before !== volume(group);) {
    before = volume(group);
    for (const axis of [0, 0, 1, 2] as const) {
      const doubled = group[axis] * 2;
      const isUseful = mustDivide ? range[axis] % doubled === 0 : group[axis] < wanted[axis];
      const fits = volume(group) * 2 <= most && doubled <= limits.maxGroupSizes[axis];
      if (isUseful && fits) group[axis] = doubled;
    }
  }
  return group;
}

/** `maxGroupSize` is what the loaded kernel allows in a hardware group. */
export function planGeometry(
  kernel: GroupRules,
  { mapping, lanes }: Pick<Entry, 'mapping' | 'lanes'>,
  request: Request,
  limits: DeviceLimits,
  maxGroupSize: number,
): Geometry {
  const { range, offset } = request;
  const most = mapping === 'item' ? maxGroupSize : limits.maxGroupSize;
  const group =
    request.group ??
    defaultGroup(range, kernel.usesGroups, Math.min(most, DEFAULT_GROUP_SIZE), limits);
  if (volume(group) > most) {
    throw new RangeError(
      `The group ${show(group)} is too large for ${kernel.name}, which this device runs in groups of at most ${most}.`,
    );
  }
  const [x, y, z] = range;
  const runsPerRow = Math.ceil((limits.computeUnits * THREADS_PER_CORE) / (y * z));
  const runLength = alignUp(Math.min(Math.ceil(x / runsPerRow), 2 ** 30), lanes);
  let threads: Triple = [Math.ceil(x / runLength), y, z];
  if (mapping === 'group') {
    threads = [Math.ceil(x / group[0]), Math.ceil(y / group[1]), Math.ceil(z / group[2])];
  } else if (mapping === 'item') {
    threads = [alignUp(x, group[0]), alignUp(y, group[1]), alignUp(z, group[2])];
  }
  const threadGroup = mapping === 'item' ? group : ONE_THREAD;
  return { range, offset, group, runLength, threads, threadGroup };
}
