/** Gives each work-item a copy of its private arrays, where several items are under way at once. */
import type { Scalar } from '../../../dsl/data-type.ts';
import { resolveAddress } from '../../ir/address.ts';
import { binary, convert } from '../../ir/expressions.ts';
import type { Address, Block, Expression, Memory } from '../../ir/nodes.ts';
import { mapExpressions, rewriteExpression, rewriteStatements } from '../../ir/traverse.ts';

/** Where an array of scalars now keeps element `index`. */
export type Placement = (index: Expression) => Address;

/**
 * Takes each of `memories` apart into one array of scalars for each field, and lets `place` find
 * those a new home. With the copies of one element side by side, a uniform index is a vector access.
 */
export function relocateArrays(
  memories: ReadonlySet<Memory>,
  place: (name: string, stored: Scalar, length: number) => Placement,
): (body: Block) => Block {
  if (memories.size === 0) return (body) => body;
  const placements = new Map<Memory, Map<string, Placement>>();

  function relocate(address: Address): Address {
    const { memory, path } = address;
    if (memory.kind !== 'declared' || !memories.has(memory)) return address;
    const { stored, terms } = resolveAddress(address);
    let index = convert('i32', address.index);
    let length = memory.length;
    for (const term of terms.slice(1)) {
      index = binary('add', binary('mul', index, term.length!), convert('i32', term.index));
      length *= term.length!;
    }
    const fields = placements.get(memory) ?? new Map<string, Placement>();
    placements.set(memory, fields);
    const field = path.map((step) => (step.kind === 'member' ? step.position : '')).join();
    if (!fields.has(field)) fields.set(field, place(memory.name, stored, length));
    return { ...fields.get(field)!(index), span: address.span };
  }

  const relocateLoad = (node: Expression): Expression =>
    node.kind === 'load' ? { ...node, address: relocate(node.address) } : node;
  return (body) =>
    rewriteStatements(body, (original) => {
      const node = mapExpressions(original, (root) => rewriteExpression(root, relocateLoad));
      return node.kind === 'store' ? { ...node, address: relocate(node.address) } : node;
    });
}

export function privateArray(name: string, scalar: Scalar, length: number): Memory {
  return { kind: 'declared', space: 'private', name, element: { kind: 'scalar', scalar }, length };
}
