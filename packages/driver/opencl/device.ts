/** The OpenCL back end of the portable API. */
import type { CompiledKernel, Entry, Feature } from '../../dsl/format.ts';
import type { DeviceLimits, DeviceOptions, QueueOptions } from '../api.ts';
import { isLocalSlot } from '../arguments.ts';
import type { BackendDevice } from '../backend.ts';
import { buildCached, type Code } from './build.ts';
import type { NativeContext } from './context.ts';
import { OpenCLError } from './errors.ts';
import { DEVICE_TYPE, FP_CONFIG, MEM_FLAG, STATUS } from './generated/constants.ts';
import { DEVICE_INFO, PLATFORM_INFO, WORK_GROUP_INFO } from './generated/info-codes.ts';
import { NativeKernel } from './kernel.ts';
import type { Api, Pointer } from './library.ts';
import { asker, asNumber, asSizes, asText, asWords, type Ask } from './query.ts';
import { OpenCLQueue } from './queue.ts';
import { quirksOf, type Quirks } from './quirks.ts';
import { spirvRoute } from './spirv.ts';
import { runAsync, runBlocking, type Steps } from '../steps.ts';

/** A `cl_mem`, or the address of shared virtual memory. */
export interface Memory {
  readonly id: Pointer;
  readonly isShared: boolean;
  readonly isFineGrained?: boolean | undefined;
  /** Host memory that it lies in, which must outlive it. */
  host?: unknown;
}

export interface LoadedKernel {
  readonly kernel: NativeKernel;
  readonly program: Pointer;
  readonly name: string;
  /** For each slot that is an argument of its own, the bytes of its value, or 0 for memory. */
  readonly valueBytes: readonly number[];
  /** The number of slots after those, which share the last argument. */
  readonly packed: number;
  /** The slots of `Constant` parameters, which only so many bytes fit. */
  readonly constants: readonly { slot: number; subject: string; maxBytes: number }[];
  readonly maxGroupSize: number;
}

const POINTER_BYTES = 8;
const PACKED_BYTES = 64;

const SHORT_OF_MEMORY: readonly number[] = [
  STATUS.MEM_OBJECT_ALLOCATION_FAILURE,
  STATUS.OUT_OF_RESOURCES,
  STATUS.OUT_OF_HOST_MEMORY,
];

/** The result of `create`, or `undefined` if memory is short. */
export function unlessShort(create: () => Pointer): Memory | undefined {
  try {
    return { id: create(), isShared: false };
  } catch (error) {
    if (error instanceof OpenCLError && SHORT_OF_MEMORY.includes(error.status)) return undefined;
    throw error;
  }
}

/** `initial` and then zeros. OpenCL leaves new memory undefined unless it is given some. */
export function contents(byteLength: number, initial?: Uint8Array): Uint8Array | ArrayBuffer {
  if (initial?.length === byteLength) return initial;
  const bytes = new ArrayBuffer(byteLength);
  if (initial) new Uint8Array(bytes).set(initial);
  return bytes;
}

function limitsOf(ask: Ask): DeviceLimits {
  const [x = 1, y = 1, z = 1] = asSizes(ask(DEVICE_INFO.maxWorkItemSizes));
  return {
    computeUnits: asNumber(ask(DEVICE_INFO.maxComputeUnits)),
    memoryBytes: asNumber(ask(DEVICE_INFO.globalMemSize)),
    maxBufferBytes: asNumber(ask(DEVICE_INFO.maxMemAllocSize)),
    localBytes: asNumber(ask(DEVICE_INFO.localMemSize)),
    maxGroupSize: asNumber(ask(DEVICE_INFO.maxWorkGroupSize)),
    maxGroupSizes: [x, y, z],
  };
}

const FEATURE_EXTENSIONS: Record<Feature, readonly string[]> = {
  f64: ['cl_khr_fp64'],
  atomics64: ['cl_khr_int64_base_atomics', 'cl_khr_int64_extended_atomics'],
};

export class OpenCLDevice implements BackendDevice<Memory, LoadedKernel> {
  readonly target: 'opencl-c' | 'spirv';
  readonly features: readonly Feature[];
  readonly limits: DeviceLimits;
  readonly waitsOnDevice = true;
  readonly api: Api;
  readonly context: NativeContext;
  readonly id: Pointer;
  readonly ask: Ask;
  readonly extensions: readonly string[];
  readonly prefersScalar: boolean;
  readonly mishandlesBarriers: boolean;
  readonly #quirks: Quirks;
  /** Whether the host's own threads run its commands. */
  readonly isCpu: boolean;

