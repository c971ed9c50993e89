/** Small questions about code that several passes ask. */
import type { Block, Expression, Label, Statement, StatementOf, Variable } from './nodes.ts';
import { blocksOf, someExpression, someStatement, walkStatements } from './traverse.ts';

export function assignedVariables(block: Block): Set<Variable> {
  const assigned = new Set<Variable>();
  walkStatements(block, (node) => {
    if (node.kind === 'assign') assigned.add(node.variable);
  });
  return assigned;
}

/**
 * Remembers the answers for statements that hold blocks. A pass that asks at every level of a nest
 * would otherwise take time in the square of its depth.
 */
export function remembered<T>(answer: (node: Statement) => T): (node: Statement) => T {
  const known = new WeakMap<Statement, T>();
  return (node) => {
    const { kind } = node;
    if (kind !== 'if' && kind !== 'loop' && kind !== 'block') return answer(node);
    let result = known.get(node);
    if (result === undefined) known.set(node, (result = answer(node)));
    return result;
  };
}

/** A remembered test of whether a statement, or one nested in it, passes `test`. */
export function containing(test: (node: Statement) => boolean): (node: Statement) => boolean {
  const inBlock = (block: Block): boolean => block.some(contains);
  const contains: (node: Statement) => boolean = remembered(
    (node) => test(node) || blocksOf(node).some(inBlock),
  );
  return contains;
}

export const holdsBarrier = containing(({ kind }) => kind === 'barrier');

export function hasBarrier(block: Block): boolean {
  return block.some(holdsBarrier);
}

export function jumpsTo(block: Block, kind: 'break' | 'continue', label: Label): boolean {
  return someStatement(block, (node) => node.kind === kind && node.label === label);
}

export type Jump = StatementOf<'break' | 'continue' | 'return'>;

export function isJump(node: Statement): node is Jump {
  const { kind } = node;
  return kind === 'break' || kind === 'continue' || kind === 'return';
}

export function endsInJump(block: Block): boolean {
  return block.length > 0 && isJump(block.at(-1)!);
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
