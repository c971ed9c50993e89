/** Removes variables that nothing with an effect depends on, and the branches that this empties. */
import type { Block, Expression, Statement, Variable } from '../ir/nodes.ts';
import { hasSourceLoad } from '../ir/queries.ts';
import { blocksOf, expressionsOf, rewriteStatements, walkOwnExpressions } from '../ir/traverse.ts';

/** A statement in the code, and the one around it. */
interface Placed {
  readonly statement: Statement;
  readonly outer: Placed | undefined;
  /** An earlier statement that gives the same variable a value. */
  readonly earlier: Placed | undefined;
  isNeeded: boolean;
}

/** With `keepLoads`, a load that has yet to get its check counts as an effect. */
export function removeDeadCode(body: Block, keepLoads: boolean): Block {
  /** The last definition of each variable that is not yet known to be live. */
  const unused = new Map<Variable, Placed>();
  const pending: Placed[] = [];
  const kept: Variable[] = [];
  let unneeded = 0;
  const need = (placed: Placed): void => {
    if (placed.isNeeded) return;
    placed.isNeeded = true;
    unneeded--;
    pending.push(placed);
  };
  const collect = (block: Block, outer: Placed | undefined): void => {
    for (let at = 0; at < block.length; at++) {
      const statement = block[at]!;
      const { kind } = statement;
      // A piece of a kernel hands its results to the rest through outer variables.
      const defines = kind === 'let' || (kind === 'assign' && unused.has(statement.variable));
      const earlier = kind === 'assign' ? unused.get(statement.variable) : undefined;
      const placed = { statement, outer, earlier, isNeeded: false };
      unneeded++;
      if (defines) unused.set(statement.variable, placed);
      else if (kind !== 'if') need(placed);
      if (keepLoads && expressionsOf(statement).some(hasSourceLoad)) {
        need(placed);
        if (defines) kept.push(statement.variable);
      }
      if (defines) continue;
      if (kind === 'atomic' && statement.result) unused.set(statement.result, placed);
      const blocks = blocksOf(statement);
      for (let inner = 0; inner < blocks.length; inner++) collect(blocks[inner]!, placed);
    }
  };
  collect(body, undefined);

  const use = (variable: Variable): void => {
    const last = unused.get(variable);
    if (!last) return;
    unused.delete(variable);
    for (let next: Placed | undefined = last; next; next = next.earlier) need(next);
  };
  const useRead = (node: Expression): void => {
    if (node.kind === 'read') use(node.variable);
  };
  kept.forEach(use);
  for (let next = pending.pop(); next; next = pending.pop()) {
    walkOwnExpressions(next.statement, useRead);
    if (next.outer) need(next.outer);
  }
  if (unneeded === 0 && unused.size === 0) return body;

  return rewriteStatements(body, (node) => {
    switch (node.kind) {
      case 'let':
      case 'assign':
        return unused.has(node.variable) ? [] : node;
      case 'atomic':
        return node.result && unused.has(node.result) ? { ...node, result: undefined } : node;
      case 'if': {
        const isEmpty = node.then.length === 0 && node.otherwise.length === 0;
        return isEmpty && !(keepLoads && hasSourceLoad(node.condition)) ? [] : node;
      }
      default:
        return node;
    }
  });
}
