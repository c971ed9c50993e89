export { OpenCLError } from './errors.ts';
export type { ImageFormat } from './runtime/answers.ts';
export { createBuffer, createSubBuffer, migrate } from './runtime/buffers.ts';
export { onDestroyed } from './runtime/callbacks.ts';
export {
  deviceAndHostTimer,
  extensionFunction,
  getDevices,
  getPlatforms,
  hostTimer,
  openContext,
  partition,
  terminate,
  unloadCompiler,
} from './runtime/contexts.ts';
export { contextOf, handleOf } from './runtime/handle-of.ts';
export {
  copyBufferToImage,
  copyImage,
  copyImageToBuffer,
  fillImage,
  mapImage,
  readImage,
  writeImage,
} from './runtime/image-commands.ts';
export { createImage, createPipe, createSampler, supportedImageFormats } from './runtime/images.ts';
export { argumentInfo, subGroupInfo, workGroupInfo } from './runtime/kernel-info.ts';
export {
  cloneKernel,
  createKernel,
  kernelsOf,
  setExecInfo,
  type Kernel,
} from './runtime/kernels.ts';
export { map, type Mapping } from './runtime/mapping.ts';
export type {
  ContextHandle,
  DeviceHandle,
  EventHandle,
  Image,
  KernelHandle,
  MemoryHandle,
  Pipe,
  Platform,
  Program,
  QueueHandle,
  Sampler,
} from './runtime/objects.ts';
export {
  binariesOf,
  buildInfo,
  buildProgram,
  compileProgram,
  linkProgram,
} from './runtime/programs.ts';
export {
  createDeviceQueue,
  createQueue,
  createUserEvent,
  enqueueNativeKernel,
  flush,
  onStatus,
  setDefaultDeviceQueue,
  type UserEvent,
} from './runtime/queues.ts';
export { copyRect, readRect, writeRect } from './runtime/rectangles.ts';
export { createSharedBuffer, sharedAddress, sharedView } from './runtime/shared-memory.ts';
export { param, type Param } from './runtime/signature.ts';
