/** Chooses how to run a row of work-items, and writes the loop over it. */
import { hasEffect } from '../../analysis/usage.ts';
import { Builder } from '../../ir/builder.ts';
import { binary, compare, exactly, int, read, TRUE } from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Statement, Variable } from '../../ir/nodes.ts';
import { assignedVariables } from '../../ir/queries.ts';
import { blocksOf, someStatement, walkAddresses } from '../../ir/traverse.ts';
import { versionLoops } from '../bounds/hoist-checks.ts';
import { Attempts, type Attempt } from './attempts.ts';
import { clipRow, type Clipped } from './clip.ts';
import type { CpuContext, CpuSettings } from './context.ts';
import { costOf } from './cost.ts';
import { explainChecks, explainSlowAccesses } from './explain.ts';
import { findObstacle } from './obstacles.ts';
import { scalarItem, type Plan, type Row } from './row.ts';

/** A processor gets through more scalar instructions in a cycle than vector ones. */
const VECTOR_PENALTY = 1.1;
/** Without a loop, the cost of an item from which a narrow group is worth a second form. */
const HEAVY = 60;
/** The most variables that loops may change, where two vectors run at once. */
const MOST_CARRIED = 6;

/** Runs the items from `row.x` up to `row.end`. */
export function planRow(row: Row, kernel: Kernel, settings: CpuSettings): Plan {
  const start = new Builder();
  const clipped = settings.enabled('clip') ? clipRow(start, row) : { ...row, isSolved: TRUE };
  const attempts = new Attempts({ ...row, item: clipped.item }, settings);
  let fallback: Block | undefined;
  return (context) => {
    const b = new Builder();
    b.emitAll(start.statements);
    const chosen = chooseAttempts(attempts, kernel, context);
    if (chosen.length === 0) {
      const work = context.enabled('hoist-checks') ? versionLoops(row.item) : row.item;
      explainChecks(work, kernel, context);
      emitOneByOne(b, row.x, clipped.end, scalarItem(work, row));
    } else {
      explainChecks(chosen[0]!.source, kernel, context);
      emitAttempts(b, row.x, clipped, chosen, (fallback ??= scalarItem(row.item, row)));
    }
    return { body: b.statements, lanes: chosen[0]?.lanes ?? 1 };
  };
}

function advance(b: Builder, x: Variable, items: number): void {
  b.assign(x, exactly('add', read(x), int(items)));
}

function emitOneByOne(b: Builder, x: Variable, stop: Expression, item: Block): void {
  b.loop(
    'items',
    (label) => {
      b.breakUnless(compare('lt', read(x), stop), label);
      b.emitAll(item);
    },
    () => advance(b, x, 1),
  );
}

function emitAttempts(
  b: Builder,
  x: Variable,
  { end, isSolved }: Clipped,
  attempts: readonly Attempt[],
  fallback: Block,
): void {
  const left = binary('sub', end, read(x));
  b.loop('row', (label) => {
    for (const attempt of attempts) {
      b.if(binary('and', isSolved, compare('ge', left, attempt.lanes)), () => {
        const body = b.nest(() => {
          b.emitAll(attempt.body);
          advance(b, x, attempt.lanes);
          b.emit({ kind: 'continue', label });
        });
        b.emit({ kind: 'block', label: attempt.label, body });
      });
    }
    b.breakUnless(compare('lt', read(x), end), label);
    const stop = b.bind(
      'stop',
      binary('add', read(x), binary('min', left, attempts.at(-1)!.lanes)),
    );
    emitOneByOne(b, x, stop, fallback);
  });
}

function chooseAttempts(attempts: Attempts, kernel: Kernel, context: CpuContext): Attempt[] {
  const { row } = attempts;
  const { nativeLanes, usesGroups } = context;
  const lanes = wantsTwoVectors(row.item, context) ? 2 * context.lanes : context.lanes;
  if (lanes === 1 || !context.enabled('widen')) return [];
  const span = (usesGroups && row.item.find((node) => node.span)?.span) || kernel.span;
  const subject = usesGroups ? 'This part of the kernel' : 'The kernel';
  const obstacle = findObstacle(row.item, lanes);
  if (obstacle) {
    context.remark('scalar', `${subject} runs scalar: ${obstacle.reason}.`, obstacle.span ?? span);
    return [];
  }

  const first = attempts.make(context, lanes, true);
  const itemCost = costOf(row.item, nativeLanes);
  const pays = (form: Attempt): boolean =>
    !context.enabled('cost-model') ||
    form.lanes * itemCost >= VECTOR_PENALTY * costOf(form.body, nativeLanes, form.laneLoops);
  explainSlowAccesses(first.slow, context);
  if (!pays(first)) {
    context.remark('scalar', `${subject} runs scalar: too much of it would go lane by lane.`, span);
    return [];
  }
  context.remark('widened', `${subject} runs ${lanes} work-items at once.`, span);

  // Short rows, the ends of long ones and lost bets would all be left to the scalar code.
  const narrow = Math.max(4, nativeLanes / 2);
  const isWhole = row.end.kind === 'constant' && Number(row.end.value) % lanes === 0;
  const loops = someStatement(row.item, ({ kind }) => kind === 'loop');
  const isHeavy = loops || (usesGroups && itemCost >= HEAVY);
  const isNeeded = !isWhole || (loops && first.shapes > 0);
  if (narrow >= lanes || !isHeavy || !isNeeded || !context.enabled('narrow')) return [first];
  const second = attempts.make(context, narrow, !loops);
  return pays(second) ? [first, second] : [first];
}

/**
 * Each round of a loop waits for the last, so a second vector runs nearly for free, as long as the
 * values of both stay in registers.
 */
function wantsTwoVectors(item: Block, context: CpuContext): boolean {
  const { lanes, nativeLanes, usesGroups } = context;
  if (lanes !== nativeLanes || usesGroups || !context.enabled('two-vectors')) return false;
  const loops: Statement[] = [];
  const collect = (block: Block): void => {
    for (const node of block) {
      if (node.kind === 'loop') loops.push(node);
      else blocksOf(node).forEach(collect);
    }
  };
  collect(item);
  if (loops.length === 0 || someStatement(loops, hasEffect)) return false;
  let isSmall = assignedVariables(loops).size <= MOST_CARRIED;
  walkAddresses(item, ({ memory }) => (isSmall &&= memory.space !== 'private'));
  return isSmall;
}
