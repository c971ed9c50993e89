/** Pinned memory that transfers pass through, since a copy with any other host memory may block. */
import { copyBytes, externalBytes } from '../views.ts';
import type { Context } from './context.ts';
import { free, reserve, type Memory } from './memory.ts';

const MIN_BLOCK_BYTES = 1 << 14;
/** Pinning is slow, but pinned pages are lost to the rest of the system. */
const MAX_SPARE_BYTES = 1 << 28;

export class StagingBlock {
  readonly memory: Memory;
  readonly #view: Uint8Array | undefined;

  constructor(memory: Memory) {
    this.memory = memory;
    const bytes = externalBytes(memory.address, memory.byteLength);
    this.#view = bytes && new Uint8Array(bytes);
  }

  store(bytes: Uint8Array): void {
    if (this.#view) this.#view.set(bytes);
    else copyBytes(this.memory.address, bytes, bytes.length);
  }

  load(into: Uint8Array): void {
    if (this.#view) into.set(this.#view.subarray(0, into.length));
    else copyBytes(into, this.memory.address, into.length);
  }
}

export class Staging {
  readonly #context: Context;
  readonly #spares = new Map<number, StagingBlock[]>();
  #spareBytes = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Nothing, if the system will not pin that much. */
  take(byteLength: number): StagingBlock | undefined {
    const rounded = Math.max(2 ** Math.ceil(Math.log2(byteLength)), MIN_BLOCK_BYTES);
    const size = rounded > MAX_SPARE_BYTES ? byteLength : rounded;
    const spare = this.#spares.get(size)?.pop();
    if (spare) {
      this.#spareBytes -= size;
      return spare;
    }
    const memory = reserve(this.#context, 'pinned', size);
    return memory && new StagingBlock(memory);
  }

  /** Takes back a block that no command uses. */
  give(block: StagingBlock): void {
    const size = block.memory.byteLength;
    if (this.#spareBytes + size > MAX_SPARE_BYTES) return free(this.#context, block.memory);
    this.#spareBytes += size;
    if (!this.#spares.get(size)?.push(block)) this.#spares.set(size, [block]);
  }

  free(): void {
    for (const { memory } of [...this.#spares.values()].flat()) free(this.#context, memory);
    this.#spares.clear();
  }
}
