/** What a kernel takes from outside, found from what its body mentions. */
import type { Slot } from '../../dsl/format.ts';
import { alignUp, layout } from '../../dsl/layout.ts';
import type { ExpressionOf, Kernel, Memory } from './nodes.ts';
import { walkAddresses, walkAllExpressions } from './traverse.ts';

export interface KernelInterface {
  /** Parameters in their declared order, then the rest in order of first use. */
  readonly memories: readonly Memory[];
  readonly written: ReadonlySet<Memory>;
  /** One for each distinct slot, ordered as `memories` is. */
  readonly inputs: readonly ExpressionOf<'input'>[];
  /** Bytes of declared local memory. */
  readonly localBytes: number;
}

/** Equal for equal slots. */
export function slotKey(slot: Slot): string {
  if (slot.kind === 'value') return `value ${slot.param} ${slot.byteOffset}`;
  if ('param' in slot) return `${slot.kind} ${slot.param}`;
  if ('axis' in slot) return `${slot.kind} ${slot.axis}`;
  return slot.kind === 'scratch' ? `scratch ${slot.id}` : slot.kind;
}

export function interfaceOf(kernel: Kernel): KernelInterface {
  const memories = new Set<Memory>();
  const written = new Set<Memory>();
  const inputs = new Map<string, ExpressionOf<'input'>>();
  walkAddresses(kernel.body, ({ memory }, isWritten) => {
    memories.add(memory);
    if (isWritten) written.add(memory);
  });
  walkAllExpressions(kernel.body, (node) => {
    if (node.kind === 'input') inputs.set(slotKey(node.slot), node);
  });
  let localBytes = 0;
  for (const memory of memories) {
    if (memory.kind !== 'declared' || memory.space !== 'local') continue;
    const { size, alignment } = layout(memory.element);
    localBytes = alignUp(localBytes, alignment) + size * memory.length;
  }
  const rank = (user: Memory | ExpressionOf<'input'>): number =>
    'slot' in user && 'param' in user.slot ? user.slot.param : kernel.params.length;
  return {
    memories: [...memories].sort((a, b) => rank(a) - rank(b)),
    written,
    inputs: [...inputs.values()].sort((a, b) => rank(a) - rank(b)),
    localBytes,
  };
}
