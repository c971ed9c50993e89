/** The device's one shared memory, and its allocator. */
import { alignUp } from '../../dsl/layout.ts';
import { ALIGNMENT, LOWEST_ADDRESS, MAX_PAGES, PAGE_BYTES } from '../../dsl/wasm-convention.ts';
import { READ_SLACK } from '../../dsl/wasm-convention.ts';
import type { Span } from '../backend.ts';
import { copyBytes, fillBytes } from './bytes.ts';
import { FreeList } from './free-list.ts';
import { WebAssembly, type Memory } from './web-assembly.ts';

export interface Block {
  readonly address: number;
  readonly size: number;
}

/** One page short of 4 GiB, so that every size and every end fits 32 bits. */
export const HEAP_BYTES = (MAX_PAGES - 1) * PAGE_BYTES;
/** Growing interrupts every thread, so it is done in steps. Untouched pages cost nothing. */
const GROWTH_BYTES = 16 * 2 ** 20;
const ZEROS = new Uint8Array(4096);

export function addressOf({ memory, byteOffset }: Span<Block>): number {
  return memory.address + byteOffset;
}

export class Heap {
  readonly memory: Memory;
  /** Replaced whenever the memory grows. */
  words: Int32Array;
  #buffer: SharedArrayBuffer;
  readonly #free = new FreeList();
  /** Nothing from here on has been handed out yet, so it is all still zero. */
  #top = LOWEST_ADDRESS;

  constructor() {
    this.memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
    this.#buffer = this.memory.buffer;
    this.words = new Int32Array(this.#buffer);
  }

  view(address: number, byteLength: number): Uint8Array {
    return new Uint8Array(this.#buffer, address, byteLength);
  }

  /** A block with unspecified contents. */
  take(byteLength: number): Block | undefined {
    if (byteLength > HEAP_BYTES) return undefined;
    const size = alignUp(Math.max(byteLength, 1), ALIGNMENT);
    let address = this.#free.take(size);
    if (address === undefined && this.#extend(size - this.#free.sizeBefore(this.#top)))
      address = this.#free.take(size);
    return address === undefined ? undefined : { address, size };
  }

  /** For the device's own needs, which `purpose` names. */
  require(byteLength: number, purpose: string): Block {
    const block = this.take(byteLength);
    if (block) return block;
    throw new RangeError(
      `The wasm device is out of memory: it needs ${byteLength} bytes for ${purpose}. Dispose of buffers that are no longer needed.`,
    );
  }

  /** A block that holds `initial` and then zeros. */
  allocate(byteLength: number, initial?: Uint8Array): Block | undefined {
    const untouched = this.#top;
    const block = this.take(byteLength);
    if (!block) return undefined;
    if (initial) copyBytes(this.view(block.address, initial.length), initial);
    const start = block.address + (initial?.length ?? 0);
    const end = Math.min(block.address + byteLength, untouched);
    if (start < end) fillBytes(this.view(start, end - start), ZEROS);
    return block;
  }

  free({ address, size }: Block): void {
    this.#free.give(address, address + size);
  }

  #extend(bytes: number): boolean {
    const top = this.#top + bytes;
    const missing = top + READ_SLACK - this.#buffer.byteLength;
    if (missing > 0 && !this.#grow(missing + GROWTH_BYTES) && !this.#grow(missing)) return false;
    this.#free.give(this.#top, top);
    this.#top = top;
    return true;
  }

  #grow(bytes: number): boolean {
    if (this.#buffer.byteLength + bytes > HEAP_BYTES) return false;
    try {
      this.memory.grow(Math.ceil(bytes / PAGE_BYTES));
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
    this.#buffer = this.memory.buffer;
    this.words = new Int32Array(this.#buffer);
    return true;
  }
}
