/** Reads, writes, copies and fills, of buffers and of shared virtual memory. */
import type { Command, Order } from '../backend.ts';
import type { Memory } from './device.ts';
import type { NativeEvent } from './event.ts';
import { pinned, type Pointer } from './library.ts';
import type { NativeSpan, OpenCLQueue } from './queue.ts';

type Transfer = Extract<Command<Memory>, { kind: 'read' | 'write' | 'copy' | 'fill' }>;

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
  bytes: Uint8Array | Pointer,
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

function fill(queue: OpenCLQueue, to: NativeSpan, element: Uint8Array, order: Order): NativeEvent {
  const { memory, byteOffset, byteLength } = to;
  const pattern = element.every((byte) => byte === element[0]) ? element.subarray(0, 1) : element;
  if (!queue.api.has('clEnqueueFillBuffer') || !PATTERN_SIZES.includes(pattern.length)) {
    return write(queue, to, pinned(Buffer.alloc(byteLength, pattern)), order);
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
    case 'copy': {
      const { from, to } = command;
      if (to.memory.isShared) return read(queue, from, addressOf(to), order);
      if (from.memory.isShared) return write(queue, to, addressOf(from), order);
      return queue.enqueue(
        'clEnqueueCopyBuffer',
        order,
        from.memory.id,
        to.memory.id,
        from.byteOffset,
        to.byteOffset,
        to.byteLength,
      );
    }
  }
}
