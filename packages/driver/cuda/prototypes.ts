/** The functions that we call, each with its parameters. All return a status. A test checks them against the headers. */

/** A `CUdeviceptr` is a `ptr`, since both are 64 bits. */
export const DRIVER_PROTOTYPES = {
  cuInit: 'uint',
  cuDriverGetVersion: 'ptr',
  cuGetErrorName: 'int ptr',
  cuGetErrorString: 'int ptr',
  cuDeviceGetCount: 'ptr',
  cuDeviceGet: 'ptr int',
  cuDeviceGetName: 'ptr int int',
  cuDeviceGetAttribute: 'ptr int int',
  cuDeviceTotalMem_v2: 'ptr int',
  cuDevicePrimaryCtxRetain: 'ptr int',
  cuDevicePrimaryCtxRelease_v2: 'int',
  cuCtxSetCurrent: 'ptr',
  cuMemGetInfo_v2: 'ptr ptr',
  cuMemAlloc_v2: 'ptr size_t',
  cuMemAllocManaged: 'ptr size_t uint',
  cuMemHostAlloc: 'ptr size_t uint',
  cuMemFree_v2: 'ptr',
  cuMemFreeHost: 'ptr',
  cuMemcpyAsync: 'ptr ptr size_t ptr',
  cuMemsetD8Async: 'ptr uint8 size_t ptr',
  cuMemsetD32Async: 'ptr uint size_t ptr',
  cuModuleLoadDataEx: 'ptr ptr uint ptr ptr',
  cuModuleUnload: 'ptr',
  cuModuleGetFunction: 'ptr ptr str',
  cuFuncGetAttribute: 'ptr int ptr',
  cuFuncSetAttribute: 'ptr int int',
  cuFuncGetParamInfo: 'ptr size_t ptr ptr',
  cuOccupancyMaxActiveBlocksPerMultiprocessor: 'ptr ptr int size_t',
  cuLaunchKernel: 'ptr uint uint uint uint uint uint uint ptr ptr ptr',
  cuStreamCreate: 'ptr uint',
  cuStreamDestroy_v2: 'ptr',
  cuStreamSynchronize: 'ptr',
  cuStreamWaitEvent: 'ptr ptr uint',
  cuEventCreate: 'ptr uint',
  cuEventDestroy_v2: 'ptr',
  cuEventRecord: 'ptr ptr',
  cuEventQuery: 'ptr',
  cuEventSynchronize: 'ptr',
  cuEventElapsedTime_v2: 'ptr ptr ptr',
} as const;

/** What drivers before CUDA 12.8 have in place of a newer symbol, with the same parameters. */
export const EARLIER_SYMBOLS: Readonly<Record<string, string>> = {
  cuEventElapsedTime_v2: 'cuEventElapsedTime',
};

export const NVRTC_PROTOTYPES = {
  nvrtcVersion: 'ptr ptr',
  nvrtcGetNumSupportedArchs: 'ptr',
  nvrtcGetSupportedArchs: 'ptr',
  nvrtcCreateProgram: 'ptr str str int ptr ptr',
  nvrtcDestroyProgram: 'ptr',
  nvrtcCompileProgram: 'ptr int strs',
  nvrtcGetProgramLogSize: 'ptr ptr',
  nvrtcGetProgramLog: 'ptr ptr',
  nvrtcGetPTXSize: 'ptr ptr',
  nvrtcGetPTX: 'ptr ptr',
  nvrtcGetCUBINSize: 'ptr ptr',
  nvrtcGetCUBIN: 'ptr ptr',
} as const;
