import { globalId, type Global, type i32 } from 'tscompute/dsl';

const STEPS = [0, 1, 2];

/** With a table and a check, so that its PTX has symbols besides the kernel's. @kernel */
export function add(out: Global<i32>, xs: Global<i32>, amount: i32) {
  out[globalId.x] = STEPS[xs[globalId.x]!]! + amount;
}
