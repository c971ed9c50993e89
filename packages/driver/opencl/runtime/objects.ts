/** One table for each kind of object. It gives the getters, and their types. */
import * as constants from '../generated/constants.ts';
import * as codes from '../generated/info-codes.ts';
import type { Pointer } from '../library.ts';
import { asBigInt, asker, asNumber } from '../query.ts';
import {
  bigint,
  boolean,
  bytes,
  defineGetters,
  flags,
  float,
  imageFormat,
  nameList,
  number,
  oneOf,
  properties,
  sizes,
  text,
  version,
  versionedNames,
  wordList,
} from './answers.ts';
import type { Answers, Decoder, Decoders, Queries } from './answers.ts';
import { DEVICE_FACTS } from './device-queries.ts';
import {
  OwnedHandle,
  referenceTo,
  retain,
  stateOf,
  type Handle,
  type Kind,
  type Origin,
} from './handle.ts';

/** An OpenCL implementation. */
export interface Platform extends Handle<'platform'>, Answers<typeof PLATFORM> {}
/** A device or sub-device, open or not. */
export interface DeviceHandle extends Handle<'device'>, Answers<typeof DEVICE> {}
/** The context of one or more open devices. */
export interface ContextHandle extends Handle<'context'>, Answers<typeof CONTEXT> {}
/** A queue, on the host or on the device. */
export interface QueueHandle extends Handle<'queue'>, Answers<typeof QUEUE> {}
/** The memory object under a buffer. */
export interface MemoryHandle extends Handle<'memory'>, Answers<typeof MEMORY> {}
/** One of OpenCL's own images, for kernels in OpenCL C. */
export interface Image extends Handle<'image'>, Answers<typeof MEMORY>, Answers<typeof IMAGE> {}
/** A queue of packets between kernels. */
export interface Pipe extends Handle<'pipe'>, Answers<typeof MEMORY>, Answers<typeof PIPE> {}
/** How a kernel in OpenCL C reads an image. */
export interface Sampler extends Handle<'sampler'>, Answers<typeof SAMPLER> {}
/** Built, compiled or linked code. */
export interface Program extends Handle<'program'>, Answers<typeof PROGRAM> {}
/** A kernel of a program. */
export interface KernelHandle extends Handle<'kernel'>, Answers<typeof KERNEL> {}
/** The event of a command, with its profiling times in nanoseconds. */
export interface EventHandle
  extends Handle<'event'>, Answers<typeof EVENT>, Answers<typeof PROFILING> {}

export interface Handles {
  platform: Platform;
  device: DeviceHandle;
  context: ContextHandle;
  queue: QueueHandle;
  memory: MemoryHandle;
  image: Image;
  pipe: Pipe;
  sampler: Sampler;
  program: Program;
  kernel: KernelHandle;
  event: EventHandle;
}

function handle<K extends Kind>(kind: K): Decoder<Handles[K]> {
  return (answer, origin) => shareHandle(kind, origin, asBigInt(answer));
}

function optional<T>(decode: Decoder<T>): Decoder<T | undefined> {
  return (answer, origin) => (asBigInt(answer) ? decode(answer, origin) : undefined);
}

const deviceList: Decoder<DeviceHandle[]> = (answer, origin) =>
  Array.from(new BigUint64Array(answer), (id) => shareHandle('device', origin, id));

/** The memory object that another was made from: a buffer, or for some images an image. */
const parentMemory: Decoder<MemoryHandle | Image> = (answer, origin) => {
  const type = asNumber(
    asker(origin.api, 'clGetMemObjectInfo', asBigInt(answer))(codes.MEM_INFO.type),
  );
  return shareHandle(
    type === constants.MEM_TYPE.buffer ? 'memory' : 'image',
    origin,
    asBigInt(answer),
  );
};

const PLATFORM = {
  profile: text,
  version: text,
  name: text,
  vendor: text,
  extensions: wordList,
  hostTimerResolution: number,
  numericVersion: version,
  extensionsWithVersion: versionedNames,
} satisfies Decoders<typeof codes.PLATFORM_INFO>;

const DEVICE = {
  ...DEVICE_FACTS,
  platform: handle('platform'),
  parentDevice: optional(handle('device')),
} satisfies Decoders<typeof codes.DEVICE_INFO>;

const CONTEXT = {
  referenceCount: number,
  devices: deviceList,
  properties,
  numDevices: number,
} satisfies Decoders<typeof codes.CONTEXT_INFO>;

const QUEUE = {
  context: handle('context'),
  device: handle('device'),
  referenceCount: number,
  properties: flags(constants.QUEUE_FLAG),
  size: number,
  deviceDefault: optional(handle('queue')),
  propertiesArray: properties,
} satisfies Decoders<typeof codes.QUEUE_INFO>;

const MEMORY = {
  type: oneOf(constants.MEM_TYPE),
  flags: flags(constants.MEM_FLAG),
  size: number,
  hostPtr: bigint,
  mapCount: number,
  referenceCount: number,
  context: handle('context'),
  associatedMemobject: optional(parentMemory),
  offset: number,
  usesSvmPointer: boolean,
  properties,
} satisfies Decoders<typeof codes.MEM_INFO>;

