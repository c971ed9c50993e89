import { describeType, typeKey, type DataType, type ElementType } from '../dsl/data-type.ts';
import { layout } from '../dsl/layout.ts';
import type { BackendDevice, Span } from './backend.ts';
import type { PortableDevice } from './device.ts';
import { describeValue, isObject } from './errors.ts';
import { isDataType } from './format-check.ts';
import { MAX_SIZE } from './geometry.ts';
import { resourceOf, type Resource } from './resources.ts';

/** The memory under a buffer and its subarrays. */
export interface Storage extends Resource {
  readonly memory: unknown;
  /** In bytes, for memory that the caller gave. A device's own is aligned for every type. */
  alignment?: number;
}

/** A kernel's vector instructions fault on an address that is not aligned. */
export function checkAlignment(
  subject: string,
  needed: number,
  alignment: number | undefined,
): void {
  if (alignment === undefined || alignment >= needed) return;
  throw new RangeError(
    `${subject} must lie at a multiple of ${needed} bytes, but the array given with useHostPtr lies at a multiple of only ${alignment}. Use allocHostPtr and map.`,
  );
}

export function storageOf(native: BackendDevice, memory: unknown, byteLength: number): Storage {
  return { ...resourceOf(() => native.free(memory), byteLength), memory };
}

export class PortableBuffer {
  readonly device: PortableDevice;
  readonly type: ElementType<unknown>;
  readonly length: number;
  readonly byteLength: number;
  readonly storage: Storage;
  /** The element of `storage` at which this view starts. */
  readonly start: number;
  readonly byteOffset: number;
  readonly typeKey: string;
  /** The buffer that this is a view of, which it keeps from being collected. */
  readonly #whole: PortableBuffer | undefined;
  #isDisposed = false;

  constructor(
    device: PortableDevice,
    dataType: DataType,
    storage: Storage,
    length: number,
    view?: { whole: PortableBuffer; byteOffset: number },
  ) {
    const { size } = layout(dataType);
    this.device = device;
    this.type = { dataType };
    this.typeKey = internedKey(dataType);
    this.storage = storage;
    this.length = length;
    this.byteLength = length * size;
    this.byteOffset = view?.byteOffset ?? 0;
    this.start = this.byteOffset / size;
    this.#whole = view?.whole;
  }

  get isDisposed(): boolean {
    return this.#isDisposed || this.storage.isReleased;
  }

  get span(): Span {
    const { storage, byteOffset, byteLength } = this;
    return { memory: storage.memory, byteOffset, byteLength };
  }

  /** Why `device` cannot use this buffer, if it cannot. */
  problemOn(device: PortableDevice): string | undefined {
    if (this.device.resources !== device.resources)
      return `belongs to another device (${this.device.name})`;
    if (this.isDisposed) return 'has been disposed';
    return this.storage.unavailable;
  }

  subarray(start = 0, end = this.length): PortableBuffer {
    const [from, to] = [start, end].map((at) => (at < 0 ? at + this.length : at)) as [
      number,
      number,
    ];
    if (
      !Number.isInteger(from) ||
      !Number.isInteger(to) ||
      from < 0 ||
      from > to ||
      to > this.length
    ) {
      throw new RangeError(
        `subarray(${describeValue(start)}, ${describeValue(end)}) is not within a buffer of ${this.length}.`,
      );
    }
    const { dataType } = this.type;
    return this.#part(dataType, this.byteOffset + from * layout(dataType).size, to - from);
  }

  view(type: unknown): PortableBuffer {
    const dataType = isObject(type) && type.dataType;
    if (!isDataType(dataType)) {
      throw new TypeError(`view takes an element type such as f32, not ${describeValue(type)}.`);
    }
    const { byteOffset, byteLength } = this;
    const { size } = layout(dataType);
    if (byteOffset % size || byteLength % size || byteLength / size > MAX_SIZE) {
      throw new RangeError(
        `${byteLength} bytes from byte ${byteOffset} cannot be viewed as ${describeType(dataType)}: both must be multiples of ${size}, and give at most ${MAX_SIZE} elements.`,
      );
    }
    checkAlignment(describeType(dataType), layout(dataType).alignment, this.storage.alignment);
    return this.#part(dataType, byteOffset, byteLength / size);
  }

  #part(dataType: DataType, byteOffset: number, length: number): PortableBuffer {
    if (this.isDisposed) throw new Error('The buffer has been disposed.');
    const view = { whole: this.#whole ?? this, byteOffset };
    return new PortableBuffer(this.device, dataType, this.storage, length, view);
  }

  overlaps(other: PortableBuffer): boolean {
    const start = Math.max(this.byteOffset, other.byteOffset);
    const end = Math.min(this.byteOffset + this.byteLength, other.byteOffset + other.byteLength);
    return this.storage === other.storage && start < end;
  }

  dispose(): void {
    this.#isDisposed = true;
    if (!this.#whole) this.device.resources.release(this.storage);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  get [Symbol.toStringTag](): string {
    return `DeviceBuffer<${describeType(this.type.dataType)}>`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this[Symbol.toStringTag]}(${this.length})`;
  }
}

const keys = new WeakMap<DataType, string>();

/** A type's key as a property name, which V8 interns, so that a launch compares two in one step. */
export function internedKey(type: DataType): string {
  let key = keys.get(type);
  if (key === undefined) keys.set(type, (key = Object.keys({ [typeKey(type)]: 0 })[0]!));
  return key;
}

/** Checks that `value` is a buffer that `device` can use. */
export function usableBuffer(
  device: PortableDevice,
  value: unknown,
  subject: string,
): PortableBuffer {
  if (value instanceof PortableBuffer) {
    const problem = value.problemOn(device);
    if (problem) throw new Error(`${subject} ${problem}.`);
    return value;
  }
  const given = describeValue(value);
  if (given.includes('DeviceBuffer')) throw new Error(`${subject} belongs to another device.`);
  throw new TypeError(`${subject} must be a buffer from device.buffer(), not ${given}.`);
}
