/** Reads, writes, copies and fills, of buffers and of shared virtual memory. */
import { alignUp } from '../../dsl/layout.ts';
import type { Command, Order } from '../backend.ts';
import type { Memory } from './device.ts';
import type { NativeEvent } from './event.ts';
import { MEM_FLAG } from './generated/constants.ts';
import { pinned, type Pointer } from './library.ts';
import type { NativeSpan, OpenCLQueue } from './queue.ts';

type Transfer = Extract<Command<Memory>, { kind: 'read' | 'write' | 'copy' | 'fill' }>;

const FILL_SEED_BYTES = 1 << 16;
const PATTERN_SIZES = [1, 2, 4, 8, 16, 32, 64, 128];
/** Below this, copying the data costs less than waiting for the runtime's thread. */
const MIN_DIRECT_WRITE_BYTES = 1 << 18;

export function addressOf({ memory, byteOffset }: NativeSpan): Pointer {
  return memory.id + BigInt(byteOffset);
}

function read(
  queue: OpenCLQueue,
  from: NativeSpan,
  into: Uint8Array | Pointer,
  order: Order,
): NativeEvent {
  const { memory, byteOffset, byteLength } = from;
  const event = memory.isShared
    ? queue.enqueue('clEnqueueSVMMemcpy', order, 0, into, addressOf(from), byteLength)
    : queue.enqueue('clEnqueueReadBuffer', order, memory.id, 0, byteOffset, byteLength, into);
  event.staging = into;
  return event;
}

function write(
  queue: OpenCLQueue,
  to: NativeSpan,
  bytes: Uint8Array,
  order: Order,
  blocking = 0,
): NativeEvent {
  const { memory, byteOffset, byteLength } = to;
  const event = memory.isShared
    ? queue.enqueue('clEnqueueSVMMemcpy', order, blocking, addressOf(to), bytes, byteLength)
    : queue.enqueue(
        'clEnqueueWriteBuffer',
        order,
        memory.id,
        blocking,
        byteOffset,
        byteLength,
        bytes,
      );
  event.staging = bytes;
  return event;
}

function copy(queue: OpenCLQueue, from: NativeSpan, to: NativeSpan, order: Order): NativeEvent {
  if (from.memory.isShared && to.memory.isShared) return read(queue, from, addressOf(to), order);
  const { api, context } = queue;
  // Coarse-grained memory is no host memory until it is mapped, but a buffer can lie in it.
  let wrapper: Pointer | undefined;
  const [source, target] = [from, to].map(({ memory, byteOffset, byteLength }) => {
    if (!memory.isShared) return memory.id;
    const size = byteOffset + byteLength;
    wrapper = api.create('clCreateBuffer', context.id, MEM_FLAG.useHostPtr, size, memory.id);
    return wrapper;
  }) as [Pointer, Pointer];
  try {
    const places = [from.byteOffset, to.byteOffset, to.byteLength] as const;
    return queue.enqueue('clEnqueueCopyBuffer', order, source, target, ...places);
  } finally {
    if (wrapper) api.call('clReleaseMemObject', wrapper);
  }
}

/** Writes the start and doubles it on the device, so that the host needs little memory. */
function fillByCopies(
  queue: OpenCLQueue,
  to: NativeSpan,
  pattern: Uint8Array,
  order: Order,
): NativeEvent {
  const seedLength = Math.min(alignUp(FILL_SEED_BYTES, pattern.length), to.byteLength);
  const seed = pinned(Buffer.alloc(seedLength, pattern));
  let last = write(queue, { ...to, byteLength: seedLength }, seed, order);
  for (let done = seedLength; done < to.byteLength; done *= 2) {
    const from = { ...to, byteLength: Math.min(done, to.byteLength - done) };
    const earlier = last;
    try {
      last = copy(
        queue,
        from,
        { ...from, byteOffset: to.byteOffset + done },
        { tracked: true, after: [earlier] },
      );
      last.staging = seed;
    } catch (error) {
      // The write must not outlast its data.
      queue.flush();
      earlier.block();
      throw error;
    } finally {
      earlier.forget();
    }
  }
  return last;
}

function fill(queue: OpenCLQueue, to: NativeSpan, element: Uint8Array, order: Order): NativeEvent {
  const { memory, byteOffset, byteLength } = to;
  const pattern = element.every((byte) => byte === element[0]) ? element.subarray(0, 1) : element;
  if (!queue.api.has('clEnqueueFillBuffer') || !PATTERN_SIZES.includes(pattern.length)) {
    return fillByCopies(queue, to, pattern, order);
  }
  return memory.isShared
    ? queue.enqueue(
        'clEnqueueSVMMemFill',
        order,
        addressOf(to),
        pattern,
        pattern.length,
        byteLength,
      )
    : queue.enqueue(
        'clEnqueueFillBuffer',
        order,
        memory.id,
        pattern,
        pattern.length,
        byteOffset,
        byteLength,
      );
}

export function submitTransfer(queue: OpenCLQueue, command: Transfer, order: Order): NativeEvent {
  switch (command.kind) {
    case 'read':
      return read(queue, command.from, command.into, order);
    case 'write': {
      const { to, bytes } = command;
      // On an idle device a blocking write waits for nothing, and saves a copy.
      const isDirect = queue.context.unfinished === 0 && bytes.length >= MIN_DIRECT_WRITE_BYTES;
      return write(queue, to, isDirect ? bytes : pinned(bytes.slice()), order, Number(isDirect));
    }
    case 'fill':
      return fill(queue, command.to, command.pattern, order);
    case 'copy':
      return copy(queue, command.from, command.to, order);
  }
}
