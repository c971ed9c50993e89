/** Chooses how to run a row of work-items, and writes the loop over it. */
import { distinct } from '../../analysis/divergence.ts';
import type { Builder } from '../../ir/builder.ts';
import { Cloner } from '../../ir/clone.ts';
import { binary, compare, int, read } from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Label, Statement } from '../../ir/nodes.ts';
import { someStatement, walkStatements } from '../../ir/traverse.ts';
import { guardChecks, versionLoops } from '../bounds/hoist-checks.ts';
import { arithmetic, wide } from '../bounds/linear.ts';
import { simplify } from '../simplify.ts';
import type { CpuContext } from './context.ts';
import { costOf } from './cost.ts';
import { findObstacle } from './obstacles.ts';
import { expandItemChecks, scalarItem, type Row } from './row.ts';
import { speculate } from './speculate.ts';
import { analyseLanes, widen, type Widened } from './widen/index.ts';

/** A processor gets through more scalar instructions in a cycle than vector ones. */
const VECTOR_PENALTY = 1.4;

/** One widened form of an item. It either does the work of all lanes, or breaks to `label`. */
interface Attempt extends Widened {
  readonly label: Label;
  /** How many bets it makes on the shapes of indices. */
  readonly shapes: number;
  /** The scalar code that was widened, with the checks that are still made one by one. */
  readonly source: Block;
}

/** Runs the items from `row.x` up to `row.end`, and returns how many run at once. */
export function emitRow(b: Builder, row: Row, kernel: Kernel, context: CpuContext): number {
  const attempts = chooseAttempts(row, kernel, context);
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
  const oneByOne = (item: Block, end: Expression): void =>
    b.loop(
      'items',
      (label) => {
        b.breakUnless(compare('lt', x, end), label);
        b.emitAll(scalarItem(item, row));
      },
      () => advance(1),
    );
  if (attempts.length === 0) {
    oneByOne(context.enabled('hoist-checks') ? versionLoops(row.item) : row.item, row.end);
    return 1;
  }

  const { lanes } = context;
  const left = binary('sub', row.end, x);
  b.loop('row', (label) => {
    b.if(compare('ge', left, lanes), () => {
      for (const attempt of attempts) {
        const body = b.nest(() => {
          b.emitAll(attempt.body);
          advance(lanes);
          b.emit({ kind: 'continue', label });
        });
        b.emit({ kind: 'block', label: attempt.label, body });
      }
    });
    b.breakUnless(compare('lt', x, row.end), label);
    oneByOne(row.item, b.bind('stop', binary('add', x, binary('min', left, lanes))));
  });
  return lanes;
}

function chooseAttempts(row: Row, kernel: Kernel, context: CpuContext): Attempt[] {
  const { lanes, nativeLanes } = context;
  if (lanes === 1 || !context.enabled('widen')) return [];
  const span = (context.usesGroups && row.item.find((node) => node.span)?.span) || kernel.span;
  const subject = context.usesGroups ? 'This part of the kernel' : 'The kernel';
  const obstacle = findObstacle(row.item, lanes);
  if (obstacle) {
    context.remark('scalar', `${subject} runs scalar: ${obstacle.reason}.`, obstacle.span ?? span);
    return [];
  }

  const first = attempt(row, context, true);
  const scalarCost = lanes * costOf(row.item, nativeLanes);
  const gainOf = ({ body }: Attempt): number =>
    context.enabled('cost-model')
      ? scalarCost / (VECTOR_PENALTY * costOf(body, nativeLanes))
      : Infinity;
  for (const { kind, address } of first.slow) {
    const verb = kind === 'gather' ? 'read' : 'written';
    const message = `${address.memory.name} is ${verb} lane by lane: neighbouring work-items do not use neighbouring elements.`;
    if (address.span) context.remark(kind, message, address.span);
  }
  if (gainOf(first) < 1) {
    context.remark('scalar', `${subject} runs scalar: too much of it would go lane by lane.`, span);
    return [];
  }
  context.remark('widened', `${subject} runs ${lanes} work-items at once.`, span);
  walkStatements(first.source, (node) => {
    const site = node.kind === 'check' ? kernel.sites[node.site] : undefined;
    if (site?.kind === 'index')
      context.remark(
        'check',
        `This index into ${site.memory} is checked where it is used.`,
        node.span ?? span,
      );
  });
  // Where a bet is often lost, as in short rows, much work is better done with gathers than scalar.
  if (first.shapes === 0 || !someStatement(row.item, ({ kind }) => kind === 'loop')) return [first];
  const second = attempt(row, context, false);
  return gainOf(second) < 2 ? [first] : [first, second];
}

function attempt(row: Row, context: CpuContext, onShapes: boolean): Attempt {
  const { lanes } = context;
  const label: Label = { name: 'attempt' };
  const giveUp: Statement | undefined = context.enabled('speculate')
    ? { kind: 'break', label }
    : undefined;
  let source = new Cloner().block(row.item);
  let item = source;
  let shapes = 0;
  if (giveUp) {
    if (context.enabled('hoist-checks')) {
      const lowest = wide(binary('sub', read(row.x), read(row.lane)));
      const span = { lowest, highest: arithmetic('add', lowest, lanes - 1) };
      const spanOf = (leaf: Expression): typeof span | undefined =>
        leaf.kind === 'read' && leaf.variable === row.x ? span : undefined;
      source = simplify(guardChecks(distinct(source), spanOf, giveUp), false);
    }
    const bet = { lanes, lane: row.lane, giveUp, onShapes };
    ({ body: item, shapes } = speculate(analyseLanes(source, row), bet));
  }
  const widened = widen(simplify(expandItemChecks(item, row), false), row, context, giveUp);
  return { ...widened, body: simplify(widened.body, false), label, shapes, source };
}
