/** Platforms, sub-devices, contexts and extensions. */
import type { Device, DeviceOptions } from '../../api.ts';
import { PortableDevice } from '../../device.ts';
import { Resources } from '../../resources.ts';
import { describeDevice } from '../adapter.ts';
import { NativeContext } from '../context.ts';
import { OpenCLDevice } from '../device.ts';
import { check } from '../errors.ts';
import {
  AFFINITY_DOMAIN,
  CONTEXT_PROPERTY,
  DEVICE_TYPE,
  PARTITION,
} from '../generated/constants.ts';
import { words } from '../library.ts';
import { findDevices, findExtension, findPlatforms, listHandles } from '../platforms.ts';
import { deviceOf } from './access.ts';
import { stateOf } from './handle.ts';
import { checkCount, valueOf } from './names.ts';
import { ownHandle, shareHandle, type DeviceHandle, type Platform } from './objects.ts';

/** The installed platforms, those without devices too. */
export function getPlatforms(): Platform[] {
  return findPlatforms().map((platform) => ownHandle('platform', platform, platform.id));
}

/** The devices of a platform. */
export function getDevices(
  platform: Platform,
  type: keyof typeof DEVICE_TYPE = 'all',
): DeviceHandle[] {
  const state = stateOf(platform, 'The platform', 'platform');
  const found = findDevices(state, valueOf(DEVICE_TYPE, type, 'The type of device'));
  return found.map((id) => shareHandle('device', state, id));
}

/** How to divide a device: into parts of so many compute units, or along its caches. */
type Partition =
  | { readonly equally: number }
  | { readonly counts: readonly number[] }
  | { readonly affinityDomain: keyof typeof AFFINITY_DOMAIN };

function partitionProperties(how: Partition): number[] {
  if ('equally' in how) return [PARTITION.equally, checkCount(how.equally, 'equally', 1)];
  if ('counts' in how) {
    const counts = how.counts.map((count) => checkCount(count, 'Each of counts', 1));
    return [PARTITION.byCounts, ...counts, PARTITION.byCountsListEnd];
  }
  return [
    PARTITION.byAffinityDomain,
    valueOf(AFFINITY_DOMAIN, how.affinityDomain, 'affinityDomain'),
  ];
}

/** Divides a device into sub-devices, which `openContext` opens. */
export function partition(device: DeviceHandle, how: Partition): DeviceHandle[] {
  const state = stateOf(device, 'The device', 'device');
  const create = state.api.bind('clCreateSubDevices');
  const properties = words([...partitionProperties(how), 0]);
  const parts = listHandles('clCreateSubDevices', (...rest) =>
    create(state.id, properties, ...rest),
  );
  return parts.map((id) => ownHandle('device', state, id));
}

/** How a context is made. */
interface ContextOptions extends Pick<DeviceOptions, 'code'> {
  /** Allows `terminate`. Needs `cl_khr_terminate_context`. */
  readonly terminable?: boolean;
  /** Further properties as pairs of code and value, without the closing zero. */
  readonly properties?: readonly (number | bigint)[];
}

/** Opens devices of one platform together, so that they share buffers, images and programs. */
export function openContext(
  devices: readonly DeviceHandle[],
  options: ContextOptions = {},
): Device[] {
  const ids = devices.map((device) => stateOf(device, 'Each device', 'device').id);
  if (ids.length === 0 || new Set(ids).size < ids.length) {
    throw new RangeError('A context needs one or more devices, each given once.');
  }
  const platform = stateOf(devices[0]!.platform, 'The platform');
  if (devices.some((device) => device.platform.pointer !== platform.id)) {
    throw new Error('The devices of a context must belong to one platform.');
  }
  const { code, terminable, properties = [] } = options;
  if (
    terminable &&
    !devices.every((device) => device.extensions.includes('cl_khr_terminate_context'))
  ) {
    throw new Error('A terminable context needs devices with cl_khr_terminate_context.');
  }
  const all = terminable ? [CONTEXT_PROPERTY.terminateKhr, 1, ...properties] : properties;
  const resources = new Resources();
  const opened: PortableDevice[] = [];
  try {
    NativeContext.using(platform, ids, all, (context) => {
      for (const [index, id] of ids.entries()) {
        const info = describeDevice(platform, id, index);
        opened.push(new PortableDevice(info, new OpenCLDevice(context, id, code), resources));
      }
    });
  } catch (error) {
    for (const device of opened) device[Symbol.dispose]();
    throw error;
  }
  // The interface adds element types, which the class checks at run time.
  return opened as unknown as Device[];
}

/** Ends all work in a device's context, which must be `terminable`. Its unfinished commands fail. */
export function terminate(device: Device): void {
  const { context, extensions } = deviceOf(device).native;
  const name = 'clTerminateContextKHR';
  const call =
    extensions.includes('cl_khr_terminate_context') &&
    findExtension(context.platform, name, 'int', ['void*']);
  if (!call) throw new Error(`${device.name} lacks cl_khr_terminate_context.`);
  check(name, call(context.id) as number);
}

/**
 * A function of an extension, or `undefined`. Types are written as for koffi: `int`, `size_t`,
 * `void*`. Check the device's or platform's `extensions` first, since a loader may give a stub.
 */
export function extensionFunction(
  platform: Platform,
  name: string,
  result: string,
  params: readonly string[],
): ((...args: unknown[]) => unknown) | undefined {
  return findExtension(stateOf(platform, 'The platform', 'platform'), name, result, params);
}

/** Lets a platform free the memory of its compiler. */
export function unloadCompiler(platform: Platform): void {
  const { api, id } = stateOf(platform, 'The platform', 'platform');
  if (api.has('clUnloadPlatformCompiler')) api.call('clUnloadPlatformCompiler', id);
  else api.call('clUnloadCompiler');
}

/** The device's clock and the host's at one moment, in nanoseconds. */
export function deviceAndHostTimer(device: DeviceHandle): { device: bigint; host: bigint } {
  const { api, id } = stateOf(device, 'The device', 'device');
  const [onDevice, onHost] = [words([0]), words([0])];
  api.call('clGetDeviceAndHostTimer', id, onDevice, onHost);
  return { device: onDevice[0]!, host: onHost[0]! };
}

/** The host's clock as the device's runtime reads it, in nanoseconds. */
export function hostTimer(device: DeviceHandle): bigint {
  const { api, id } = stateOf(device, 'The device', 'device');
  const time = words([0]);
  api.call('clGetHostTimer', id, time);
  return time[0]!;
}
