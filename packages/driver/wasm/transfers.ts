/** Commands that move bytes: on the spot when they are small and next in line, or else as work. */
import type { Command, Span } from '../backend.ts';
import { copyBytes, fillBytes } from './bytes.ts';
import { addressOf, type Block, type Heap } from './heap.ts';
import type { Job } from './ring-layout.ts';
import type { Work } from './task.ts';

export type Transfer = Exclude<Command<Block>, { kind: 'launch' }>;

/** What the calling thread moves at once: about a millisecond's worth. */
const STEP_BYTES = 4 * 2 ** 20;
/**
 * Workers cannot reach the host's arrays. Up to this size, the bytes pass through the shared memory
 * instead, so that the launches behind them need not wait for the host.
 */
const STAGED_BYTES = 2 ** 16;
const CHUNK_BYTES = 2 ** 20;

function viewOf(heap: Heap, span: Span<Block>): Uint8Array {
  return heap.view(addressOf(span), span.byteLength);
}

/** Whether handing `command` to the workers would save the calling thread any time. */
export function suitsWorkers(command: Transfer): boolean {
  const isInternal = command.kind === 'copy' || command.kind === 'fill';
  return isInternal && command.to.byteLength > STAGED_BYTES;
}

/** Does `command` now if it is small enough, and returns whether it did. */
export function transferNow(heap: Heap, command: Transfer): boolean {
  switch (command.kind) {
    case 'write':
      // Its bytes would have to be copied now in any case.
      copyBytes(viewOf(heap, command.to), command.bytes);
      return true;
    case 'read':
      if (command.from.byteLength > STEP_BYTES) return false;
      copyBytes(command.into, viewOf(heap, command.from));
      return true;
    case 'copy':
      if (command.to.byteLength > STEP_BYTES) return false;
      copyBytes(viewOf(heap, command.to), viewOf(heap, command.from));
      return true;
    case 'fill':
      if (command.to.byteLength > STEP_BYTES) return false;
      fillBytes(viewOf(heap, command.to), command.pattern);
      return true;
    case 'marker':
    case 'barrier':
      return true;
  }
}

export function transferLater(heap: Heap, command: Transfer): Work {
  const stage = (bytes: number): Block | undefined =>
    bytes <= STAGED_BYTES ? heap.take(bytes) : undefined;
  switch (command.kind) {
    case 'write': {
      const { to, bytes } = command;
      const block = stage(bytes.length);
      if (!block) return inSteps(viewOf(heap, to), new Uint8Array(bytes));
      copyBytes(heap.view(block.address, bytes.length), bytes);
      const job = moveJob(block.address, addressOf(to), bytes.length);
      return { kind: 'workers', job, blocks: [block] };
    }
    case 'read': {
      const { from, into } = command;
      const block = stage(into.length);
      if (!block) return inSteps(into, viewOf(heap, from));
      const job = moveJob(addressOf(from), block.address, into.length);
      const then = (): void => copyBytes(into, heap.view(block.address, from.byteLength));
      return { kind: 'workers', job, blocks: [block], then };
    }
    case 'copy': {
      const { from, to } = command;
      const job = moveJob(addressOf(from), addressOf(to), to.byteLength);
      return { kind: 'workers', job, blocks: [] };
    }
    case 'fill': {
      const { to, pattern } = command;
      const block = heap.require(pattern.length, 'the value of a fill');
      heap.view(block.address, pattern.length).set(pattern);
      const job = moveJob(block.address, addressOf(to), to.byteLength, pattern.length);
      return { kind: 'workers', job, blocks: [block] };
    }
    case 'marker':
    case 'barrier':
      return { kind: 'workers', job: moveJob(0, 0, 0), blocks: [] };
  }
}

function moveJob(source: number, target: number, bytes: number, period = 0): Job {
  const chunk = period ? Math.ceil(CHUNK_BYTES / period) * period : CHUNK_BYTES;
  const units = { first: 0, end: bytes, chunk };
  return { kernel: 0, ...units, source, target, stride: period, width: 0, height: 0 };
}

function inSteps(to: Uint8Array, from: Uint8Array): Work {
  let done = 0;
  const step = (): boolean => {
    const end = done + STEP_BYTES;
    copyBytes(to.subarray(done, end), from.subarray(done, end));
    done = end;
    return done >= from.length;
  };
  return { kind: 'host', step, blocks: [] };
}
