/** Computes once the integers that the copies of an unrolled loop would each compute again. */
import { Terms } from '../analysis/terms.ts';
import { read } from '../ir/expressions.ts';
import type { Block, Expression, Statement, Variable } from '../ir/nodes.ts';
import { assignedVariables, holdsBarrier } from '../ir/queries.ts';
import { mapBlocks, mapStatements, rewriter, someExpression } from '../ir/traverse.ts';
import { isIndexType } from '../ir/types.ts';
import { fold } from './fold.ts';

/**
 * Turns a repeated `let` into a copy of the first, for `simplify` to forward. Compilers further on
 * would do the same, but until then every pass and writer would pay for the repeats.
 */
export function shareValues(body: Block): Block {
  const assigned = assignedVariables(body);
  const terms = new Terms();
  const copies = new Map<Variable, Expression>();
  let holders = new Map<Expression, Variable>();
  const changes = (node: Expression): boolean =>
    node.kind === 'load' || (node.kind === 'read' && assigned.has(node.variable));
  const forward = rewriter(
    (node) => (node.kind === 'read' && copies.get(node.variable)) || fold(node, true),
  );

  function visit(block: Block): Block {
    const own: Expression[] = [];
    const result = mapStatements(block, (node): Statement => {
      if (node.kind !== 'let') {
        // On a CPU it costs memory to keep a value across a barrier.
        if (holdsBarrier(node)) holders = new Map();
        return mapBlocks(node, visit);
      }
      const { variable, value, span } = node;
      if (!isIndexType(value.type) || assigned.has(variable) || someExpression(value, changes))
        return node;
      const term = terms.of(forward(value));
      const holder = holders.get(term);
      if (holder) {
        copies.set(variable, read(holder));
        return { kind: 'let', variable, value: read(holder), span };
      }
      if (term.kind === 'read' || term.kind === 'constant') copies.set(variable, term);
      else {
        holders.set(term, variable);
        own.push(term);
      }
      return node;
    });
    for (const term of own) holders.delete(term);
    return result;
  }

  return visit(body);
}
