/** What keeps work-items from running in step. */
import { layout } from '../../../dsl/layout.ts';
import { counterOf } from '../../analysis/counters.ts';
import type { Block, Expression, Memory, Span, StatementOf, Variable } from '../../ir/nodes.ts';
import { containing } from '../../ir/queries.ts';
import { blocksOf, walkAddresses, walkStatements } from '../../ir/traverse.ts';
import { negate } from '../fold.ts';

/** The most bytes of private arrays for all lanes together. They live on a thread's stack. */
const PRIVATE_BYTES = 64 * 1024;

/** Masks and the analysis behind them cost more than in step with the code, so widening has a budget. */
const BUDGET = { statements: 20_000, depth: 64 };

interface Obstacle {
  readonly reason: string;
  readonly span?: Span;
}

export function findObstacle(item: Block, lanes: number): Obstacle | undefined {
  const { statements, depth } = measure(item);
  if (statements > BUDGET.statements)
    return { reason: `it has more than ${BUDGET.statements} statements` };
  if (depth > BUDGET.depth)
    return { reason: `its branches and loops nest more than ${BUDGET.depth} deep` };
  const arrays = new Set<Memory>();
  walkAddresses(item, ({ memory }) => arrays.add(memory));
  let bytes = 0;
  for (const memory of arrays) {
    if (memory.kind === 'declared' && memory.space === 'private')
      bytes += layout(memory.element).size * memory.length;
  }
  if (bytes * lanes > PRIVATE_BYTES)
    return { reason: `its private arrays take ${bytes} bytes for each work-item` };

  // A lane that waited for a lock would keep the lane that holds it from going on.
  let obstacle: Obstacle | undefined;
  walkStatements(item, (node) => {
    if (node.kind === 'loop' && mayWait(node))
      obstacle ??= { reason: 'this loop may wait on an atomic', span: node.span };
  });
  return obstacle;
}

function measure(block: Block): typeof BUDGET {
  const size = { statements: block.length, depth: 0 };
  for (const node of block) {
    if (node.kind === 'let' || node.kind === 'check') continue;
    for (const inner of blocksOf(node)) {
      const { statements, depth } = measure(inner);
      size.statements += statements;
      size.depth = Math.max(size.depth, depth + 1);
    }
  }
  return size;
}

/** The loop that a float's atomic becomes. It swaps until it finds what it last found, so never waits. */
export function isRetryLoop({ body, continuing, label }: StatementOf<'loop'>): boolean {
  const [swap, exit, retry] = body;
  if (body.length !== 3 || continuing.length > 0) return false;
  if (swap?.kind !== 'atomic' || exit?.kind !== 'if' || retry?.kind !== 'assign') return false;
  const isRead = (node: Expression | undefined, variable?: Variable): boolean =>
    node?.kind === 'read' && node.variable === variable;
  const differs = negate(exit.condition);
  const [leave] = exit.then;
  return (
    swap.op === 'compareExchange' &&
    isRead(swap.args[0], retry.variable) &&
    isRead(retry.value, swap.result) &&
    differs.kind === 'compare' &&
    differs.op === 'ne' &&
    isRead(differs.left, swap.result) &&
    isRead(differs.right, retry.variable) &&
    leave?.kind === 'break' &&
    leave.label === label &&
    exit.otherwise.length === 0
  );
}

const readsAtomically = containing((node) => node.kind === 'atomic' && node.result !== undefined);

/** Whether the loop holds an atomic whose result may decide when it ends. */
function mayWait(loop: StatementOf<'loop'>): boolean {
  return readsAtomically(loop) && !isRetryLoop(loop) && !counterOf(loop);
}
