/** Reads, writes, copies and fills, in a stream of the current context. */
import type { Command, Span } from '../backend.ts';
import type { Pointer } from './binding.ts';
import type { CudaDevice } from './device.ts';
import type { Aftermath } from './event.ts';
import { addressOf, free, type Memory } from './memory.ts';
import type { StagingBlock } from './staging.ts';

export type Transfer = Extract<Command<Memory>, { kind: 'read' | 'write' | 'copy' | 'fill' }>;

/** From this size a write to an idle device, which waits for nothing, is not staged. */
const MIN_DIRECT_WRITE_BYTES = 1 << 18;
/** How much of a fill comes from the host. The device doubles that until it is enough. */
const FILL_SEED_BYTES = 1 << 14;

/** One command, which may take several calls and one block of pinned memory. */
export class Transferrer {
  readonly #device: CudaDevice;
  readonly #stream: Pointer;
  #block: StagingBlock | undefined;
  #into: Uint8Array | undefined;

  constructor(device: CudaDevice, stream: Pointer) {
    this.#device = device;
    this.#stream = stream;
  }

  start(command: Transfer): void {
    switch (command.kind) {
      case 'copy':
        return this.#copy(addressOf(command.to), addressOf(command.from), command.to.byteLength);
      case 'write':
        return this.#write(addressOf(command.to), command.bytes);
      case 'fill':
        return this.#fill(command.to, command.pattern);
      case 'read':
        return this.#read(command.from, command.into);
    }
  }

  /** Also for a command that failed to start. */
  readonly end: Aftermath = (succeeded) => {
    const block = this.#block;
    if (!block) return;
    // After a failure, part of the command may still be using the block.
    if (!succeeded) return free(this.#device.context, block.memory);
    try {
      if (this.#into) block.load(this.#into);
    } finally {
      this.#device.staging.give(block);
    }
  };

  #copy(to: Pointer | Uint8Array, from: Pointer | Uint8Array, byteLength: number): void {
    this.#device.context.driver.call('cuMemcpyAsync', to, from, byteLength, this.#stream);
  }

  /** For JavaScript's own memory, which CUDA may go on using after the call. */
  #copyAndWait(to: Pointer | Uint8Array, from: Pointer | Uint8Array, byteLength: number): void {
    this.#copy(to, from, byteLength);
    this.#device.context.driver.call('cuStreamSynchronize', this.#stream);
  }

  #read(from: Span<Memory>, into: Uint8Array): void {
    if (into.length < from.byteLength)
      throw new TypeError('The array to read into has been detached.');
    this.#into = into;
    this.#block = this.#device.staging.take(from.byteLength);
    if (this.#block) this.#copy(this.#block.memory.address, addressOf(from), from.byteLength);
    else this.#copyAndWait(into, addressOf(from), from.byteLength);
  }

  #write(to: Pointer, bytes: Uint8Array): void {
    const { context, staging } = this.#device;
    const isDirect = context.isIdle && bytes.length >= MIN_DIRECT_WRITE_BYTES;
    this.#block = isDirect ? undefined : staging.take(bytes.length);
    if (!this.#block) return this.#copyAndWait(to, bytes, bytes.length);
    this.#block.store(bytes);
    this.#copy(to, this.#block.memory.address, bytes.length);
  }

  #fill(to: Span<Memory>, pattern: Uint8Array): void {
    const { driver } = this.#device.context;
    const { byteLength } = to;
    const address = addressOf(to);
    if (pattern.every((byte) => byte === pattern[0]))
      return driver.call('cuMemsetD8Async', address, pattern[0]!, byteLength, this.#stream);
    if (pattern.length === 4) {
      const word = Buffer.from(pattern).readUInt32LE();
      return driver.call('cuMemsetD32Async', address, word, byteLength / 4, this.#stream);
    }
    const seed = Math.min(
      byteLength,
      pattern.length * Math.max(Math.floor(FILL_SEED_BYTES / pattern.length), 1),
    );
    this.#write(address, Buffer.alloc(seed, pattern));
    for (let done = seed; done < byteLength; done *= 2)
      this.#copy(address + BigInt(done), address, Math.min(done, byteLength - done));
  }
}
