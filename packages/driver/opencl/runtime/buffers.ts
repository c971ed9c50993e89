/** Buffers with flags, sub-buffers and migration. */
import { markAsUntransferable } from 'node:worker_threads';
import { describeType, type ElementType } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { CommandOptions, Device, DeviceBuffer, DeviceEvent, Queue } from '../../api.ts';
import { checkAlignment, storageOf, type PortableBuffer } from '../../buffer.ts';
import { isTypedArray } from '../../host-arrays.ts';
import type { HostData } from '../../host-types.ts';
import { contents, unlessShort, type Memory } from '../device.ts';
import { BUFFER_CREATE_TYPE, MEM_FLAG, MIGRATE_FLAG } from '../generated/constants.ts';
import { pointerTo, words, type Api } from '../library.ts';
import { addressOf } from '../transfers.ts';
import {
  bufferOf,
  deviceOf,
  issue,
  memoryObjectOf,
  memoryOf,
  queueOf,
  useHandle,
} from './access.ts';
import { isHandle } from './handle.ts';
import { bitsOf } from './names.ts';
import type { Image } from './objects.ts';

/** Who may read and write a memory object, and where it lies. */
type MemoryFlag = Exclude<keyof typeof MEM_FLAG, 'copyHostPtr' | `svm${string}`>;

/** How a buffer or image is made. */
export interface MemoryOptions {
  /** With `useHostPtr`, the typed array that is given becomes the memory itself. */
  readonly flags?: readonly MemoryFlag[];
  /** Properties of extensions, as pairs of code and value, without the closing zero. */
  readonly properties?: readonly (number | bigint)[];
}

export function memoryFlags(api: Api, flags: readonly MemoryFlag[] = []): number {
  const bits = bitsOf(MEM_FLAG, flags, 'Each of flags');
  const { hostReadOnly, hostWriteOnly, hostNoAccess } = MEM_FLAG;
  if (bits & (hostReadOnly | hostWriteOnly | hostNoAccess))
    api.require(1.2, 'A flag for host access');
  return bits;
}

/** The interface adds the element type, which was checked at run time. */
export function typed<T>(buffer: PortableBuffer): DeviceBuffer<T> {
  return buffer as unknown as DeviceBuffer<T>;
}

/** The largest power of two that divides an array's address. */
export function alignmentOf(array: ArrayBufferView): number {
  const address = pointerTo(array);
  return Number(address & -address);
}

/** `device.buffer`, with OpenCL's flags. */
export function createBuffer<T>(
  device: Device,
  type: ElementType<T>,
  lengthOrValues: number | NoInfer<HostData<T>>,
  { flags, properties }: MemoryOptions = {},
): DeviceBuffer<T> {
  const { api, home, native } = deviceOf(device);
  const { type: dataType, length, initial } = home.describeBuffer(type, lengthOrValues);
  const byteLength = Math.max(length, 1) * layout(dataType).size;
  let bits = memoryFlags(api, flags);
  const borrows = Boolean(bits & MEM_FLAG.useHostPtr);
  if (!borrows) bits |= MEM_FLAG.copyHostPtr;
  else if (!isTypedArray(lengthOrValues) || !length || initial?.buffer !== lengthOrValues.buffer) {
    throw new TypeError(
      'useHostPtr needs a typed array, not empty, that is laid out as the device stores it.',
    );
  }
  const alignment = borrows ? alignmentOf(initial!) : undefined;
  checkAlignment(describeType(dataType), layout(dataType).alignment, alignment);
  // Transferring the array would free it under the device.
  if (borrows) markAsUntransferable(initial!.buffer);
  const args = [bits, byteLength, contents(byteLength, initial)] as const;
  const storage = home.allocate(byteLength, undefined, () =>
    unlessShort(() =>
      properties?.length
        ? api.create(
            'clCreateBufferWithProperties',
            native.context.id,
            words([...properties, 0]),
            ...args,
          )
        : api.create('clCreateBuffer', native.context.id, ...args),
    ),
  );
  if (borrows) (storage.memory as Memory).host = initial;
  storage.alignment = alignment;
  return typed(home.adopt(dataType, storage, length));
}

/**
 * A memory object of its own for a subarray, which kernels in OpenCL C need. Its start must be a
 * multiple of the device's `memBaseAddrAlign` bits. It keeps the memory alive by itself.
 */
export function createSubBuffer<T>(
  subarray: DeviceBuffer<T>,
  { flags }: Pick<MemoryOptions, 'flags'> = {},
): DeviceBuffer<T> {
  const part = bufferOf(subarray, 'The subarray');
  const { api, home, native } = deviceOf(part.device);
  const region = words([part.byteOffset, part.byteLength]);
  const whole = memoryObjectOf(part, 'The subarray');
  const id = api.create(
    'clCreateSubBuffer',
    whole,
    memoryFlags(api, flags),
    BUFFER_CREATE_TYPE.region,
    region,
  );
  const memory: Memory = { id, isShared: false, host: memoryOf(part).host };
  const storage = { ...storageOf(native, memory, 0), alignment: part.storage.alignment };
  return typed(home.adopt(part.type.dataType, storage, part.length));
}

/** Where memory goes. */
interface MigrateOptions extends CommandOptions {
  /** `host` moves it to the host, not the queue's device; `contentUndefined` leaves its data behind. */
  readonly flags?: readonly (keyof typeof MIGRATE_FLAG)[];
}

/** Any buffer, whatever it holds. */
export type AnyBuffer = Pick<DeviceBuffer<never>, 'device' | 'length' | 'byteLength'>;

/** Moves buffers and images, or else shared virtual memory, to the queue's device ahead of their use. */
export function migrate(
  queue: Queue,
  objects: readonly (AnyBuffer | Image)[],
  options: MigrateOptions = {},
): DeviceEvent {
  const portable = queueOf(queue);
  const { api } = deviceOf(portable.device);
  const bits = bitsOf(MIGRATE_FLAG, options.flags ?? [], 'Each of flags');
  const spans = objects
    .map((object) => {
      if (isHandle(object)) {
        return {
          memory: useHandle(portable, object, 'Each image', 'image'),
          byteOffset: 0,
          byteLength: 1,
        };
      }
      const buffer = portable.use(object, 'Each buffer');
      if (
        bits & MIGRATE_FLAG.contentUndefined &&
        buffer.byteLength < buffer.storage.byteLength &&
        !memoryOf(buffer).isShared
      ) {
        throw new RangeError(
          'contentUndefined would lose the whole of a buffer, but a subarray was given.',
        );
      }
      return { ...buffer.span, memory: memoryOf(buffer) };
    })
    .filter((span) => span.byteLength > 0);
  const shared = spans.filter((span) => span.memory.isShared);
  if (shared.length > 0 && shared.length < spans.length) {
    throw new TypeError('Shared virtual memory and memory objects migrate in separate commands.');
  }
  const name = shared.length > 0 ? 'clEnqueueSVMMigrateMem' : 'clEnqueueMigrateMemObjects';
  // Migration is only a hint, which an older platform goes without.
  if (spans.length === 0 || !api.has(name)) return queue.marker({ waitFor: options.waitFor });
  return issue(portable, 'native', options, (native, order) =>
    name === 'clEnqueueSVMMigrateMem'
      ? native.enqueue(
          name,
          order,
          spans.length,
          words(spans.map(addressOf)),
          words(spans.map((span) => span.byteLength)),
          bits,
        )
      : native.enqueue(name, order, spans.length, words(spans.map((span) => span.memory.id)), bits),
  );
}
