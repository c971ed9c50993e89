/** Removes variables that nothing with an effect depends on, and the branches that this empties. */
import type { Block, Expression, Statement, Variable } from '../ir/nodes.ts';
import { hasSourceLoad } from '../ir/queries.ts';
import { blocksOf, expressionsOf, rewriteStatements, walkExpression } from '../ir/traverse.ts';

/** The branches around a statement, innermost first. */
interface Guard {
  readonly statement: Statement;
  readonly outer: Guard | undefined;
}

/** With `keepLoads`, a load that has yet to get its check counts as an effect. */
export function removeDeadCode(body: Block, keepLoads: boolean): Block {
  const definitions = new Map<Variable, Guard[]>();
  const pending: Guard[] = [];
  const declared = new Set<Variable>();
  const collect = (block: Block, outer: Guard | undefined): void => {
    for (const statement of block) {
      const placed = { statement, outer };
      const defines = statement.kind === 'let' || statement.kind === 'assign';
      if (defines) {
        const known = definitions.get(statement.variable);
        if (known) known.push(placed);
        else definitions.set(statement.variable, [placed]);
      }
      if (statement.kind === 'let') declared.add(statement.variable);
      // A piece of a kernel hands its results to the rest through outer variables.
      const isPure = defines ? declared.has(statement.variable) : statement.kind === 'if';
      if (!isPure || (keepLoads && expressionsOf(statement).some(hasSourceLoad)))
        pending.push(placed);
      for (const inner of blocksOf(statement)) collect(inner, placed);
    }
  };
  collect(body, undefined);

  const live = new Set<Variable>();
  const reached = new Set<Guard>();
  const use = (variable: Variable): void => {
    if (live.has(variable)) return;
    live.add(variable);
    for (const definition of definitions.get(variable) ?? []) pending.push(definition);
  };
  const useRead = (node: Expression): void => {
    if (node.kind === 'read') use(node.variable);
  };
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (reached.has(next)) continue;
    reached.add(next);
    const { statement, outer } = next;
    if (statement.kind === 'let' || statement.kind === 'assign') use(statement.variable);
    for (const root of expressionsOf(statement)) walkExpression(root, useRead);
    if (outer) pending.push(outer);
  }

  return rewriteStatements(body, (node) => {
    switch (node.kind) {
      case 'let':
      case 'assign':
        return live.has(node.variable) ? node : [];
      case 'atomic':
        return node.result && !live.has(node.result) ? { ...node, result: undefined } : node;
      case 'if': {
        const isEmpty = node.then.length === 0 && node.otherwise.length === 0;
        return isEmpty && !(keepLoads && hasSourceLoad(node.condition)) ? [] : node;
      }
      default:
        return node;
    }
  });
}
