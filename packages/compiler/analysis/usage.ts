/** What a piece of code declares, uses, changes and jumps to. */
import type { Block, Expression, Label, Statement, Variable } from '../ir/nodes.ts';
import { remembered, type Jump } from '../ir/queries.ts';
import { blocksOf, walkOwnExpressions, walkStatements } from '../ir/traverse.ts';

export interface Usage {
  readonly declared: ReadonlySet<Variable>;
  readonly assigned: ReadonlySet<Variable>;
  /** Read or assigned here, and declared outside. */
  readonly free: readonly Variable[];
}

export function usageOf(block: Block): Usage {
  const declared = new Set<Variable>();
  const assigned = new Set<Variable>();
  const used = new Set<Variable>();
  const noteRead = (node: Expression): void => {
    if (node.kind === 'read') used.add(node.variable);
  };
  walkStatements(block, (node) => {
    walkOwnExpressions(node, noteRead);
    const variable = declaredBy(node);
    if (variable) declared.add(variable);
    if (node.kind === 'assign') {
      assigned.add(node.variable);
      used.add(node.variable);
    }
  });
  return { declared, assigned, free: [...used].filter((variable) => !declared.has(variable)) };
}

export function declaredBy(node: Statement): Variable | undefined {
  if (node.kind === 'let') return node.variable;
  return node.kind === 'atomic' ? node.result : undefined;
}

const NOTHING: ReadonlySet<Variable> = new Set();

/** The variables from outside the statement that it assigns. */
export const changedBy: (node: Statement) => ReadonlySet<Variable> = remembered((node) => {
  if (node.kind === 'assign') return new Set([node.variable]);
  let changed: Set<Variable> | undefined;
  const blocks = blocksOf(node);
  for (let at = 0; at < blocks.length; at++) {
    for (const inner of blocks[at]!) {
      if (inner.kind === 'let') continue;
      if (inner.kind === 'assign') (changed ??= new Set()).add(inner.variable);
      else changedBy(inner).forEach((variable) => (changed ??= new Set()).add(variable));
    }
    if (changed) for (const inner of blocks[at]!) changed.delete(declaredBy(inner)!);
  }
  return changed ?? NOTHING;
});

/** How many loops lie inside one another in the statement, itself included. */
export const loopDepthOf: (node: Statement) => number = remembered((node) => {
  let depth = 0;
  for (const block of blocksOf(node))
    for (const inner of block) depth = Math.max(depth, loopDepthOf(inner));
  return node.kind === 'loop' ? depth + 1 : depth;
});

/** The jumps in `block` whose targets lie outside it. */
export function escapesOf(block: Block): Jump[] {
  const inner = new Set<Label>();
  const escapes: Jump[] = [];
  walkStatements(block, (node) => {
    if (node.kind === 'loop' || node.kind === 'block') inner.add(node.label);
    const jumps = node.kind === 'break' || node.kind === 'continue';
    if (node.kind === 'return' || (jumps && !inner.has(node.label))) escapes.push(node);
  });
  return escapes;
}

/** Whether the statement itself does something that another work-item or the host could notice. */
export function hasEffect(node: Statement): boolean {
  if (node.kind === 'store') return node.address.memory.space !== 'private';
  return node.kind === 'atomic' || node.kind === 'fault' || node.kind === 'print';
}

/** Whether evaluating the node could trap where the source would have skipped it. */
export function mayTrap(node: Expression): boolean {
  if (node.kind === 'load') return true;
  if (node.kind !== 'binary' || (node.op !== 'rawDiv' && node.op !== 'rawRem')) return false;
  return node.right.kind !== 'constant' || Number(node.right.value) <= 0;
}

/** The statement's blocks, without the one that runs on a failure or is marked as rare. */
export function usualBlocks(node: Statement): readonly Block[] {
  if (node.kind === 'if' && node.unlikely) return [node.otherwise];
  return node.kind === 'check' ? [] : blocksOf(node);
}

/**
 * The statements that start before anything noticeable has been done, even if both sides of every
 * branch run. Up to there, work can be thrown away and done again. No statement may occur twice.
 * By default rare blocks do not count, for a caller that will throw the work away instead of running one.
 */
export function statementsBeforeEffects(body: Block, blocksRun = usualBlocks): Set<Statement> {
  const early = new Set<Statement>();
  const acts = (node: Statement): boolean =>
    hasEffect(node) || blocksRun(node).some((inner) => inner.some(acts));
  const visit = (block: Block): boolean =>
    block.every((node) => {
      early.add(node);
      if (node.kind === 'loop' && acts(node)) return false;
      return !hasEffect(node) && blocksRun(node).every(visit);
    });
  visit(body);
  return early;
}
