export { CudaError } from './errors.ts';
export { attributesOf, memoryInfo, type DeviceAttributes } from './runtime/attributes.ts';
export { addressOf, createPinnedBuffer, createUnifiedBuffer, hostView } from './runtime/buffers.ts';
export { launch } from './runtime/grid.ts';
export { createKernel, type Kernel } from './runtime/kernels.ts';
export { compileModule, loadModule, type Module } from './runtime/modules.ts';
export { pointer } from './runtime/signature.ts';
