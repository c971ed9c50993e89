/** A compiled kernel's function, called as `dsl/cuda-convention.ts` says. */
import { FIRST_BLOCK_AXES } from '../../dsl/cuda-convention.ts';
import type { CompiledKernel, Entry } from '../../dsl/format.ts';
import { layout } from '../../dsl/layout.ts';
import type { Launch, Triple } from '../backend.ts';
import type { Pointer } from './binding.ts';
import type { CudaDevice } from './device.ts';
import type { Memory } from './memory.ts';
import { CudaFunction } from './module.ts';

/** Every argument has this much room. */
const SLOT_BYTES = 8;

export class LoadedKernel {
  readonly module: Pointer;
  readonly function: CudaFunction;
  readonly #maxGrid: Triple;
  readonly #words: Int32Array;
  readonly #pointers: BigUint64Array;
  /** The slots of local memory, the most aligned first, so that none needs padding. */
  readonly #locals: readonly number[];

  constructor(
    device: CudaDevice,
    module: Pointer,
    { params }: CompiledKernel,
    { name, slots }: Entry,
  ) {
    const sizes = [...slots, ...FIRST_BLOCK_AXES].map(() => SLOT_BYTES);
    this.module = module;
    this.function = new CudaFunction(device.context, module, name, sizes);
    this.#maxGrid = device.maxGrid;
    this.#words = new Int32Array(this.function.values.buffer);
    this.#pointers = new BigUint64Array(this.function.values.buffer);
    this.#locals = slots
      .flatMap((slot, at) => {
        const param = slot.kind === 'memory' ? params[slot.param] : undefined;
        return param?.kind === 'local' ? [{ at, alignment: layout(param.type).alignment }] : [];
      })
      .sort((a, b) => b.alignment - a.alignment)
      .map(({ at }) => at);
  }

  launch(launch: Launch<Memory>, stream: Pointer): void {
    const { memories, byteOffsets, byteLengths, threads, threadGroup: block } = launch;
    const words = this.#words;
    words.set(launch.words);
    for (let at = 0; at < memories.length; at++) {
      const memory = memories[at];
      if (memory) this.#pointers[at] = memory.address + BigInt(byteOffsets[at]!);
    }
    let sharedBytes = 0;
    for (const at of this.#locals) {
      words[2 * at] = sharedBytes;
      sharedBytes += byteLengths[at]!;
    }
    const [width, height, depth] = [
      threads[0] / block[0],
      threads[1] / block[1],
      threads[2] / block[2],
    ];
    const [, maxHeight, maxDepth] = this.#maxGrid;
    for (let z = 0; z < depth; z += maxDepth) {
      for (let y = 0; y < height; y += maxHeight) {
        words[2 * memories.length] = y;
        words[2 * memories.length + 2] = z;
        const grid = [
          width,
          Math.min(height - y, maxHeight),
          Math.min(depth - z, maxDepth),
        ] as const;
        this.function.launch(grid, block, sharedBytes, stream);
      }
    }
  }
}
