/** Buffers that the host can reach too. They are portable buffers in every other way. */
import type { ElementType } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { Device, DeviceBuffer } from '../../api.ts';
import type { HostData } from '../../host-types.ts';
import { externalBytes, storedArrayType, tie, type StoredArray } from '../../views.ts';
import { DEVICE_BOOLEAN } from '../constants.ts';
import { allocate } from '../memory.ts';
import { bufferOf, deviceOf } from './access.ts';

const NEEDS = { pinned: 'canMapHostMemory', unified: 'managedMemory' } as const;

function create<T>(
  device: Device,
  kind: keyof typeof NEEDS,
  elementType: ElementType<T>,
  lengthOrValues: unknown,
): DeviceBuffer<T> {
  const { home, native } = deviceOf(device);
  if (!native.context.attribute(DEVICE_BOOLEAN[NEEDS[kind]]))
    throw new Error(`${home.name} has no ${kind} memory: it lacks ${NEEDS[kind]}.`);
  const { type, length, initial } = home.describeBuffer(elementType, lengthOrValues);
  const byteLength = Math.max(length, 1) * layout(type).size;
  const storage = home.allocate(byteLength, initial, () =>
    allocate(native.context, kind, byteLength, initial),
  );
  // The interface adds the element type, which the class checks at run time.
  return home.adopt(type, storage, length) as unknown as DeviceBuffer<T>;
}

/** A buffer in the host's pinned memory, which `queue.copy` moves at full speed and with no staging. */
export function createPinnedBuffer<T>(
  device: Device,
  type: ElementType<T>,
  lengthOrValues: number | NoInfer<HostData<T>>,
): DeviceBuffer<T> {
  return create(device, 'pinned', type, lengthOrValues);
}

/** A buffer in unified memory, whose pages move to whichever side uses them. */
export function createUnifiedBuffer<T>(
  device: Device,
  type: ElementType<T>,
  lengthOrValues: number | NoInfer<HostData<T>>,
): DeviceBuffer<T> {
  return create(device, 'unified', type, lengthOrValues);
}

/** The `CUdeviceptr` of a buffer or subarray, which is valid until the buffer is disposed. */
export function addressOf<T>(buffer: DeviceBuffer<T>): bigint {
  const { buffer: portable, memory } = bufferOf(buffer);
  return memory.address + BigInt(portable.byteOffset);
}

/**
 * The memory of a pinned or unified buffer itself, to use while no command does. The array becomes
 * empty when the buffer is disposed.
 */
export function hostView<T>(buffer: DeviceBuffer<T>): StoredArray<T> {
  const { buffer: portable, memory } = bufferOf(buffer);
  if (memory.kind === 'device')
    throw new TypeError('Only a buffer from createPinnedBuffer or createUnifiedBuffer has a view.');
  const { home, native } = deviceOf(portable.device);
  if (
    memory.kind === 'unified' &&
    !native.context.attribute(DEVICE_BOOLEAN.concurrentManagedAccess)
  ) {
    throw new Error(
      `${home.name} lacks concurrentManagedAccess, so touching unified memory while any kernel runs would end the process. Use a pinned buffer, or queue.read.`,
    );
  }
  const bytes = portable.length
    ? externalBytes(addressOf(buffer), portable.byteLength)
    : new ArrayBuffer(0);
  if (!bytes) throw new Error('This JavaScript runtime forbids views of outside memory.');
  tie(bytes, portable.storage, portable);
  return new (storedArrayType(portable.type.dataType))(bytes) as StoredArray<T>;
}
