export type {
  BackendName,
  CommandOptions,
  CommandTimes,
  Device,
  DeviceBuffer,
  DeviceEvent,
  DeviceInfo,
  DeviceLimits,
  DeviceOptions,
  LaunchOptions,
  Queue,
  QueueOptions,
  Range,
  Recording,
  ReplayOptions,
} from './api.ts';
export { localMemory } from './arguments.ts';
export { KernelError } from './errors.ts';
export type { HostArgs, HostArray, HostData, HostValue, LocalMemory } from './host-types.ts';
export type { DeviceImage } from './image.ts';
export { listDevices, openDevice } from './select.ts';
