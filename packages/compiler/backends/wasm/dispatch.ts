/** The exported loops over threads, which are the same for every kernel. */
import { ARGUMENTS } from '../../../dsl/wasm-convention.ts';
import type { Code } from './encoding.ts';
import { fixedBody } from './function-writer.ts';
import { functionIndex } from './functions.ts';
import {
  access,
  branchIf,
  callFunction,
  END,
  getLocal,
  i32Constant,
  IF,
  LOOP,
  op,
  setGlobal,
  setLocal,
  teeLocal,
} from './instructions.ts';
import { GLOBALS, undoWrites } from './meter.ts';

const [ARGS, WORKSPACE, X, Y, Z, COUNT, SPARE] = [0, 1, 2, 3, 4, 5, 6];
const THREAD_ARGUMENTS = [ARGS, WORKSPACE, X, Y, Z].map(getLocal).join('');

function argument(name: keyof typeof ARGUMENTS): Code {
  return getLocal(ARGS) + access('i32.load', ARGUMENTS[name]);
}

function step(local: number, by: number): Code {
  return getLocal(local) + i32Constant(by) + op('i32.add') + teeLocal(local);
}

function eachThread(...runOne: Code[]): Code {
  const wrap = (local: number, size: Code, carry: Code): Code =>
    step(local, 1) + size + op('i32.eq') + IF + i32Constant(0) + setLocal(local) + carry + END;
  const advance = wrap(X, argument('width'), wrap(Y, argument('height'), step(Z, 1) + op('drop')));
  return LOOP + runOne.join('') + advance + step(COUNT, -1) + branchIf(0) + END + i32Constant(0);
}

export const RUN_BODY = fixedBody(
  0,
  eachThread(
    THREAD_ARGUMENTS,
    i32Constant(0),
    callFunction(functionIndex('plainThread')),
    op('drop'),
  ),
);

const GIVE_UP = getLocal(COUNT) + op('return');

export const ATTEMPT_BODY = fixedBody(
  1,
  argument('journalEnd') + setGlobal(GLOBALS.journalEnd),
  eachThread(
    argument('fuel') + op('i32.eqz') + IF + GIVE_UP + END,
    argument('journal') + setGlobal(GLOBALS.cursor),
    THREAD_ARGUMENTS + argument('fuel') + callFunction(functionIndex('meteredThread')),
    teeLocal(SPARE) + i32Constant(0) + op('i32.lt_s'),
    IF + undoWrites(argument('journal'), SPARE) + GIVE_UP + END,
    getLocal(ARGS) + getLocal(SPARE) + access('i32.store', ARGUMENTS.fuel),
  ),
);
