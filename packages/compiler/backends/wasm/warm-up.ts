/**
 * `KernelExports.warm`. V8 first runs a quick, poor translation of a function, optimises it in the
 * background once it is hot, and uses the result from the next call on. One long call would
 * therefore stay slow to its end, unless the function is made hot beforehand.
 */
import { THREAD_PARAMETERS } from './frame.ts';
import { fixedBody } from './function-writer.ts';
import { functionIndex } from './functions.ts';
import {
  branchIf,
  callFunction,
  END,
  getLocal,
  i32Constant,
  IF,
  LOOP,
  op,
  teeLocal,
} from './instructions.ts';

const turns = THREAD_PARAMETERS.budget;

/** Only optimised code leaves out these slow, unused roots, which is how a caller can tell. */
const WASTE = getLocal(turns) + op('f64.convert_i32_s') + op('f64.sqrt').repeat(16) + op('drop');

export const SPIN_IF_ASKED = [
  getLocal(turns) + IF + LOOP + WASTE,
  getLocal(turns) + i32Constant(1) + op('i32.sub') + teeLocal(turns) + branchIf(0),
  END + i32Constant(0) + op('return') + END,
].join('');

export const WARM_BODY = fixedBody(
  0,
  i32Constant(0).repeat(turns) + getLocal(0),
  callFunction(functionIndex('plainThread')) + op('drop'),
);
