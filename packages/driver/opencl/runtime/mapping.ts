/** Mapping device memory into the host's address space. */
import type { CommandOptions, DeviceBuffer, DeviceEvent, Queue } from '../../api.ts';
import type { Order } from '../../backend.ts';
import type { PortableEvent } from '../../event.ts';
import type { NativeFunction } from '../../koffi.ts';
import type { PortableQueue } from '../../queue.ts';
import type { Resource } from '../../resources.ts';
import type { Memory, OpenCLDevice } from '../device.ts';
import { check } from '../errors.ts';
import type { NativeEvent } from '../event.ts';
import { MAP_FLAG } from '../generated/constants.ts';
import { words, type Pointer } from '../library.ts';
import { createNativeQueue, waitList, type OpenCLQueue } from '../queue.ts';
import { addressOf } from '../transfers.ts';
import { bufferOf, deviceOf, issue, memoryOf, queueOf } from './access.ts';
import { valueOf } from './names.ts';
import {
  copyBytes,
  detach,
  externalBytes,
  storedArrayType,
  tie,
  type StoredArray,
} from '../../views.ts';

/** Memory that the host has for now. Commands refuse its buffer or image until it is unmapped. */
export interface Mapping<Data> extends Disposable {
  /** Becomes empty when the memory is unmapped or disposed. */
  readonly data: Data;
  /** Gives the memory back to the device. Other queues must wait for the event. */
  unmap(): DeviceEvent;
}

const ACCESS = {
  read: MAP_FLAG.read,
  write: MAP_FLAG.write,
  readWrite: MAP_FLAG.read | MAP_FLAG.write,
  overwrite: MAP_FLAG.writeInvalidateRegion,
};

/** What the host will do with mapped memory. */
export interface MapOptions extends CommandOptions {
  /** `readWrite` by default. With `overwrite`, the old contents need not be fetched. */
  readonly access?: keyof typeof ACCESS;
}

interface Mapped {
  readonly event: NativeEvent;
  readonly address: Pointer;
  readonly byteLength: number;
}

export interface Mappable {
  readonly memory: Memory;
  readonly resource: Resource;
  readonly owner: object;
  map(queue: OpenCLQueue, flags: number, order: Order): Mapped;
}

/** Calls one of the two functions that give an address beside an event. */
export function enqueueMap(
  queue: OpenCLQueue,
  name: 'clEnqueueMapBuffer' | 'clEnqueueMapImage',
  order: Order,
  ...args: unknown[]
): Omit<Mapped, 'byteLength'> {
  const [event, status] = [words([0]), new Int32Array(1)];
  const map: NativeFunction = queue.api.bind(name);
  const address = map(
    queue.id,
    ...args,
    order.after.length,
    waitList(order),
    event,
    status,
  ) as Pointer;
  check(name, status[0]!);
  return { event: queue.adopt(name, event[0]!), address };
}

/** For each resource: its mappings from request to unmap, and the addresses that OpenCL has mapped. */
const ledgers = new WeakMap<Resource, { count: number; addresses: Pointer[] }>();

function ledgerOf(
  device: OpenCLDevice,
  resource: Resource,
  memory: Memory,
): { count: number; addresses: Pointer[] } {
  const known = ledgers.get(resource);
  if (known) return known;
  const ledger = { count: 0, addresses: [] };
  ledgers.set(resource, ledger);
  const { free } = resource;
  resource.free = () => {
    try {
      if (ledger.addresses.length > 0) unmapNow(device, memory, ledger.addresses);
    } finally {
      free();
    }
  };
  return ledger;
}

/** For memory that goes while it is mapped. Its queue may be gone, so this makes another. */
function unmapNow(device: OpenCLDevice, memory: Memory, addresses: readonly Pointer[]): void {
  const { api } = device;
  const queue = createNativeQueue(device, 0);
  try {
    for (const address of addresses) {
      if (memory.isShared) api.call('clEnqueueSVMUnmap', queue, address, 0, null, null);
      else api.call('clEnqueueUnmapMemObject', queue, memory.id, address, 0, null, null);
    }
    api.call('clFinish', queue);
  } finally {
    api.call('clReleaseCommandQueue', queue);
  }
}

