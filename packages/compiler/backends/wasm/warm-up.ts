/**
 * `KernelExports.warm`. V8 first runs a quick, poor translation of a function, optimises it in the
 * background once it is hot, and uses the result from the next call on. One long call would
 * therefore stay slow to its end, unless the function is made hot beforehand.
 */
import type { Code } from './encoding.ts';
import { THREAD_PARAMETERS } from './frame.ts';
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
const WASTE: Code = [
  [getLocal(turns), op('f64.convert_i32_s')],
  Array<Code>(16).fill(op('f64.sqrt')),
  op('drop'),
];

export const SPIN_IF_ASKED: Code = [
  [getLocal(turns), IF, LOOP, WASTE],
  [getLocal(turns), i32Constant(1), op('i32.sub'), teeLocal(turns), branchIf(0)],
  [END, i32Constant(0), op('return'), END],
];

export const WARM_BODY = {
  locals: 0,
  code: [
    Array<Code>(turns).fill(i32Constant(0)),
    [getLocal(0), callFunction(functionIndex('plainThread')), op('drop')],
  ],
};
