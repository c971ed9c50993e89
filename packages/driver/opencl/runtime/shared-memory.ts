/** Shared virtual memory, which is a buffer like any other to queues and kernels. */
import type { ElementType } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { Device, DeviceBuffer } from '../../api.ts';
import type { PortableBuffer } from '../../buffer.ts';
import type { HostData } from '../../host-types.ts';
import { workOf } from '../../work.ts';
import type { Memory } from '../device.ts';
import { MEM_FLAG, SVM_CAPABILITY } from '../generated/constants.ts';
import { DEVICE_INFO } from '../generated/info-codes.ts';
import { asNumber } from '../query.ts';
import { addressOf } from '../transfers.ts';
import { bufferOf, deviceOf, memoryOf } from './access.ts';
import { typed, type AnyBuffer } from './buffers.ts';
import { checkCount } from './names.ts';
import { externalBytes, storedArrayType, tie, type StoredArray } from '../../views.ts';

/** That of `long16`, OpenCL's largest type. */
const MAX_ALIGNMENT = 128;

/** The kind of shared virtual memory. */
interface SharedOptions {
  /** Lets the host use it without mapping, through `sharedView`. */
  readonly fineGrain?: boolean;
  /** Makes atomics on fine-grained memory visible between the host and the device. */
  readonly atomics?: boolean;
  /** The least alignment in bytes, a power of two up to 128. */
  readonly alignment?: number;
}

/** A buffer of zeros, or a copy of `values`, that has the same address on the host and the device. */
export async function createSharedBuffer<T>(
  device: Device,
  type: ElementType<T>,
  lengthOrValues: number | NoInfer<HostData<T>>,
  { atomics, fineGrain = atomics, alignment = 0 }: SharedOptions = {},
): Promise<DeviceBuffer<T>> {
  const { api, home, native } = deviceOf(device);
  const allocate = api.bind('clSVMAlloc');
  const wanted = [
    atomics && 'atomics',
    fineGrain ? 'fineGrainBuffer' : 'coarseGrainBuffer',
  ] as const;
  const has = asNumber(native.ask(DEVICE_INFO.svmCapabilities));
  const missing = wanted.find((name) => name && !(has & SVM_CAPABILITY[name]));
  if (missing) throw new Error(`The svmCapabilities of ${home.name} lack ${missing}.`);
  if (atomics && !fineGrain) throw new TypeError('atomics need fine-grained memory.');
  if (checkCount(alignment, 'alignment') && MAX_ALIGNMENT % alignment !== 0) {
    throw new RangeError(
      `alignment must be a power of two up to ${MAX_ALIGNMENT}, not ${alignment}.`,
    );
  }
  // Zero means that of the device's largest type. With less, a kernel or a fill could be misaligned.
  const requested = alignment === MAX_ALIGNMENT ? alignment : 0;
  const flags =
    MEM_FLAG.readWrite |
    (fineGrain ? MEM_FLAG.svmFineGrainBuffer : 0) |
    (atomics ? MEM_FLAG.svmAtomics : 0);
  const { type: dataType, length, initial } = home.describeBuffer(type, lengthOrValues);
  const byteLength = Math.max(length, 1) * layout(dataType).size;
  const storage = home.allocate(byteLength, undefined, (): Memory | undefined => {
    const id = allocate(native.context.id, flags, byteLength, requested);
    return id ? { id, isShared: true, isFineGrained: fineGrain } : undefined;
  });
  const buffer = home.adopt(dataType, storage, length);
  // A queue of its own, so that this waits for nothing that the caller has enqueued.
  const queue = home.createQueue();
  try {
    const to = { memory: storage.memory, byteOffset: 0, byteLength };
    queue.sink.use(storage, buffer);
    const command = initial?.length
      ? ({ kind: 'write', to, bytes: initial } as const)
      : ({ kind: 'fill', to, pattern: new Uint8Array(1) } as const);
    await queue.sink.issue(workOf(command), undefined);
  } catch (error) {
    buffer.dispose();
    throw error;
  } finally {
    queue.dispose();
  }
  return typed(buffer);
}

export function sharedBufferOf(buffer: unknown): PortableBuffer {
  const portable = bufferOf(buffer, 'The buffer');
  if (memoryOf(portable).isShared) return portable;
  throw new TypeError('The buffer is not shared virtual memory. Make it with createSharedBuffer.');
}

/** The address of a shared buffer or subarray, to store in other memory. */
export function sharedAddress(buffer: AnyBuffer): bigint {
  const portable = sharedBufferOf(buffer);
  return addressOf({ ...portable.span, memory: memoryOf(portable) });
}

/** Fine-grained memory itself. The array becomes empty when the buffer is disposed. */
export function sharedView<T>(buffer: DeviceBuffer<T>): StoredArray<T> {
  const portable = sharedBufferOf(buffer);
  if (!memoryOf(portable).isFineGrained) {
    throw new TypeError('Only fine-grained memory has a lasting view. Use map, or pass fineGrain.');
  }
  const bytes = portable.length
    ? externalBytes(sharedAddress(buffer), portable.byteLength)
    : new ArrayBuffer(0);
  if (!bytes) throw new Error('This JavaScript runtime forbids views of outside memory. Use map.');
  tie(bytes, portable.storage, portable);
  return new (storedArrayType(portable.type.dataType))(bytes) as StoredArray<T>;
}
