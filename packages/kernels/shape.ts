/** A CPU wants few work-items with long runs, and a GPU large groups that share local memory. */
import type { Device } from 'tscompute/driver';

export type Shape = 'cpu' | 'gpu';

/** A group that every GPU can run, whatever the kernel's use of registers. */
export const GPU_GROUP = 128;
/** The work-items that a CPU computes at once. */
export const LANES = 16;

const forced = /* @__PURE__ */ new WeakMap<Device, Shape>();

export function shapeOf(device: Device): Shape {
  // Mesa's llvmpipe runs work-items as a GPU does, and silently ends their loops after 65,535 rounds.
  const likesLongRuns = device.type === 'cpu' && !device.name.includes('llvmpipe');
  return forced.get(device) ?? (likesLongRuns ? 'cpu' : 'gpu');
}

/** Lets tests run either shape on any device. */
export function forceShape(device: Device, shape: Shape): void {
  forced.set(device, shape);
}

/** Mesa 22's Rusticl allows no kernel a group above 32, whatever it says of the device. */
export function largestGroup({ platform, limits }: Device): number {
  return platform.startsWith('rusticl')
    ? 32
    : Math.min(limits.maxGroupSize, limits.maxGroupSizes[0]);
}

/** Halves `wanted` until the device can run the group, with local memory to spare. */
export function fitGroup(device: Device, wanted: number, bytesPerItem = 0): number {
  const most = Math.min(largestGroup(device), device.limits.localBytes / 2 / bytesPerItem);
  let group = wanted;
  while (group > 1 && group > most) group /= 2;
  return group;
}

/** The group for a kernel whose items share out a block: on a CPU, one item takes it all. */
export function blockGroup(device: Device): number {
  return shapeOf(device) === 'cpu' ? 1 : fitGroup(device, GPU_GROUP);
}
