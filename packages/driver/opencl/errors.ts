import { STATUS } from './generated/constants.ts';

type StatusName = keyof typeof STATUS;

const LIKELY_CAUSES: { readonly [Name in StatusName]?: string } = {
  DEVICE_NOT_FOUND: 'the platform has no device of that type',
  DEVICE_NOT_AVAILABLE: 'the device is in use by another process, or has been lost',
  COMPILER_NOT_AVAILABLE: 'this device runs only binaries',
  MEM_OBJECT_ALLOCATION_FAILURE: "the device's memory is full",
  OUT_OF_RESOURCES:
    'a kernel needs too many registers or too much local memory, an unchecked kernel left its buffers, or the device was reset',
  OUT_OF_HOST_MEMORY: "the host's memory is full",
  PROFILING_INFO_NOT_AVAILABLE: 'the queue is not a profiling one, or the command has not ended',
  MEM_COPY_OVERLAP: 'the source and the target overlap',
  IMAGE_FORMAT_MISMATCH: 'the two images have different formats',
  IMAGE_FORMAT_NOT_SUPPORTED: 'the device lacks this format; see supportedImageFormats',
  BUILD_PROGRAM_FAILURE: 'the code has errors; see the log',
  MAP_FAILURE: "the region does not fit the host's address space",
  MISALIGNED_SUB_BUFFER_OFFSET: "the start is not a multiple of the device's memBaseAddrAlign bits",
  EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST: 'a command that this one waits for has failed',
  COMPILE_PROGRAM_FAILURE: 'the code has errors; see the log',
  LINKER_NOT_AVAILABLE: 'this device cannot link programs',
  LINK_PROGRAM_FAILURE: 'a function is missing or defined twice; see the log',
  DEVICE_PARTITION_FAILED: 'the device cannot be divided that way',
  KERNEL_ARG_INFO_NOT_AVAILABLE: 'the program was not built from source with -cl-kernel-arg-info',
  INVALID_VALUE: 'an argument is out of range, or this runtime does not support it',
  INVALID_DEVICE: 'the device is not one of the context or the program',
  INVALID_CONTEXT: 'the objects belong to different contexts',
  INVALID_QUEUE_PROPERTIES: 'the device does not support this kind of queue',
  INVALID_COMMAND_QUEUE: 'an earlier command crashed the queue',
  INVALID_HOST_PTR: 'the flags and the host memory do not agree',
  INVALID_MEM_OBJECT: 'the memory object is of the wrong kind',
  INVALID_IMAGE_FORMAT_DESCRIPTOR: 'this channel order and type do not go together',
  INVALID_IMAGE_SIZE: "the image is over the device's limits",
  INVALID_BINARY: 'the binary is damaged, or was made for another device or driver',
  INVALID_BUILD_OPTIONS: 'the compiler does not know one of the options',
  INVALID_PROGRAM_EXECUTABLE: 'the program has not been built for this device',
  INVALID_KERNEL_NAME: 'the program has no kernel of that name',
  INVALID_KERNEL_DEFINITION: 'the kernel differs between the devices of the program',
  INVALID_ARG_INDEX: 'the kernel has fewer parameters',
  INVALID_ARG_VALUE: 'the argument is of the wrong kind for the parameter',
  INVALID_ARG_SIZE: "the argument's size is not that of the parameter",
  INVALID_KERNEL_ARGS: 'an argument has not been set',
  INVALID_WORK_GROUP_SIZE:
    'the group does not divide the range, is too large for the kernel, or is not the one it requires',
  INVALID_WORK_ITEM_SIZE: "an axis of the group is over the device's maxWorkItemSizes",
  INVALID_GLOBAL_OFFSET: 'the offset plus the range is too large',
  INVALID_OPERATION: "the device lacks this feature, or the object's flags or state forbid it",
  INVALID_BUFFER_SIZE: "the size is zero, or over the device's maxMemAllocSize",
  INVALID_GLOBAL_WORK_SIZE: 'the range is too large for the device',
  INVALID_PROPERTY: 'the runtime does not know one of the properties',
  INVALID_IMAGE_DESCRIPTOR: "the image's sizes do not suit its type",
  INVALID_COMPILER_OPTIONS: 'the compiler does not know one of the options',
  INVALID_LINKER_OPTIONS: 'the linker does not know one of the options',
  INVALID_DEVICE_PARTITION_COUNT: 'the parts need more compute units than there are',
  INVALID_PIPE_SIZE: "the packet is over the device's pipeMaxPacketSize, or the pipe is empty",
  INVALID_DEVICE_QUEUE: 'the queue is not one on the device',
  INVALID_SPEC_ID: 'the module has no specialisation constant with that id',
  MAX_SIZE_RESTRICTION_EXCEEDED: 'the argument is larger than the kernel declares it can be',
  PLATFORM_NOT_FOUND_KHR: 'no OpenCL runtime is installed',
  CONTEXT_TERMINATED_KHR: 'the context has been terminated',
};

/** A failed OpenCL call or command. */
export class OpenCLError extends Error {
  override readonly name = 'OpenCLError';
  /** The C function that failed. */
  readonly call: string;
  /** OpenCL's number for the error. */
  readonly status: number;
  /** Its name, such as `CL_INVALID_VALUE`. */
  readonly code: `CL_${StatusName}` | 'unknown';
  /** The compiler's output, for a failed build. */
  readonly log: string | undefined;

  constructor(call: string, status: number, log?: string) {
    const name = (Object.keys(STATUS) as StatusName[]).find((key) => STATUS[key] === status);
    const code = name ? (`CL_${name}` as const) : 'unknown';
    const cause = name ? LIKELY_CAUSES[name] : "the code is this vendor's own";
    const advice = cause ?? 'the runtime rejected an object or argument';
    super(
      `${call} failed with ${code} (${status}). Likely cause: ${advice}.${log ? `\n${log}` : ''}`,
    );
    this.call = call;
    this.status = status;
    this.code = code;
    this.log = log;
  }

  /** By name, since an app may hold two copies of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'OpenCLError';
  }
}

export function check(call: string, status: number): void {
  if (status !== 0) throw new OpenCLError(call, status);
}
