/** A kernel's module, and the arguments of its launches. */
import type { CompiledKernel, Entry } from '../../dsl/format.ts';
import { alignUp } from '../../dsl/layout.ts';
import {
  ALIGNMENT,
  ARGUMENTS,
  MEMORY_IMPORT,
  SECTIONS,
  SLOT_BYTES,
  type KernelExports,
} from '../../dsl/wasm-convention.ts';
import type { Launch } from '../backend.ts';
import type { Block, Heap } from './heap.ts';
import { WebAssembly, type Module } from './web-assembly.ts';

export interface WasmKernel {
  /** The number by which the workers know it, from 1. */
  readonly id: number;
  readonly name: string;
  readonly module: Module;
  readonly exports: KernelExports;
  readonly tables: Block;
  /** The start of the workspace, which the code keeps for itself. */
  readonly ownBytes: number;
  /** How each slot is passed. */
  readonly passing: readonly ('value' | 'address' | 'workspace')[];
  readonly argumentBytes: number;
  /** The slots whose product is the number of work-items in a thread, as far as the code uses them. */
  readonly sizeSlots: readonly number[];
  /** Launches of at least this many work-items are expected to need the workers. */
  slowFrom: number;
  /** Launches of at most this many are expected to be too short to need balancing. */
  quickUpTo: number;
  /** Whether this thread has called it, and so has paid for its compilation. */
  hasRun: boolean;
}

export type WasmLaunch = Launch<Block, WasmKernel>;

let lastId = 0;

function instantiate(
  heap: Heap,
  code: string,
): { module: Module; exports: KernelExports; ownBytes: number; data: Uint8Array } {
  const module = new WebAssembly.Module(Buffer.from(code, 'base64'));
  const section = (name: string): ArrayBuffer => {
    const [found] = WebAssembly.Module.customSections(module, name);
    if (!found) throw new Error(`the section ${name} is missing`);
    return found;
  };
  const imports = { [MEMORY_IMPORT.module]: { [MEMORY_IMPORT.name]: heap.memory } };
  return {
    module,
    // A module with these sections follows the convention.
    exports: new WebAssembly.Instance(module, imports).exports as KernelExports,
    ownBytes: new DataView(section(SECTIONS.workspace)).getUint32(0, true),
    data: new Uint8Array(section(SECTIONS.tables)),
  };
}

export function loadKernel(heap: Heap, { name, params }: CompiledKernel, entry: Entry): WasmKernel {
  const { module, exports, ownBytes, data } = instantiate(heap, entry.code);
  const tables = heap.require(data.length, `the tables of ${name}`);
  heap.view(tables.address, data.length).set(data);
  const { slots } = entry;
  const sizeKind = entry.mapping === 'run' ? 'runLength' : 'group';
  return {
    id: ++lastId,
    name,
    module,
    exports,
    tables,
    ownBytes,
    passing: slots.map((slot) => {
      const isLocal = slot.kind === 'memory' && params[slot.param]!.kind === 'local';
      if (isLocal || slot.kind === 'scratch') return 'workspace';
      return ['memory', 'faults', 'log'].includes(slot.kind) ? 'address' : 'value';
    }),
    argumentBytes: ARGUMENTS.slots + SLOT_BYTES * slots.length,
    sizeSlots: slots.flatMap((slot, at) => (slot.kind === sizeKind ? [at] : [])),
    slowFrom: Infinity,
    quickUpTo: 0,
    hasRun: false,
  };
}

/** Fills the argument block at `address`, and returns the bytes of workspace that a thread needs. */
export function writeArguments({ words }: Heap, address: number, launch: WasmLaunch): number {
  const { tables, passing, ownBytes } = launch.kernel;
  words[(address + ARGUMENTS.tables) / 4] = tables.address;
  words[(address + ARGUMENTS.width) / 4] = launch.threads[0];
  words[(address + ARGUMENTS.height) / 4] = launch.threads[1];
  let workspaceBytes = alignUp(ownBytes, ALIGNMENT);
  for (let slot = 0; slot < passing.length; slot++) {
    const word = (address + ARGUMENTS.slots + SLOT_BYTES * slot) / 4;
    if (passing[slot] === 'value') {
      words[word] = launch.words[2 * slot]!;
      words[word + 1] = launch.words[2 * slot + 1]!;
    } else if (passing[slot] === 'address') {
      words[word] = launch.memories[slot]!.address + launch.byteOffsets[slot]!;
    } else {
      words[word] = workspaceBytes;
      workspaceBytes += alignUp(launch.byteLengths[slot]!, ALIGNMENT);
    }
  }
  return workspaceBytes;
}

/** For a trap, which checked code never meets. */
export function kernelCrash({ name }: WasmKernel, problem: string): Error {
  return new Error(`Kernel ${name} crashed on the wasm device: ${problem}`);
}
