/** `tscompute/dsl` for running a kernel's source as plain JavaScript, one work-item at a time. */
import { places } from './places.ts';
import { runGroup, shared } from './plain-group.ts';

export * from '../../packages/dsl/index.ts';
export { barrier, local } from './plain-group.ts';

const index = () => ({ x: 0, y: 0, z: 0 });

export const globalId = index();
export const localId = index();
export const groupId = index();
export const globalSize = index();
export const groupSize = index();
export const groupCount = index();

export function requireGroupSize() {}

/** Types are taken from the compiled kernel. */
export function layoutOf() {
  return {};
}

const AXES = ['x', 'y', 'z'] as const;

interface PlainLaunch {
  range: readonly number[];
  /** Left out for a kernel that does not use groups. */
  group?: readonly number[];
  offset?: readonly number[];
  /** Which arguments are memory. */
  isMemory: boolean[];
}

export function runPlain(
  kernel: (...args: unknown[]) => void,
  given: unknown[],
  { range, group, offset, isMemory }: PlainLaunch,
): void {
  AXES.forEach((axis, n) => {
    globalSize[axis] = range[n] ?? 1;
    groupSize[axis] = group?.[n] ?? 1;
    groupCount[axis] = globalSize[axis] / groupSize[axis];
  });
  const args = given.map((arg, n) => (group && isMemory[n] ? shared(arg) : arg));
  const workItems = [...places(group ?? [])].map((place) => () => {
    Object.assign(localId, place);
    AXES.forEach((axis, n) => {
      globalId[axis] = groupId[axis] * groupSize[axis] + place[axis] + (offset?.[n] ?? 0);
    });
    kernel(...args);
  });
  for (const place of places(AXES.map((axis) => groupCount[axis]))) {
    Object.assign(groupId, place);
    runGroup(workItems);
  }
}
