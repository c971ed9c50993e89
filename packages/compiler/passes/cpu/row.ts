/** A row of work-items along x, which both CPU mappings are built from. */
import { hasEffect, usageOf } from '../../analysis/usage.ts';
import { Cloner } from '../../ir/clone.ts';
import type { Block, Expression, ExpressionOf, Label, Variable } from '../../ir/nodes.ts';
import { rewriteAllExpressions, rewriteStatements, someStatement } from '../../ir/traverse.ts';
import { expandChecks, WORK_ITEM } from '../lower-faults.ts';
import type { CpuContext } from './context.ts';

export interface Mapped {
  readonly body: Block;
  readonly lanes: number;
}

/** Writes the code for one shape of CPU. What does not depend on the shape is worked out once. */
export type Plan = (context: CpuContext) => Mapped;

export interface RowIndices {
  /** The item's position along x. In widened code the variable holds the first lane's. */
  readonly x: Variable;
  /** The item's position among those that run at once. The variable holds the first lane's: 0. */
  readonly lane: Variable;
  idOf(node: ExpressionOf<'id'>): Expression;
}

export interface Row extends RowIndices {
  /** The work of one item, which `return` ends. */
  readonly item: Block;
  readonly end: Expression;
}

export function bindIds(block: Block, { idOf }: RowIndices): Block {
  return rewriteAllExpressions(block, (node) => (node.kind === 'id' ? idOf(node) : node));
}

export function expandItemChecks(block: Block, { idOf }: RowIndices): Block {
  return expandChecks(block, WORK_ITEM.map(idOf));
}

/** Whether running `item` once would not do for all the items that `position` tells apart. */
export function dependsOnItem(item: Block, position: readonly Variable[]): boolean {
  return (
    someStatement(item, (node) => hasEffect(node) || node.kind === 'check') ||
    usageOf(item).free.some((variable) => position.includes(variable))
  );
}

/** A fresh copy of one item's work, which falls through when it ends. */
export function scalarItem(item: Block, indices: RowIndices): Block {
  const label: Label = { name: 'item' };
  const body = rewriteStatements(new Cloner().block(expandItemChecks(item, indices)), (node) =>
    node.kind === 'return' ? { ...node, kind: 'break', label } : node,
  );
  return [{ kind: 'block', label, body }];
}
