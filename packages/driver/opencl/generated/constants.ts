/** Generated from Khronos' cl.h and cl_ext.h by `npx vitest run test/opencl/headers -u`. */

export const STATUS = {
  SUCCESS: 0,
  DEVICE_NOT_FOUND: -1,
  DEVICE_NOT_AVAILABLE: -2,
  COMPILER_NOT_AVAILABLE: -3,
  MEM_OBJECT_ALLOCATION_FAILURE: -4,
  OUT_OF_RESOURCES: -5,
  OUT_OF_HOST_MEMORY: -6,
  PROFILING_INFO_NOT_AVAILABLE: -7,
  MEM_COPY_OVERLAP: -8,
  IMAGE_FORMAT_MISMATCH: -9,
  IMAGE_FORMAT_NOT_SUPPORTED: -10,
  BUILD_PROGRAM_FAILURE: -11,
  MAP_FAILURE: -12,
  MISALIGNED_SUB_BUFFER_OFFSET: -13,
  EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST: -14,
  COMPILE_PROGRAM_FAILURE: -15,
  LINKER_NOT_AVAILABLE: -16,
  LINK_PROGRAM_FAILURE: -17,
  DEVICE_PARTITION_FAILED: -18,
  KERNEL_ARG_INFO_NOT_AVAILABLE: -19,
  INVALID_VALUE: -30,
  INVALID_DEVICE_TYPE: -31,
  INVALID_PLATFORM: -32,
  INVALID_DEVICE: -33,
  INVALID_CONTEXT: -34,
  INVALID_QUEUE_PROPERTIES: -35,
  INVALID_COMMAND_QUEUE: -36,
  INVALID_HOST_PTR: -37,
  INVALID_MEM_OBJECT: -38,
  INVALID_IMAGE_FORMAT_DESCRIPTOR: -39,
  INVALID_IMAGE_SIZE: -40,
  INVALID_SAMPLER: -41,
  INVALID_BINARY: -42,
  INVALID_BUILD_OPTIONS: -43,
  INVALID_PROGRAM: -44,
  INVALID_PROGRAM_EXECUTABLE: -45,
  INVALID_KERNEL_NAME: -46,
  INVALID_KERNEL_DEFINITION: -47,
  INVALID_KERNEL: -48,
  INVALID_ARG_INDEX: -49,
  INVALID_ARG_VALUE: -50,
  INVALID_ARG_SIZE: -51,
  INVALID_KERNEL_ARGS: -52,
  INVALID_WORK_DIMENSION: -53,
  INVALID_WORK_GROUP_SIZE: -54,
  INVALID_WORK_ITEM_SIZE: -55,
  INVALID_GLOBAL_OFFSET: -56,
  INVALID_EVENT_WAIT_LIST: -57,
  INVALID_EVENT: -58,
  INVALID_OPERATION: -59,
  INVALID_GL_OBJECT: -60,
  INVALID_BUFFER_SIZE: -61,
  INVALID_MIP_LEVEL: -62,
  INVALID_GLOBAL_WORK_SIZE: -63,
  INVALID_PROPERTY: -64,
  INVALID_IMAGE_DESCRIPTOR: -65,
  INVALID_COMPILER_OPTIONS: -66,
  INVALID_LINKER_OPTIONS: -67,
  INVALID_DEVICE_PARTITION_COUNT: -68,
  INVALID_PIPE_SIZE: -69,
  INVALID_DEVICE_QUEUE: -70,
  INVALID_SPEC_ID: -71,
  MAX_SIZE_RESTRICTION_EXCEEDED: -72,
  PLATFORM_NOT_FOUND_KHR: -1001,
  CONTEXT_TERMINATED_KHR: -1121,
} as const;

export const DEVICE_TYPE = {
  default: 1 << 0,
  cpu: 1 << 1,
  gpu: 1 << 2,
  accelerator: 1 << 3,
  custom: 1 << 4,
  all: 0xffffffff,
} as const;

export const FP_CONFIG = {
  denorm: 1 << 0,
  infNan: 1 << 1,
  roundToNearest: 1 << 2,
  roundToZero: 1 << 3,
  roundToInf: 1 << 4,
  fma: 1 << 5,
  softFloat: 1 << 6,
  correctlyRoundedDivideSqrt: 1 << 7,
} as const;

export const CACHE_TYPE = {
  none: 0x0,
  readOnlyCache: 0x1,
  readWriteCache: 0x2,
} as const;

export const LOCAL_MEM_TYPE = {
  local: 0x1,
  global: 0x2,
} as const;

export const EXEC_CAPABILITY = {
  kernel: 1 << 0,
  nativeKernel: 1 << 1,
} as const;

export const QUEUE_FLAG = {
  outOfOrderExecModeEnable: 1 << 0,
  profilingEnable: 1 << 1,
  onDevice: 1 << 2,
  onDeviceDefault: 1 << 3,
} as const;

export const CONTEXT_PROPERTY = {
  platform: 0x1084,
  interopUserSync: 0x1085,
  terminateKhr: 0x2032,
} as const;

export const PARTITION = {
  equally: 0x1086,
  byCounts: 0x1087,
  byCountsListEnd: 0x0,
  byAffinityDomain: 0x1088,
} as const;

export const AFFINITY_DOMAIN = {
  numa: 1 << 0,
  l4Cache: 1 << 1,
  l3Cache: 1 << 2,
  l2Cache: 1 << 3,
  l1Cache: 1 << 4,
  nextPartitionable: 1 << 5,
} as const;

export const SVM_CAPABILITY = {
  coarseGrainBuffer: 1 << 0,
  fineGrainBuffer: 1 << 1,
  fineGrainSystem: 1 << 2,
  atomics: 1 << 3,
} as const;

