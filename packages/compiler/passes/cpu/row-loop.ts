/** Chooses how to run a row of work-items, and writes the loop over it. */
import { distinct } from '../../analysis/divergence.ts';
import { hasEffect } from '../../analysis/usage.ts';
import type { Builder } from '../../ir/builder.ts';
import { Cloner } from '../../ir/clone.ts';
import { binary, compare, int, read, TRUE } from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Label, Statement } from '../../ir/nodes.ts';
import { assignedVariables } from '../../ir/queries.ts';
import { someStatement, walkAddresses, walkStatements } from '../../ir/traverse.ts';
import { guardChecks, versionLoops } from '../bounds/hoist-checks.ts';
import { arithmetic, wide } from '../bounds/linear.ts';
import { simplify } from '../simplify.ts';
import { clipRow } from './clip.ts';
import type { CpuContext } from './context.ts';
import { costOf } from './cost.ts';
import { explainChecks, explainSlowAccesses } from './explain.ts';
import { mergeStores } from './merge-stores.ts';
import { findObstacle } from './obstacles.ts';
import { expandItemChecks, scalarItem, type Row } from './row.ts';
import { speculate } from './speculate.ts';
import { splitLanes } from './split-lanes.ts';
import { analyseLanes, widen, type Widened } from './widen/index.ts';

/** A processor gets through more scalar instructions in a cycle than vector ones. */
const VECTOR_PENALTY = 1.1;
/** Without a loop, the cost of an item from which a narrow group is worth a second form. */
const HEAVY = 60;
/** The most variables that loops may change, where two vectors run at once. */
const MOST_CARRIED = 6;

/** One widened form of an item. It either does the work of all lanes, or breaks to `label`. */
interface Attempt extends Widened {
  readonly label: Label;
  readonly lanes: number;
  /** How many bets it makes on the shapes of indices. */
  readonly shapes: number;
  /** The scalar code that was widened, with the checks that are still made one by one. */
  readonly source: Block;
}

/** Runs the items from `row.x` up to `row.end`, and returns how many run at once. */
export function emitRow(b: Builder, row: Row, kernel: Kernel, context: CpuContext): number {
  const { end, item, isSolved } = context.enabled('clip')
    ? clipRow(b, row)
    : { ...row, isSolved: TRUE };
  const attempts = chooseAttempts({ ...row, item }, kernel, context);
  const x = read(row.x);
  const advance = (items: number): void =>
    b.assign(row.x, {
      kind: 'binary',
      type: x.type,
      op: 'add',
      left: x,
      right: int(items),
      exact: true,
    });
  const oneByOne = (work: Block, stop: Expression): void =>
    b.loop(
      'items',
      (label) => {
        b.breakUnless(compare('lt', x, stop), label);
        b.emitAll(scalarItem(work, row));
      },
      () => advance(1),
    );
  if (attempts.length === 0) {
    const work = context.enabled('hoist-checks') ? versionLoops(row.item) : row.item;
    explainChecks(work, kernel, context);
    oneByOne(work, end);
    return 1;
  }
  explainChecks(attempts[0]!.source, kernel, context);

  const left = binary('sub', end, x);
  b.loop('row', (label) => {
    for (const attempt of attempts) {
      b.if(binary('and', isSolved, compare('ge', left, attempt.lanes)), () => {
        const body = b.nest(() => {
          b.emitAll(attempt.body);
          advance(attempt.lanes);
          b.emit({ kind: 'continue', label });
        });
        b.emit({ kind: 'block', label: attempt.label, body });
      });
    }
    b.breakUnless(compare('lt', x, end), label);
    oneByOne(
      row.item,
      b.bind('stop', binary('add', x, binary('min', left, attempts.at(-1)!.lanes))),
    );
  });
  return attempts[0]!.lanes;
}

function chooseAttempts(row: Row, kernel: Kernel, context: CpuContext): Attempt[] {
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

  const first = attempt(row, context, lanes, true);
  const itemCost = costOf(row.item, 1, nativeLanes);
  const pays = (form: Attempt): boolean =>
    !context.enabled('cost-model') ||
    form.lanes * itemCost >= VECTOR_PENALTY * costOf(form.body, form.lanes, nativeLanes);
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
  const second = attempt(row, context, narrow, !loops);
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
  walkStatements(item, (node) => node.kind === 'loop' && loops.push(node));
  if (loops.length === 0 || someStatement(loops, hasEffect)) return false;
  let isSmall = assignedVariables(loops).size <= MOST_CARRIED;
  walkAddresses(item, ({ memory }) => (isSmall &&= memory.space !== 'private'));
  return isSmall;
}

function attempt(row: Row, context: CpuContext, lanes: number, onShapes: boolean): Attempt {
  const label: Label = { name: 'attempt' };
  const giveUp: Statement | undefined = context.enabled('speculate')
    ? { kind: 'break', label }
    : undefined;
  let source = new Cloner().block(row.item);
  if (context.enabled('merge-stores')) source = mergeStores(source);
  let item = source;
  let shapes = 0;
  if (giveUp) {
    if (context.enabled('hoist-checks')) {
      const lowest = wide(binary('sub', read(row.x), read(row.lane)));
      const span = { lowest, highest: arithmetic('add', lowest, lanes - 1) };
      const spanOf = (leaf: Expression): typeof span | undefined =>
        leaf.kind === 'read' && leaf.variable === row.x ? span : undefined;
      source = guardChecks(distinct(source), spanOf, giveUp);
    }
    const bet = { lanes, lane: row.lane, giveUp, onShapes, longRows: !context.usesGroups };
    ({ body: item, shapes } = speculate(analyseLanes(source, row), bet));
  }
  const widened = widen(
    simplify(expandItemChecks(item, row), false),
    row,
    { ...context, lanes },
    giveUp,
  );
  const body = lanes > context.lanes ? splitLanes(widened.body, context.lanes) : widened.body;
  return { ...widened, body, label, lanes, shapes, source };
}
