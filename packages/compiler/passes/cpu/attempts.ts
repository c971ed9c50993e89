/** The widened forms of an item, each of which does the work of all its lanes or gives up. */
import type { Divergence } from '../../analysis/divergence.ts';
import { distinct } from '../../ir/clone.ts';
import { binary, read } from '../../ir/expressions.ts';
import type { Block, Expression, Label, Statement } from '../../ir/nodes.ts';
import { guardChecks } from '../bounds/hoist-checks.ts';
import { arithmetic, wide, type Bounds } from '../bounds/linear.ts';
import { simplify } from '../simplify.ts';
import type { CpuContext, CpuSettings } from './context.ts';
import { mergeStores } from './merge-stores.ts';
import { expandItemChecks, type Row } from './row.ts';
import { speculate } from './speculate.ts';
import { splitLanes } from './split-lanes.ts';
import { analyseLanes, prepareLanes, widen, type Widened } from './widen/index.ts';

export interface Attempt extends Widened {
  /** Where it breaks to when it gives up. */
  readonly label: Label;
  readonly lanes: number;
  /** How many bets it makes on the shapes of indices. */
  readonly shapes: number;
  /** The scalar code that was widened, with the checks that are still made one by one. */
  readonly source: Block;
}

/** An attempt that is ready to be widened, for any target. */
interface Prepared extends Pick<Attempt, 'label' | 'shapes' | 'source'> {
  readonly divergence: Divergence;
  readonly giveUp: Statement | undefined;
}

export class Attempts {
  private readonly prepared = new Map<string, Prepared>();
  private merged: Block | undefined;

  constructor(
    readonly row: Row,
    private readonly settings: CpuSettings,
  ) {}

  make(context: CpuContext, lanes: number, onShapes: boolean): Attempt {
    const key = `${lanes} ${onShapes}`;
    if (!this.prepared.has(key)) this.prepared.set(key, this.prepare(lanes, onShapes));
    const { divergence, giveUp, label, shapes, source } = this.prepared.get(key)!;
    const { body, slow, laneLoops } = widen(divergence, { ...context, lanes }, giveUp);
    const split = lanes > context.lanes ? splitLanes(body, context.lanes) : body;
    return { body: split, slow, laneLoops, label, lanes, shapes, source };
  }

  private prepare(lanes: number, onShapes: boolean): Prepared {
    const { row, settings } = this;
    const label: Label = { name: 'attempt' };
    const giveUp: Statement | undefined = settings.enabled('speculate')
      ? { kind: 'break', label }
      : undefined;
    this.merged ??= distinct(settings.enabled('merge-stores') ? mergeStores(row.item) : row.item);
    let source = this.merged;
    let item = source;
    let shapes = 0;
    if (giveUp) {
      if (settings.enabled('hoist-checks')) {
        const lowest = wide(binary('sub', read(row.x), read(row.lane)));
        const span = { lowest, highest: arithmetic('add', lowest, lanes - 1) };
        const spanOf = (leaf: Expression): Bounds | undefined =>
          leaf.kind === 'read' && leaf.variable === row.x ? span : undefined;
        source = guardChecks(source, spanOf, giveUp);
      }
      const bet = { lanes, lane: row.lane, giveUp, onShapes, longRows: !settings.usesGroups };
      ({ body: item, shapes } = speculate(analyseLanes(source, row), bet));
    }
    const divergence = prepareLanes(simplify(expandItemChecks(item, row), false), row, lanes);
    return { divergence, giveUp, label, shapes, source };
  }
}
