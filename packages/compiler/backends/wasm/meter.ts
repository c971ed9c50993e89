/**
 * What makes a thread stoppable. Its metered variant spends fuel as it goes and notes what it
 * overwrites in a journal, and returns the fuel left, or -1 if either ran out.
 *
 * A record is the old bytes, rounded up to whole vectors, followed by their address and count.
 */
import type { Memory } from '../../ir/nodes.ts';
import { bytes, type Code } from './encoding.ts';
import { THREAD_PARAMETERS } from './frame.ts';
import { fixedBody, type FunctionWriter } from './function-writer.ts';
import { functionIndex } from './functions.ts';
import {
  access,
  BLOCK,
  branch,
  branchIf,
  callFunction,
  END,
  getGlobal,
  getLocal,
  i32Constant,
  IF,
  LOOP,
  op,
  setGlobal,
  setLocal,
  teeLocal,
} from './instructions.ts';
import { VECTOR_BYTES } from './registers.ts';

/** The module's globals, all mutable `i32`s. */
export const GLOBALS = { cursor: 0, journalEnd: 1 } as const;

/** A call takes about as long as this many bytes of other code. */
export const CALL_FUEL = 64;

const TRAILER = { address: 0, count: 4, bytes: 8 } as const;
const { budget } = THREAD_PARAMETERS;
const [ADD, SUBTRACT] = [op('i32.add'), op('i32.sub')];
const CURSOR = getGlobal(GLOBALS.cursor);
const STOP_IF = IF + i32Constant(-1) + op('return') + END;
const AFTER_RECORD = callFunction(functionIndex('record')) + STOP_IF + charge(CALL_FUEL);

export const STOP_IF_SPENT = getLocal(budget) + i32Constant(0) + op('i32.lt_s') + STOP_IF;

/** A thread that ends has finished, even if it overspent. */
export const FUEL_LEFT =
  (getLocal(budget) + i32Constant(0)).repeat(2) + op('i32.gt_s') + op('select');

export function charge(fuel: number): Code {
  return getLocal(budget) + i32Constant(fuel) + SUBTRACT + setLocal(budget);
}

/** Comes before each write. Private and local memory need no undoing: a thread starts with neither. */
export function recordWrite(
  writer: FunctionWriter,
  memory: Memory,
  pointer: Code,
  offset: number,
  size: number,
): void {
  if (memory.space !== 'global') return;
  const address = offset ? pointer + i32Constant(offset) + ADD : pointer;
  writer.gap('metered', address + i32Constant(size) + AFTER_RECORD);
}

function wholeVectors(count: Code): Code {
  return count + i32Constant(VECTOR_BYTES - 1) + ADD + i32Constant(-VECTOR_BYTES) + op('i32.and');
}

const [ADDRESS, COUNT, COPIED] = [0, 1, 2];
const COPY_END = CURSOR + getLocal(COPIED) + ADD;

/** The body of `record(address, count)`, which returns whether the journal was too full. */
export const RECORD_BODY = fixedBody(
  1,
  getGlobal(GLOBALS.journalEnd) + CURSOR + SUBTRACT,
  getLocal(COUNT) + i32Constant(VECTOR_BYTES + TRAILER.bytes) + ADD,
  op('i32.lt_u') + IF + i32Constant(1) + op('return') + END,
  LOOP,
  COPY_END + getLocal(ADDRESS) + getLocal(COPIED) + ADD + access('v128.load', 0),
  access('v128.store', 0),
  getLocal(COPIED) + i32Constant(VECTOR_BYTES) + ADD + teeLocal(COPIED),
  getLocal(COUNT) + op('i32.lt_u') + branchIf(0),
  END,
  COPY_END + getLocal(ADDRESS) + access('i32.store', TRAILER.address),
  COPY_END + getLocal(COUNT) + access('i32.store', TRAILER.count),
  COPY_END + i32Constant(TRAILER.bytes) + ADD + setGlobal(GLOBALS.cursor),
  i32Constant(0),
);

/** Restores what the journal holds, newest first, back to its `start`. */
export function undoWrites(start: Code, spareLocal: number): Code {
  const field = (offset: number): Code => getLocal(spareLocal) + access('i32.load', offset);
  return [
    BLOCK + LOOP + CURSOR + start + op('i32.eq') + branchIf(1),
    CURSOR + i32Constant(TRAILER.bytes) + SUBTRACT + teeLocal(spareLocal),
    wholeVectors(field(TRAILER.count)) + SUBTRACT + setGlobal(GLOBALS.cursor),
    field(TRAILER.address) + CURSOR + field(TRAILER.count) + op('memory.copy') + bytes(0, 0),
    branch(0) + END + END,
  ].join('');
}