const IMAGE = {
  format: imageFormat,
  elementSize: number,
  rowPitch: number,
  slicePitch: number,
  width: number,
  height: number,
  depth: number,
  arraySize: number,
  buffer: optional(handle('memory')),
  numMipLevels: number,
  numSamples: number,
} satisfies Decoders<typeof codes.IMAGE_INFO>;

const PIPE = {
  packetSize: number,
  maxPackets: number,
  properties,
} satisfies Decoders<typeof codes.PIPE_INFO>;

const SAMPLER = {
  referenceCount: number,
  context: handle('context'),
  normalizedCoords: boolean,
  addressingMode: oneOf(constants.ADDRESSING),
  filterMode: oneOf(constants.FILTER),
  mipFilterMode: oneOf(constants.FILTER),
  lodMin: float,
  lodMax: float,
  properties,
} satisfies Decoders<typeof codes.SAMPLER_INFO>;

/** The binaries can take long to make, so `binariesOf` gets them. */
const PROGRAM = {
  referenceCount: number,
  context: handle('context'),
  numDevices: number,
  devices: deviceList,
  source: text,
  binarySizes: sizes,
  numKernels: number,
  kernelNames: nameList,
  il: bytes,
  scopeGlobalCtorsPresent: boolean,
  scopeGlobalDtorsPresent: boolean,
} satisfies Decoders<Omit<typeof codes.PROGRAM_INFO, 'binaries'>>;

const KERNEL = {
  functionName: text,
  numArgs: number,
  referenceCount: number,
  context: handle('context'),
  program: handle('program'),
  attributes: text,
} satisfies Decoders<typeof codes.KERNEL_INFO>;

const EVENT = {
  commandQueue: optional(handle('queue')),
  commandType: oneOf(constants.COMMAND_TYPE),
  referenceCount: number,
  commandExecutionStatus: oneOf(constants.EXECUTION_STATUS),
  context: handle('context'),
} satisfies Decoders<typeof codes.EVENT_INFO>;

const PROFILING = {
  queued: bigint,
  submit: bigint,
  start: bigint,
  end: bigint,
  complete: bigint,
} satisfies Decoders<typeof codes.PROFILING_INFO>;

const OF_MEMORY: Queries = { call: 'clGetMemObjectInfo', codes: codes.MEM_INFO, decoders: MEMORY };

const QUERIES: Record<Kind, Queries[]> = {
  platform: [{ call: 'clGetPlatformInfo', codes: codes.PLATFORM_INFO, decoders: PLATFORM }],
  device: [{ call: 'clGetDeviceInfo', codes: codes.DEVICE_INFO, decoders: DEVICE }],
  context: [{ call: 'clGetContextInfo', codes: codes.CONTEXT_INFO, decoders: CONTEXT }],
  queue: [{ call: 'clGetCommandQueueInfo', codes: codes.QUEUE_INFO, decoders: QUEUE }],
  memory: [OF_MEMORY],
  image: [OF_MEMORY, { call: 'clGetImageInfo', codes: codes.IMAGE_INFO, decoders: IMAGE }],
  pipe: [OF_MEMORY, { call: 'clGetPipeInfo', codes: codes.PIPE_INFO, decoders: PIPE }],
  sampler: [{ call: 'clGetSamplerInfo', codes: codes.SAMPLER_INFO, decoders: SAMPLER }],
  program: [{ call: 'clGetProgramInfo', codes: codes.PROGRAM_INFO, decoders: PROGRAM }],
  kernel: [{ call: 'clGetKernelInfo', codes: codes.KERNEL_INFO, decoders: KERNEL }],
  event: [
    { call: 'clGetEventInfo', codes: codes.EVENT_INFO, decoders: EVENT },
    { call: 'clGetEventProfilingInfo', codes: codes.PROFILING_INFO, decoders: PROFILING },
  ],
};

const classes = new Map<Kind, typeof OwnedHandle>();

function classOf(kind: Kind): typeof OwnedHandle {
  let made = classes.get(kind);
  if (made) return made;
  classes.set(kind, (made = class extends OwnedHandle {}));
  for (const queries of QUERIES[kind]) {
    defineGetters(made.prototype, queries, (self) => {
      const state = stateOf(self, `The ${kind}`);
      return { origin: state, args: [state.id] };
    });
  }
  return made;
}

/** A handle that takes over the caller's reference. */
export function ownHandle<K extends Kind>(
  kind: K,
  origin: Origin,
  id: Pointer,
  resource = referenceTo(kind, origin.api, id),
): Handles[K] {
  // Platforms and devices are there before any device is opened, and after it is closed.
  const home = kind === 'platform' || kind === 'device' ? undefined : origin.home;
  // The class has the getters that the interface takes from the same table.
  return new (classOf(kind))(
    kind,
    { api: origin.api, home },
    id,
    resource,
  ) as unknown as Handles[K];
}

/** A handle with a reference of its own, since a query gives none. */
export function shareHandle<K extends Kind>(kind: K, origin: Origin, id: Pointer): Handles[K] {
  retain(kind, origin.api, id);
  return ownHandle(kind, origin, id);
}
