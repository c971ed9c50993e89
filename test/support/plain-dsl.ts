/** `tscompute/dsl` for running a kernel's source as plain JavaScript, one work-item at a time. */
export * from '../../packages/dsl/index.ts';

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

/** Calls `workItem` for each index of a launch. All three lists have three sizes. */
export function forEachWorkItem(
  range: number[],
  group: number[],
  offset: number[],
  workItem: () => void,
) {
  const place = (axis: 0 | 1 | 2, position: number) => {
    const name = (['x', 'y', 'z'] as const)[axis];
    globalId[name] = position + offset[axis]!;
    localId[name] = position % group[axis]!;
    groupId[name] = Math.floor(position / group[axis]!);
    globalSize[name] = range[axis]!;
    groupSize[name] = group[axis]!;
    groupCount[name] = range[axis]! / group[axis]!;
  };
  for (let z = 0; z < range[2]!; z++) {
    place(2, z);
    for (let y = 0; y < range[1]!; y++) {
      place(1, y);
      for (let x = 0; x < range[0]!; x++) {
        place(0, x);
        workItem();
      }
    }
  }
}
