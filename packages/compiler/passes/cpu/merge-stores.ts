/**
 * Moves a store that both sides of a branch end with to after it. Two masked stores go lane by
 * lane, but one blended value is a plain vector store.
 */
import { Terms } from '../../analysis/terms.ts';
import { mayTrap, usageOf } from '../../analysis/usage.ts';
import { indicesOf, mapIndices, resolveAddress } from '../../ir/address.ts';
import { constant, read } from '../../ir/expressions.ts';
import { expandStatements } from '../../ir/hoist.ts';
import type { Address, Block, Expression, StatementOf, Variable } from '../../ir/nodes.ts';
import { rewriteExpression, someExpression } from '../../ir/traverse.ts';

export function mergeStores(body: Block): Block {
  const terms = new Terms();
  const isSame = (a: Address, b: Address): boolean =>
    a.memory === b.memory &&
    resolveAddress(a).byteOffset === resolveAddress(b).byteOffset &&
    a.path.length === b.path.length &&
    indicesOf(a).every((index, at) => terms.of(index) === terms.of(indicesOf(b)[at] ?? index));

  return expandStatements(body, (node, builder) => {
    const first = node.kind === 'if' && !node.unlikely && finalStore(node.then);
    const second = first && finalStore(node.otherwise);
    if (!second || !isSame(first.address, second.address)) return builder.emit(node);
    const variable = builder.declare('stored', constant(first.value.type, 0));
    const ending = (block: Block, { value, span }: StatementOf<'store'>): Block =>
      block.with(-1, { kind: 'assign', variable, value, span });
    builder.emit({
      ...node,
      then: ending(node.then, first),
      otherwise: ending(node.otherwise, second),
    });
    builder.store(first.address, read(variable));
  });
}

/** The block's last statement if it is a store, with an address that is valid after the block. */
function finalStore(block: Block): StatementOf<'store'> | undefined {
  const store = block.at(-1);
  if (store?.kind !== 'store') return undefined;
  const { declared, assigned } = usageOf(block);
  const isLocal = (node: Expression): boolean =>
    mayTrap(node) ||
    (node.kind === 'read' && (declared.has(node.variable) || assigned.has(node.variable)));
  const definitions = new Map<Variable, Expression>();
  for (const node of block)
    if (node.kind === 'let' && !assigned.has(node.variable))
      definitions.set(node.variable, node.value);
  const address = mapIndices(store.address, (index) =>
    rewriteExpression(
      index,
      (node) => (node.kind === 'read' && definitions.get(node.variable)) || node,
    ),
  );
  return indicesOf(address).some((index) => someExpression(index, isLocal))
    ? undefined
    : { ...store, address };
}
