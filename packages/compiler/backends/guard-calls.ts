import { guardCall, hasGuard } from '../builtins/guards.ts';
import { rewriteWithBuilder } from '../ir/hoist.ts';
import type { Block } from '../ir/nodes.ts';
import { surveyOf } from './survey.ts';

/** OpenCL C and SPIR-V get the same body, and so share its survey too. */
const guarded = new WeakMap<Block, Block>();

/** For the OpenCL targets. It comes last, so that they share every earlier form with CUDA. */
export function guardCalls(body: Block): Block {
  if (!surveyOf(body).calls.some(hasGuard)) return body;
  let result = guarded.get(body);
  if (!result) {
    result = rewriteWithBuilder(body, (node, builder) =>
      node.kind === 'call' ? guardCall(node, builder) : node,
    );
    guarded.set(body, result);
  }
  return result;
}