export async function mapMemory(
  queue: PortableQueue,
  { memory, resource, owner, map }: Mappable,
  options: MapOptions,
): Promise<Mapping<ArrayBuffer>> {
  const { api, native: device, home } = deviceOf(queue.device);
  const { access = 'readWrite' } = options;
  const flags =
    access === 'overwrite' && api.version < 1.2 ? ACCESS.write : valueOf(ACCESS, access, 'access');
  const ledger = ledgerOf(device, resource, memory);
  let mapped: Mapped | undefined;
  queue.sink.use(resource, owner);
  const event = issue(queue, 'read', options, (native, order) => {
    mapped = map(native, flags, order);
    ledger.addresses.push(mapped.address);
    return mapped.event;
  });
  ledger.count++;
  resource.unavailable = 'is mapped; unmap it first';

  function giveBack(): PortableEvent {
    if (--ledger.count === 0) resource.unavailable = undefined;
    if (!mapped || resource.isReleased || home.isClosed) return event;
    const { address } = mapped;
    const open = queue.stream.isReleased ? home.createQueue() : queue;
    open.stream.use(resource);
    const submit = (native: OpenCLQueue, order: Order): NativeEvent => {
      ledger.addresses.splice(ledger.addresses.indexOf(address), 1);
      return memory.isShared
        ? native.enqueue('clEnqueueSVMUnmap', order, address)
        : native.enqueue('clEnqueueUnmapMemObject', order, memory.id, address);
    };
    return open.stream.issue(
      { kind: 'native', submit: (batch, order) => submit(batch.queue as OpenCLQueue, order) },
      undefined,
    );
  }

  try {
    await queue.report(event);
    if (resource.isReleased) throw new Error('The memory was disposed while it was being mapped.');
  } catch (error) {
    // The unmap fails too if OpenCL mapped nothing, which is no news.
    giveBack().isObserved = true;
    throw error;
  }
  const { address, byteLength } = mapped!;
  const view = externalBytes(address, byteLength);
  const data = view ?? new ArrayBuffer(byteLength);
  if (!view) copyBytes(data, address, byteLength);
  tie(data, resource, owner);
  let unmapped: PortableEvent | undefined;
  const unmap = (): PortableEvent => {
    if (unmapped) return unmapped;
    if (!view && access !== 'read' && data.byteLength > 0) copyBytes(address, data, byteLength);
    detach(data);
    return (unmapped = giveBack());
  };
  return { data, unmap, [Symbol.dispose]: () => void unmap() };
}

/** Gives the host a buffer's or subarray's memory, without a copy where the device shares it. */
export async function map<T>(
  queue: Queue,
  buffer: DeviceBuffer<T>,
  options: MapOptions = {},
): Promise<Mapping<StoredArray<T>>> {
  const portable = queueOf(queue);
  const owner = bufferOf(buffer, 'The buffer to map');
  if (owner.device.resources !== portable.device.resources) {
    throw new Error(`The buffer to map belongs to another device (${owner.device.name}).`);
  }
  if (owner.length === 0) throw new RangeError('An empty buffer cannot be mapped.');
  const memory = memoryOf(owner);
  const { byteOffset, byteLength } = owner;
  const start: Mappable['map'] = (native, flags, order) => {
    if (!memory.isShared) {
      const args = [memory.id, 0, flags, byteOffset, byteLength];
      return { ...enqueueMap(native, 'clEnqueueMapBuffer', order, ...args), byteLength };
    }
    const address = addressOf({ memory, byteOffset, byteLength });
    return {
      event: native.enqueue('clEnqueueSVMMap', order, 0, flags, address, byteLength),
      address,
      byteLength,
    };
  };
  const mapping = await mapMemory(
    portable,
    { memory, resource: owner.storage, owner, map: start },
    options,
  );
  return {
    ...mapping,
    data: new (storedArrayType(owner.type.dataType))(mapping.data) as StoredArray<T>,
  };
}
