/**
 * What makes a thread stoppable. Its metered variant spends fuel as it goes and notes what it
 * overwrites in a journal, and returns the fuel left, or -1 if either ran out.
 *
 * A record is the old bytes, rounded up to whole vectors, followed by their address and count.
 */
import type { Code } from './encoding.ts';
import { THREAD_PARAMETERS } from './frame.ts';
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
const STOP_IF: Code = [IF, i32Constant(-1), op('return'), END];

export const STOP_IF_SPENT: Code = [getLocal(budget), i32Constant(0), op('i32.lt_s'), STOP_IF];

/** A thread that ends has finished, even if it overspent. */
export const FUEL_LEFT: Code = [
  [getLocal(budget), i32Constant(0)],
  [getLocal(budget), i32Constant(0), op('i32.gt_s'), op('select')],
];

export function charge(fuel: number): Code {
  return [getLocal(budget), i32Constant(fuel), SUBTRACT, setLocal(budget)];
}

export function recordWrite(pointer: Code, offset: number, bytes: number): Code {
  const address = offset ? [pointer, i32Constant(offset), ADD] : pointer;
  const record = [address, i32Constant(bytes), callFunction(functionIndex('record'))];
  return [record, STOP_IF, charge(CALL_FUEL)];
}

function wholeVectors(count: Code): Code {
  return [count, i32Constant(VECTOR_BYTES - 1), ADD, i32Constant(-VECTOR_BYTES), op('i32.and')];
}

/** The body of `record(address, count)`, which returns whether the journal was too full. */
export function recordBody(): { locals: number; code: Code } {
  const [address, count, copied] = [0, 1, 2];
  const cursor = getGlobal(GLOBALS.cursor);
  const room = [getGlobal(GLOBALS.journalEnd), cursor, SUBTRACT];
  const needed = [getLocal(count), i32Constant(VECTOR_BYTES + TRAILER.bytes), ADD];
  const end = [cursor, getLocal(copied), ADD];
  const code = [
    [room, needed, op('i32.lt_u'), IF, i32Constant(1), op('return'), END],
    LOOP,
    [end, getLocal(address), getLocal(copied), ADD, access('v128.load', 0)],
    access('v128.store', 0),
    [getLocal(copied), i32Constant(VECTOR_BYTES), ADD, teeLocal(copied)],
    [getLocal(count), op('i32.lt_u'), branchIf(0)],
    END,
    [end, getLocal(address), access('i32.store', TRAILER.address)],
    [end, getLocal(count), access('i32.store', TRAILER.count)],
    [end, i32Constant(TRAILER.bytes), ADD, setGlobal(GLOBALS.cursor)],
    i32Constant(0),
  ];
  return { locals: 1, code };
}

/** Restores what the journal holds, newest first, back to its `start`. */
export function undoWrites(start: Code, spareLocal: number): Code {
  const cursor = getGlobal(GLOBALS.cursor);
  const field = (offset: number): Code => [getLocal(spareLocal), access('i32.load', offset)];
  return [
    [BLOCK, LOOP, cursor, start, op('i32.eq'), branchIf(1)],
    [cursor, i32Constant(TRAILER.bytes), SUBTRACT, teeLocal(spareLocal)],
    [wholeVectors(field(TRAILER.count)), SUBTRACT, setGlobal(GLOBALS.cursor)],
    [field(TRAILER.address), cursor, field(TRAILER.count), op('memory.copy'), 0, 0],
    [branch(0), END, END],
  ];
}
