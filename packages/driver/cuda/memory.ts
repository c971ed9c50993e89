/** Device, pinned and unified memory. All share one address space, so one function copies any. */
import type { Span } from '../backend.ts';
import type { Pointer } from './binding.ts';
import { ERROR, FLAG } from './constants.ts';
import type { Context } from './context.ts';
import { hasStatus } from './errors.ts';
import type { Driver } from './library.ts';

export type MemoryKind = 'device' | 'pinned' | 'unified';

export interface Memory {
  readonly kind: MemoryKind;
  readonly address: Pointer;
  readonly byteLength: number;
}

const ALLOCATORS: Record<MemoryKind, (driver: Driver, byteLength: number) => Pointer> = {
  device: (driver, bytes) => driver.word('cuMemAlloc_v2', bytes),
  pinned: (driver, bytes) => driver.word('cuMemHostAlloc', bytes, FLAG.memhostallocDevicemap),
  unified: (driver, bytes) => driver.word('cuMemAllocManaged', bytes, FLAG.memAttachGlobal),
};

export function addressOf({ memory, byteOffset }: Span<Memory>): Pointer {
  return memory.address + BigInt(byteOffset);
}

/** Memory with any contents, or `undefined` if it is short. */
export function reserve(
  context: Context,
  kind: MemoryKind,
  byteLength: number,
): Memory | undefined {
  do {
    try {
      return { kind, byteLength, address: ALLOCATORS[kind](context.enter(), byteLength) };
    } catch (error) {
      if (!hasStatus(error, ERROR.outOfMemory)) throw error;
    }
  } while (context.sweep());
  return undefined;
}

export function free(context: Context, { kind, address, byteLength }: Memory): void {
  context.destroy(kind === 'pinned' ? 'cuMemFreeHost' : 'cuMemFree_v2', address, byteLength);
}

/** Memory that holds `initial` and then zeros, or `undefined` if it is short. */
export function allocate(
  context: Context,
  kind: MemoryKind,
  byteLength: number,
  initial?: Uint8Array,
): Memory | undefined {
  const memory = reserve(context, kind, byteLength);
  if (!memory) return undefined;
  const { driver, stream } = context;
  const given = initial?.length ?? 0;
  try {
    if (initial && given > 0) driver.call('cuMemcpyAsync', memory.address, initial, given, stream);
    if (given < byteLength)
      driver.call('cuMemsetD8Async', memory.address + BigInt(given), 0, byteLength - given, stream);
    // Even the forms without a stream may return before the device has the bytes.
    driver.call('cuStreamSynchronize', stream);
    return memory;
  } catch (error) {
    free(context, memory);
    throw error;
  }
}
