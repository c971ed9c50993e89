/** Where a thread finds its arguments and memories, and the code that fetches them on entry. */
import type { Slot, ValueSlot } from '../../../dsl/format.ts';
import { alignUp, layout, SCALAR_BYTES } from '../../../dsl/layout.ts';
import { ARGUMENTS, SLOT_BYTES } from '../../../dsl/wasm-convention.ts';
import type { Memory } from '../../ir/nodes.ts';
import { loadedKind } from '../../ir/types.ts';
import type { Input, Survey } from '../survey.ts';
import { bytes, type Code } from './encoding.ts';
import type { FunctionWriter } from './function-writer.ts';
import { access, getLocal, op, setLocal, type MachineType } from './instructions.ts';
import { literalBytes, SCALAR_TYPES, VECTOR_BYTES } from './registers.ts';

/**
 * The parameters of the function that runs one thread, all `i32`. `x` is followed by `y` and `z`.
 * `budget` is the fuel in the metered variant, and the turns to spin in the plain one.
 */
export const THREAD_PARAMETERS = { args: 0, workspace: 1, x: 2, budget: 5, count: 6 } as const;

/** A memory starts `offset` bytes after the address in `local`. */
interface Base {
  readonly local: number;
  readonly offset: number;
}

export interface Frame {
  readonly slots: readonly Slot[];
  /** Its first vector is never read, so anything may be stored there. */
  readonly workspaceBytes: number;
  readonly tables: Code;
  baseOf(memory: Memory): Base;
  localOf(slot: ValueSlot): number;
}

export function writePrologue(writer: FunctionWriter, survey: Survey): Frame {
  const slots: Slot[] = [];
  const fetch = (type: MachineType, offset: number, then: Code = ''): number => {
    const local = writer.newLocal(type);
    const argument = getLocal(THREAD_PARAMETERS.args) + access(`${type}.load`, offset);
    writer.emit(argument + then + setLocal(local));
    return local;
  };
  const pass = (slot: Slot, type: MachineType, then?: Code): number =>
    fetch(type, ARGUMENTS.slots + SLOT_BYTES * (slots.push(slot) - 1), then);

  const bases = new Map<Memory, Base>();
  let tables: Code = '';
  let tablesLocal: number | undefined;
  let workspaceBytes = VECTOR_BYTES;
  for (const memory of survey.memories) {
    if (memory.kind === 'passed') {
      const inWorkspace = getLocal(THREAD_PARAMETERS.workspace) + op('i32.add');
      const local = pass(memory.slot, 'i32', memory.space === 'local' ? inWorkspace : '');
      bases.set(memory, { local, offset: 0 });
    } else if (memory.kind === 'declared') {
      const offset = alignUp(workspaceBytes, VECTOR_BYTES);
      bases.set(memory, { local: THREAD_PARAMETERS.workspace, offset });
      workspaceBytes = offset + layout(memory.element).size * memory.length;
    } else {
      tablesLocal ??= fetch('i32', ARGUMENTS.tables);
      tables = tables.padEnd(alignUp(tables.length, VECTOR_BYTES), bytes(0));
      bases.set(memory, { local: tablesLocal, offset: tables.length });
      tables += tableBytes(memory);
    }
  }
  const inputs = new Map<Input, number>();
  for (const input of survey.inputs)
    inputs.set(input, pass(input.slot, SCALAR_TYPES[input.type.scalar]));

  return {
    slots,
    workspaceBytes,
    tables,
    baseOf: (memory) => bases.get(memory)!,
    localOf: (slot) => inputs.get(survey.inputOf(slot))!,
  };
}

function tableBytes({ name, element, values }: Memory & { kind: 'table' }): Code {
  if (element.kind !== 'scalar') throw new Error(`The table ${name} does not hold scalars.`);
  const [kind, size] = [loadedKind(element.scalar), SCALAR_BYTES[element.scalar]];
  return values.map((value) => literalBytes(kind, value).slice(0, size)).join('');
}
