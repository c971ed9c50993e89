/** Reads a loop's bound once, as in `k < starts[row + 1]`, if the loop writes no memory. */
import { changedBy } from '../analysis/usage.ts';
import { expandStatements } from '../ir/hoist.ts';
import type { Block, Expression, Statement } from '../ir/nodes.ts';
import { assignedVariables, containing, exitCondition } from '../ir/queries.ts';
import { expressionsOf, mapExpressions, mapOperands, someExpression } from '../ir/traverse.ts';

const WRITES: readonly Statement['kind'][] = ['store', 'atomic', 'barrier', 'fence'];
const writes = containing(({ kind }) => WRITES.includes(kind));

/** The first round would run the same code first, so a failing check fails just as it did. */
export function hoistBounds(body: Block): Block {
  const assigned = assignedVariables(body);
  return expandStatements(body, (loop, builder) => {
    if (loop.kind !== 'loop' || writes(loop)) return builder.emit(loop);
    const changing = changedBy(loop);
    const isFixed = (root: Expression): boolean =>
      !someExpression(root, (node) => node.kind === 'read' && changing.has(node.variable));
    const canMove = (node: Statement): boolean =>
      expressionsOf(node).every(isFixed) &&
      ((node.kind === 'let' && !assigned.has(node.variable)) ||
        (node.kind === 'check' && node.onFailure.every(({ kind }) => kind === 'return')));

    let moved = 0;
    for (const node of loop.body) {
      if (!canMove(node)) break;
      builder.emit(node);
      moved++;
    }
    const rest = moved ? { ...loop, body: loop.body.slice(moved) } : loop;
    if (!exitCondition(rest)) return builder.emit(rest);
    const hoist = (node: Expression): Expression =>
      node.kind === 'load' && isFixed(node)
        ? builder.bind('bound', node)
        : mapOperands(node, hoist);
    const exit = mapExpressions(rest.body[0]!, hoist);
    builder.emit(exit === rest.body[0] ? rest : { ...rest, body: rest.body.with(0, exit) });
  });
}
