/** Loops that move a variable towards a bound, such as `for (; i < n; i += step)`. */
import { unary } from '../ir/expressions.ts';
import type { CompareOp, Expression, Statement, StatementOf, Variable } from '../ir/nodes.ts';
import { exitCondition } from '../ir/queries.ts';
import { someExpression } from '../ir/traverse.ts';
import { isIndexType } from '../ir/types.ts';
import { fold, negate } from '../passes/fold.ts';
import { changedBy, declaredBy } from './usage.ts';

export interface Counter {
  readonly variable: Variable;
  /** The loop goes on while `variable test bound`. */
  readonly test: 'lt' | 'le' | 'gt' | 'ge';
  /** Neither this nor `step` changes while the loop runs. */
  readonly bound: Expression;
  readonly step: Expression;
  /** The only assignment to the variable in the loop, at the top level of one of its blocks. */
  readonly advance: Statement;
}

export const MIRRORED: Record<CompareOp, CompareOp> = {
  eq: 'eq',
  ne: 'ne',
  lt: 'gt',
  le: 'ge',
  gt: 'lt',
  ge: 'le',
};

export function counterOf(loop: StatementOf<'loop'>): Counter | undefined {
  const exit = exitCondition(loop);
  const goesOn = exit && negate(exit);
  if (goesOn?.kind !== 'compare' || !isIndexType(goesOn.left.type)) return undefined;
  const assigned = changedBy(loop);
  const own = [...loop.body, ...loop.continuing];
  const declared = new Set(own.map(declaredBy));
  const changes = (root: Expression): boolean =>
    someExpression(
      root,
      (node) =>
        node.kind === 'load' ||
        (node.kind === 'read' && (assigned.has(node.variable) || declared.has(node.variable))),
    );
  const isMirrored = changes(goesOn.right);
  const [counter, bound] = isMirrored ? [goesOn.right, goesOn.left] : [goesOn.left, goesOn.right];
  const test = isMirrored ? MIRRORED[goesOn.op] : goesOn.op;
  if (counter.kind !== 'read' || changes(bound) || test === 'eq' || test === 'ne') return undefined;

  const { variable } = counter;
  const [advance, another] = own.filter((node) => changedBy(node).has(variable));
  if (another || advance?.kind !== 'assign' || advance.value.kind !== 'binary') return undefined;
  const { op, left, right } = advance.value;
  const isStep =
    (op === 'add' || op === 'sub') && left.kind === 'read' && left.variable === variable;
  if (!isStep || changes(right)) return undefined;
  const step = op === 'add' ? right : fold(unary('neg', right), false);
  return { variable, test, bound, step, advance };
}