export const MEM_FLAG = {
  readWrite: 1 << 0,
  writeOnly: 1 << 1,
  readOnly: 1 << 2,
  useHostPtr: 1 << 3,
  allocHostPtr: 1 << 4,
  copyHostPtr: 1 << 5,
  hostWriteOnly: 1 << 7,
  hostReadOnly: 1 << 8,
  hostNoAccess: 1 << 9,
  svmFineGrainBuffer: 1 << 10,
  svmAtomics: 1 << 11,
  kernelReadAndWrite: 1 << 12,
} as const;

export const MIGRATE_FLAG = {
  host: 1 << 0,
  contentUndefined: 1 << 1,
} as const;

export const CHANNEL_ORDER = {
  R: 0x10b0,
  A: 0x10b1,
  RG: 0x10b2,
  RA: 0x10b3,
  RGB: 0x10b4,
  RGBA: 0x10b5,
  BGRA: 0x10b6,
  ARGB: 0x10b7,
  INTENSITY: 0x10b8,
  LUMINANCE: 0x10b9,
  Rx: 0x10ba,
  RGx: 0x10bb,
  RGBx: 0x10bc,
  DEPTH: 0x10bd,
  DEPTH_STENCIL: 0x10be,
  sRGB: 0x10bf,
  sRGBx: 0x10c0,
  sRGBA: 0x10c1,
  sBGRA: 0x10c2,
  ABGR: 0x10c3,
} as const;

export const CHANNEL_TYPE = {
  snormInt8: 0x10d0,
  snormInt16: 0x10d1,
  unormInt8: 0x10d2,
  unormInt16: 0x10d3,
  unormShort565: 0x10d4,
  unormShort555: 0x10d5,
  unormInt101010: 0x10d6,
  signedInt8: 0x10d7,
  signedInt16: 0x10d8,
  signedInt32: 0x10d9,
  unsignedInt8: 0x10da,
  unsignedInt16: 0x10db,
  unsignedInt32: 0x10dc,
  halfFloat: 0x10dd,
  float: 0x10de,
  unormInt24: 0x10df,
  unormInt1010102: 0x10e0,
} as const;

export const MEM_TYPE = {
  buffer: 0x10f0,
  image2d: 0x10f1,
  image3d: 0x10f2,
  image2dArray: 0x10f3,
  image1d: 0x10f4,
  image1dArray: 0x10f5,
  image1dBuffer: 0x10f6,
  pipe: 0x10f7,
} as const;

export const ADDRESSING = {
  none: 0x1130,
  clampToEdge: 0x1131,
  clamp: 0x1132,
  repeat: 0x1133,
  mirroredRepeat: 0x1134,
} as const;

export const FILTER = {
  nearest: 0x1140,
  linear: 0x1141,
} as const;

export const MAP_FLAG = {
  read: 1 << 0,
  write: 1 << 1,
  writeInvalidateRegion: 1 << 2,
} as const;

export const BINARY_TYPE = {
  none: 0x0,
  compiledObject: 0x1,
  library: 0x2,
  executable: 0x4,
} as const;

export const BUILD_STATUS = {
  success: 0,
  none: -1,
  error: -2,
  inProgress: -3,
} as const;

export const ARG_ADDRESS = {
  global: 0x119b,
  local: 0x119c,
  constant: 0x119d,
  private: 0x119e,
} as const;

export const ARG_ACCESS = {
  readOnly: 0x11a0,
  writeOnly: 0x11a1,
  readWrite: 0x11a2,
  none: 0x11a3,
} as const;

export const ARG_QUALIFIER = {
  none: 0,
  const: 1 << 0,
  restrict: 1 << 1,
  volatile: 1 << 2,
  pipe: 1 << 3,
} as const;

export const EXEC_INFO = {
  svmPtrs: 0x11b6,
  svmFineGrainSystem: 0x11b7,
} as const;

export const COMMAND_TYPE = {
  ndrangeKernel: 0x11f0,
  task: 0x11f1,
  nativeKernel: 0x11f2,
  readBuffer: 0x11f3,
  writeBuffer: 0x11f4,
  copyBuffer: 0x11f5,
  readImage: 0x11f6,
  writeImage: 0x11f7,
  copyImage: 0x11f8,
  copyImageToBuffer: 0x11f9,
  copyBufferToImage: 0x11fa,
  mapBuffer: 0x11fb,
  mapImage: 0x11fc,
  unmapMemObject: 0x11fd,
  marker: 0x11fe,
  acquireGlObjects: 0x11ff,
  releaseGlObjects: 0x1200,
  readBufferRect: 0x1201,
  writeBufferRect: 0x1202,
  copyBufferRect: 0x1203,
  user: 0x1204,
  barrier: 0x1205,
  migrateMemObjects: 0x1206,
  fillBuffer: 0x1207,
  fillImage: 0x1208,
  svmFree: 0x1209,
  svmMemcpy: 0x120a,
  svmMemfill: 0x120b,
  svmMap: 0x120c,
  svmUnmap: 0x120d,
  svmMigrateMem: 0x120e,
} as const;

export const EXECUTION_STATUS = {
  complete: 0x0,
  running: 0x1,
  submitted: 0x2,
  queued: 0x3,
} as const;

export const BUFFER_CREATE_TYPE = {
  region: 0x1220,
} as const;

export const ATOMIC_CAPABILITY = {
  orderRelaxed: 1 << 0,
  orderAcqRel: 1 << 1,
  orderSeqCst: 1 << 2,
  scopeWorkItem: 1 << 3,
  scopeWorkGroup: 1 << 4,
  scopeDevice: 1 << 5,
  scopeAllDevices: 1 << 6,
} as const;

export const ENQUEUE_CAPABILITY = {
  supported: 1 << 0,
  replaceableDefault: 1 << 1,
} as const;