  constructor(context: NativeContext, id: Pointer, code: DeviceOptions['code']) {
    this.api = context.api;
    this.context = context;
    this.id = id;
    this.ask = asker(this.api, 'clGetDeviceInfo', id);
    this.extensions = asWords(this.ask(DEVICE_INFO.extensions));
    const name = asText(this.ask(DEVICE_INFO.name)).trim();
    const askPlatform = asker(this.api, 'clGetPlatformInfo', context.platform.id);
    const quirks = (this.#quirks = quirksOf(asText(askPlatform(PLATFORM_INFO.name)), name));
    this.prefersScalar = quirks.actsAsGpu;
    this.mishandlesBarriers = quirks.mishandlesBarriers;
    const { cpu, gpu } = DEVICE_TYPE;
    this.isCpu = !quirks.actsAsGpu && (asNumber(this.ask(DEVICE_INFO.type)) & (cpu | gpu)) === cpu;
    this.limits = limitsOf(this.ask);
    this.features = (Object.keys(FEATURE_EXTENSIONS) as Feature[]).filter((feature) =>
      FEATURE_EXTENSIONS[feature].every((name) => this.extensions.includes(name)),
    );
    this.target = code === 'spirv' ? 'spirv' : 'opencl-c';
    if (code === 'spirv') {
      spirvRoute(context, id);
      const bits = asNumber(this.ask(DEVICE_INFO.addressBits));
      if (bits !== 64)
        throw new Error(`The SPIR-V has 64-bit addresses, but the device has ${bits}. Use source.`);
    }
    context.retain();
    if (quirks.wrongAnswers) {
      process.emitWarning(
        `${name} gives wrong answers: ${quirks.wrongAnswers}. For results that matter use another device, such as { backend: 'wasm' }.`,
        { code: 'TSCOMPUTE_UNRELIABLE_DEVICE' },
      );
    }
  }

  allocate(byteLength: number, initial?: Uint8Array): Memory | undefined {
    const flags = MEM_FLAG.readWrite | MEM_FLAG.copyHostPtr;
    const bytes = contents(byteLength, initial);
    return unlessShort(() =>
      this.api.create('clCreateBuffer', this.context.id, flags, byteLength, bytes),
    );
  }

  free({ id, isShared }: Memory): void {
    if (isShared) this.api.bind('clSVMFree')(this.context.id, id);
    else this.api.call('clReleaseMemObject', id);
  }

  load(kernel: CompiledKernel, entry: Entry): LoadedKernel {
    return runBlocking(this.#load(kernel, entry));
  }

  loadAsync(kernel: CompiledKernel, entry: Entry): Promise<LoadedKernel> {
    return runAsync(this.#load(kernel, entry));
  }

  *#load(kernel: CompiledKernel, entry: Entry): Steps<LoadedKernel> {
    this.#checkLocalMemory(kernel, entry);
    const { slots, packed = 0 } = entry;
    const valueBytes = slots.slice(0, slots.length - packed).map((slot) => {
      if (['memory', 'faults', 'log', 'scratch'].includes(slot.kind)) return 0;
      return slot.kind === 'value' && slot.scalar.endsWith('64') ? 8 : 4;
    });
    this.#checkArgumentBytes(valueBytes, packed);
    const { api } = this;
    const code: Code =
      this.target === 'spirv' ? { il: Buffer.from(entry.code, 'base64') } : { source: entry.code };
    const program = yield* buildCached(this.context, [this.id], code, this.#options());
    try {
      return this.clone({
        program,
        name: entry.name,
        valueBytes,
        packed,
        constants: this.#constants(kernel, entry),
      });
    } finally {
      api.call('clReleaseProgram', program);
    }
  }

  /** On a CPU, constant memory is memory like any other. Elsewhere a read past the limit may go unnoticed. */
  #constants({ name, params }: CompiledKernel, { slots }: Entry): LoadedKernel['constants'] {
    return slots.flatMap((each, slot) => {
      const param = each.kind === 'memory' && params[each.param]!;
      if (!param || param.kind !== 'constant' || param.image || this.isCpu) return [];
      const maxBytes = asNumber(this.ask(DEVICE_INFO.maxConstantBufferSize));
      return [{ slot, subject: `Argument ${param.name} of ${name}`, maxBytes }];
    });
  }

  /** A CPU runtime passes arguments in ordinary memory, whatever limit it states. */
  #checkArgumentBytes(valueBytes: readonly number[], packed: number): void {
    if (this.isCpu) return;
    const bytes = valueBytes.reduce((sum, size) => sum + (size || POINTER_BYTES), 0);
    const total = bytes + (packed > 0 ? PACKED_BYTES : 0);
    const most = asNumber(this.ask(DEVICE_INFO.maxParameterSize));
    if (total <= most) return;
    throw new RangeError(
      `Its arguments take ${total} bytes, but the device's maxParameterSize is ${most}. Pass large values in a buffer.`,
    );
  }

  #checkLocalMemory({ params }: CompiledKernel, { localBytes, slots }: Entry): void {
    if (localBytes === 0 || !slots.some((slot) => isLocalSlot(slot, params))) return;
    if (!this.#quirks.overlaysLocalMemory) return;
    throw new Error(
      'Clover cannot run a kernel that has both local() memory and Local parameters.',
    );
  }

  /** OpenCL lets division be off by 2.5 ulps unless it is asked to round as JavaScript does. */
  #options(): string {
    const canRound =
      asNumber(this.ask(DEVICE_INFO.singleFpConfig)) & FP_CONFIG.correctlyRoundedDivideSqrt;
    return canRound ? '-w -cl-fp32-correctly-rounded-divide-sqrt' : '-w';
  }

  clone(original: Omit<LoadedKernel, 'kernel' | 'maxGroupSize'>): LoadedKernel {
    const { api } = this;
    const { program, name, valueBytes } = original;
    const id = api.create('clCreateKernel', program, name);
    try {
      const ask = asker(api, 'clGetKernelWorkGroupInfo', id, this.id);
      const maxGroupSize = asNumber(ask(WORK_GROUP_INFO.workGroupSize));
      api.call('clRetainProgram', program);
      return { ...original, kernel: new NativeKernel(api, id, valueBytes.length), maxGroupSize };
    } catch (error) {
      api.call('clReleaseKernel', id);
      throw error;
    }
  }

  unload({ kernel, program }: LoadedKernel): void {
    this.api.call('clReleaseKernel', kernel.id);
    this.api.call('clReleaseProgram', program);
  }

  maxGroupSize(kernel: LoadedKernel): number {
    return kernel.maxGroupSize;
  }

  createQueue(options: QueueOptions): OpenCLQueue {
    return new OpenCLQueue(this, options);
  }

  async close(): Promise<void> {
    await Promise.all(this.context.waits);
    this.context.release();
  }
}
