/** Numbers from `cuda.h`, under its names in camel case. A test compares each with the header. */

/** `CUDA_ERROR_…` */
export const ERROR = {
  invalidValue: 1,
  outOfMemory: 2,
  noBinaryForGpu: 209,
  invalidPtx: 218,
  unsupportedPtxVersion: 222,
  notFound: 500,
  notReady: 600,
} as const;

/** The `CUDA_ERROR_…` codes after which every call in the context fails. */
export const FATAL_ERROR = {
  eccUncorrectable: 214,
  nvlinkUncorrectable: 220,
  contained: 226,
  illegalAddress: 700,
  launchTimeout: 702,
  contextIsDestroyed: 709,
  assert: 710,
  hardwareStackError: 714,
  illegalInstruction: 715,
  misalignedAddress: 716,
  invalidAddressSpace: 717,
  invalidPc: 718,
  launchFailed: 719,
  tensorMemoryLeak: 721,
} as const;

/** `CU_…` */
export const FLAG = {
  streamNonBlocking: 1,
  eventBlockingSync: 1,
  eventDisableTiming: 2,
  memAttachGlobal: 1,
  memhostallocDevicemap: 2,
  computemodeProhibited: 2,
  jitErrorLogBuffer: 5,
  jitErrorLogBufferSizeBytes: 6,
} as const;

/** `CU_FUNC_ATTRIBUTE_…` */
export const FUNCTION_ATTRIBUTE = {
  maxThreadsPerBlock: 0,
  sharedSizeBytes: 1,
  constSizeBytes: 2,
  localSizeBytes: 3,
  numRegs: 4,
  ptxVersion: 5,
  binaryVersion: 6,
  maxDynamicSharedSizeBytes: 8,
} as const;

/** The `CU_DEVICE_ATTRIBUTE_…` codes whose answer is a number. */
export const DEVICE_NUMBER = {
  maxThreadsPerBlock: 1,
  maxBlockDimX: 2,
  maxBlockDimY: 3,
  maxBlockDimZ: 4,
  maxGridDimX: 5,
  maxGridDimY: 6,
  maxGridDimZ: 7,
  maxSharedMemoryPerBlock: 8,
  totalConstantMemory: 9,
  warpSize: 10,
  maxPitch: 11,
  maxRegistersPerBlock: 12,
  clockRate: 13,
  multiprocessorCount: 16,
  computeMode: 20,
  pciBusId: 33,
  pciDeviceId: 34,
  memoryClockRate: 36,
  globalMemoryBusWidth: 37,
  l2CacheSize: 38,
  maxThreadsPerMultiprocessor: 39,
  asyncEngineCount: 40,
  pciDomainId: 50,
  computeCapabilityMajor: 75,
  computeCapabilityMinor: 76,
  maxSharedMemoryPerMultiprocessor: 81,
  maxRegistersPerMultiprocessor: 82,
  multiGpuBoardGroupId: 85,
  singleToDoublePrecisionPerfRatio: 87,
  maxSharedMemoryPerBlockOptin: 97,
  maxBlocksPerMultiprocessor: 106,
  maxPersistingL2CacheSize: 108,
  maxAccessPolicyWindowSize: 109,
  reservedSharedMemoryPerBlock: 111,
} as const;

/** The `CU_DEVICE_ATTRIBUTE_…` codes whose answer is yes or no. */
export const DEVICE_BOOLEAN = {
  kernelExecTimeout: 17,
  integrated: 18,
  canMapHostMemory: 19,
  concurrentKernels: 31,
  eccEnabled: 32,
  tccDriver: 35,
  unifiedAddressing: 41,
  streamPrioritiesSupported: 78,
  globalL1CacheSupported: 79,
  localL1CacheSupported: 80,
  managedMemory: 83,
  multiGpuBoard: 84,
  hostNativeAtomicSupported: 86,
  pageableMemoryAccess: 88,
  concurrentManagedAccess: 89,
  computePreemptionSupported: 90,
  canUseHostPointerForRegisteredMem: 91,
  cooperativeLaunch: 95,
  hostRegisterSupported: 99,
  pageableMemoryAccessUsesHostPageTables: 100,
  directManagedMemAccessFromHost: 101,
  virtualMemoryManagementSupported: 102,
  memoryPoolsSupported: 115,
} as const;
