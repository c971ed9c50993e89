/** Where a thread finds its arguments and memories, and the code that fetches them on entry. */
import type { Slot, ValueSlot } from '../../../dsl/format.ts';
import { alignUp, layout, SCALAR_BYTES } from '../../../dsl/layout.ts';
import { ARGUMENTS, SLOT_BYTES } from '../../../dsl/wasm-convention.ts';
import { interfaceOf, slotKey } from '../../ir/interface.ts';
import type { Kernel, Memory } from '../../ir/nodes.ts';
import { loadedKind } from '../../ir/types.ts';
import type { Code } from './encoding.ts';
import type { FunctionWriter } from './function-writer.ts';
import { access, getLocal, op, setLocal, type MachineType } from './instructions.ts';
import { literalBytes, SCALAR_TYPES, VECTOR_BYTES } from './registers.ts';

/**
 * The parameters of the function that runs one thread, all `i32`. `x` is followed by `y` and `z`.
 * `budget` is the fuel in the metered variant, and the turns to spin in the plain one.
 */
export const THREAD_PARAMETERS = { args: 0, workspace: 1, x: 2, budget: 5, count: 6 } as const;

/** A memory starts `offset` bytes after the address in `local`. */
export interface Base {
  readonly local: number;
  readonly offset: number;
}

export interface Frame {
  readonly slots: readonly Slot[];
  /** Its first vector is never read, so anything may be stored there. */
  readonly workspaceBytes: number;
  readonly localBytes: number;
  readonly tables: Uint8Array;
  baseOf(memory: Memory): Base;
  localOf(slot: ValueSlot): number;
}

export function writePrologue(writer: FunctionWriter, kernel: Kernel): Frame {
  const { memories, inputs, localBytes } = interfaceOf(kernel);
  const slots: Slot[] = [];
  const slotLocals = new Map<string, number>();
  const fetch = (type: MachineType, offset: number, ...then: Code[]): number => {
    const local = writer.newLocal(type);
    const argument = [getLocal(THREAD_PARAMETERS.args), access(`${type}.load`, offset)];
    writer.emit(argument, then, setLocal(local));
    return local;
  };
  const pass = (slot: Slot, type: MachineType, ...then: Code[]): number => {
    let local = slotLocals.get(slotKey(slot));
    if (local === undefined) {
      local = fetch(type, ARGUMENTS.slots + SLOT_BYTES * (slots.push(slot) - 1), then);
      slotLocals.set(slotKey(slot), local);
    }
    return local;
  };

  const bases = new Map<Memory, Base>();
  const tables: number[] = [];
  let tablesLocal: number | undefined;
  let workspaceBytes = VECTOR_BYTES;
  for (const memory of memories) {
    if (memory.kind === 'passed') {
      const inWorkspace = [getLocal(THREAD_PARAMETERS.workspace), op('i32.add')];
      const local = pass(memory.slot, 'i32', memory.space === 'local' ? inWorkspace : []);
      bases.set(memory, { local, offset: 0 });
    } else if (memory.kind === 'declared') {
      const offset = alignUp(workspaceBytes, VECTOR_BYTES);
      bases.set(memory, { local: THREAD_PARAMETERS.workspace, offset });
      workspaceBytes = offset + layout(memory.element).size * memory.length;
    } else {
      tablesLocal ??= fetch('i32', ARGUMENTS.tables);
      while (tables.length % VECTOR_BYTES) tables.push(0);
      bases.set(memory, { local: tablesLocal, offset: tables.length });
      appendTable(tables, memory);
    }
  }
  for (const { slot, type } of inputs) pass(slot, SCALAR_TYPES[type.scalar]);

  return {
    slots,
    workspaceBytes,
    localBytes,
    tables: new Uint8Array(tables),
    baseOf: (memory) => bases.get(memory)!,
    localOf: (slot) => slotLocals.get(slotKey(slot))!,
  };
}

function appendTable(bytes: number[], { name, element, values }: Memory & { kind: 'table' }): void {
  if (element.kind !== 'scalar') throw new Error(`The table ${name} does not hold scalars.`);
  const kind = loadedKind(element.scalar);
  for (const value of values)
    bytes.push(...literalBytes(kind, value).slice(0, SCALAR_BYTES[element.scalar]));
}
