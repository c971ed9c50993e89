/** Small questions about code that several passes ask. */
import type { Block, Expression, Label, Statement, StatementOf, Variable } from './nodes.ts';
import { someExpression, someStatement, walkStatements } from './traverse.ts';

export function assignedVariables(block: Block): Set<Variable> {
  const assigned = new Set<Variable>();
  walkStatements(block, (node) => {
    if (node.kind === 'assign') assigned.add(node.variable);
  });
  return assigned;
}

export function hasBarrier(block: Block): boolean {
  return someStatement(block, (node) => node.kind === 'barrier');
}

export function jumpsTo(block: Block, kind: 'break' | 'continue', label: Label): boolean {
  return someStatement(block, (node) => node.kind === kind && node.label === label);
}

export function isJump({ kind }: Statement): boolean {
  return kind === 'break' || kind === 'continue' || kind === 'return';
}

/** Whether evaluating `root` indexes as the source wrote it, and so could fail a check. */
export function hasSourceLoad(root: Expression): boolean {
  return someExpression(root, (node) => node.kind === 'load' && node.address.span !== undefined);
}

/** The `c` of a loop whose body starts with `if (c) break`. */
export function exitCondition({
  body: [first],
  label,
}: StatementOf<'loop'>): Expression | undefined {
  if (first?.kind !== 'if' || first.then.length !== 1 || first.otherwise.length) return undefined;
  const exit = first.then[0]!;
  return exit.kind === 'break' && exit.label === label ? first.condition : undefined;
}
