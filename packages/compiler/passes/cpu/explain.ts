/** Remarks on what slows the CPU form, for `tscompute check --explain`. */
import { usualBlocks } from '../../analysis/usage.ts';
import type { Block, Kernel } from '../../ir/nodes.ts';
import type { CpuContext } from './context.ts';
import type { Widened } from './widen/index.ts';

export function explainSlowAccesses(slow: Widened['slow'], context: CpuContext): void {
  for (const { kind, address } of slow) {
    const verb = kind === 'gather' ? 'read' : 'written';
    const message = `${address.memory.name} is ${verb} lane by lane: neighbouring work-items do not use neighbouring elements.`;
    if (address.span) context.remark(kind, message, address.span);
  }
}

/** Names the checks that a correct program runs. */
export function explainChecks(block: Block, kernel: Kernel, context: CpuContext): void {
  for (const node of block) {
    const site = node.kind === 'check' ? kernel.sites[node.site] : undefined;
    if (site?.kind === 'index' && node.span)
      context.remark(
        'check',
        `This index into ${site.memory} is checked each time it is used.`,
        node.span,
      );
    for (const inner of usualBlocks(node)) explainChecks(inner, kernel, context);
  }
}
