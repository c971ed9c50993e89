import type { DataType } from '../dsl/data-type.ts';
import type { Feature } from '../dsl/format.ts';
import { layout } from '../dsl/layout.ts';
import type { BackendName, DeviceInfo, DeviceLimits, QueueOptions } from './api.ts';
import type { BackendDevice } from './backend.ts';
import { PortableBuffer, storageOf, type Storage } from './buffer.ts';
import { describeValue, isObject, toError } from './errors.ts';
import { isDataType } from './format-check.ts';
import { isLength, MAX_SIZE } from './geometry.ts';
import { isTypedArray, packArray, scalarOfArray } from './host-arrays.ts';
import { createImage } from './image.ts';
import { DeviceKernel } from './kernel.ts';
import { PortableQueue } from './queue.ts';
import { Resources } from './resources.ts';

interface Membership {
  readonly resources: Resources;
  readonly native: BackendDevice;
}

/** Closes a device whose closing nobody awaits. */
function leave({ resources, native }: Membership): Promise<void> {
  return resources.leave(native).catch(warnOfClosing);
}

function warnOfClosing(error: unknown): void {
  process.emitWarning(`Could not close a device: ${toError(error).message}`);
}

const dropped = new FinalizationRegistry<Membership>((membership) => void leave(membership));

/** A `Device` with element types erased: it checks at run time all that the interface promises. */
export class PortableDevice {
  readonly backend: BackendName;
  readonly name: string;
  readonly type: DeviceInfo['type'];
  readonly platform: string;
  readonly index: number;
  readonly limits: DeviceLimits;
  readonly features: readonly Feature[];
  readonly queue: PortableQueue;
  readonly native: BackendDevice;
  readonly resources: Resources;
  readonly #kernels = new WeakMap<object, DeviceKernel>();
  #closing: Promise<void> | undefined;

  /** Devices that share `resources` can use each other's buffers. */
  constructor(info: DeviceInfo, native: BackendDevice, resources = new Resources()) {
    this.backend = info.backend;
    this.name = info.name;
    this.type = info.type;
    this.platform = info.platform;
    this.index = info.index;
    this.limits = native.limits;
    this.features = native.features;
    this.native = native;
    this.resources = resources;
    resources.join(native);
    try {
      this.queue = this.createQueue();
    } catch (error) {
      void leave({ resources, native });
      throw error;
    }
    dropped.register(this, { resources, native }, this);
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  checkOpen(): void {
    if (this.#closing) throw new Error(`The device ${this.name} has been closed.`);
  }

  createQueue(options: QueueOptions = {}): PortableQueue {
    this.checkOpen();
    return new PortableQueue(this, options);
  }

  kernelFor(kernel: object): DeviceKernel {
    let known = this.#kernels.get(kernel);
    if (!known) this.#kernels.set(kernel, (known = DeviceKernel.of(this, kernel)));
    return known;
  }

  buffer(first: unknown, second?: unknown): PortableBuffer {
    const { type, length, initial } = this.describeBuffer(first, second);
    const storage = this.allocate(Math.max(length, 1) * layout(type).size, initial);
    return this.adopt(type, storage, length);
  }

  image(shape: unknown, format: unknown, size: unknown, data?: unknown): PortableBuffer {
    return createImage(this, { shape, format }, size, data);
  }

  /** Checks the arguments of `buffer`. */
  describeBuffer(
    first: unknown,
    second: unknown,
  ): { type: DataType; length: number; initial?: Uint8Array } {
    this.checkOpen();
    const scalar = isTypedArray(first) && scalarOfArray(first);
    const type = scalar ? { kind: 'scalar', scalar } : isObject(first) && first.dataType;
    if (!isDataType(type)) {
      throw new TypeError(
        `A buffer is made from a typed array or an element type such as f32, not ${describeValue(first)}.`,
      );
    }
    const source = scalar ? first : second;
    const { size } = layout(type);
    const initial = typeof source === 'number' ? undefined : packArray(type, source, 'values');
    const length = initial ? initial.length / size : Number(source);
    if (!isLength(length)) {
      throw new RangeError(
        `A buffer's length must be a whole number from 0 to ${MAX_SIZE}, not ${length}.`,
      );
    }
    if (length * size > this.limits.maxBufferBytes) {
      throw new RangeError(
        `A buffer of ${length * size} bytes is over the limit of ${this.name}: maxBufferBytes is ${this.limits.maxBufferBytes}.`,
      );
    }
    return { type, length, initial };
  }

  /** New memory, which the caller must add to `resources`. */
  allocate(
    byteLength: number,
    initial?: Uint8Array,
    attempt = (): unknown => this.native.allocate(byteLength, initial),
  ): Storage {
    const { native, resources, limits } = this;
    // Some runtimes promise more than there is, and fail much later or end the process.
    const memory = resources.allocate(() =>
      resources.bytes + byteLength > limits.memoryBytes ? undefined : attempt(),
    );
    if (memory === undefined) {
      throw new RangeError(
        `${this.name} is out of memory: cannot allocate ${byteLength} bytes with ${resources.bytes} of ${limits.memoryBytes} in use. Dispose of buffers that are no longer needed.`,
      );
    }
    return storageOf(native, memory, byteLength);
  }

  /** A buffer that owns `storage`. */
  adopt(type: DataType, storage: Storage, length: number): PortableBuffer {
    const buffer = new PortableBuffer(this, type, storage, length);
    this.resources.add(storage, buffer);
    return buffer;
  }

  close(): Promise<void> {
    dropped.unregister(this);
    return (this.#closing ??= this.resources.leave(this.native));
  }

  [Symbol.dispose](): void {
    this.close().catch(warnOfClosing);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Device(${this.backend}: ${this.name})`;
  }
}
