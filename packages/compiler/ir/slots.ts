import type { Slot } from '../../dsl/format.ts';

/** Equal for equal slots. */
export function slotKey(slot: Slot): string {
  if (slot.kind === 'value') return `value ${slot.param} ${slot.byteOffset}`;
  if ('param' in slot) return `${slot.kind} ${slot.param}`;
  if ('axis' in slot) return `${slot.kind} ${slot.axis}`;
  return slot.kind === 'scratch' ? `scratch ${slot.id}` : slot.kind;
}
