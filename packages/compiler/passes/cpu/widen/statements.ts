/** Statements for all lanes. Uniform branches stay jumps, and varying ones become masks. */
import type { Divergence } from '../../../analysis/divergence.ts';
import { VARYING } from '../../../analysis/stride.ts';
import { escapesOf, mayTrap, statementsBeforeEffects } from '../../../analysis/usage.ts';
import { Builder } from '../../../ir/builder.ts';
import { constant, extract, not, read, reduce, select } from '../../../ir/expressions.ts';
import type { Block, Expression, Label, Statement, StatementOf } from '../../../ir/nodes.ts';
import { isJump, jumpsTo, type Jump } from '../../../ir/queries.ts';
import { blocksOf, expressionsOf, operandsOf } from '../../../ir/traverse.ts';
import type { CpuContext } from '../context.ts';
import { isRetryLoop } from '../obstacles.ts';
import { LaneLoops } from './by-lane.ts';
import { Interleaver } from './interleave.ts';
import { Masks, type Frame } from './masks.ts';
import { Accesses } from './memory.ts';
import { Values } from './values.ts';

/** A branch of at most this many operations is cheaper to run than to test for. */
const LARGEST_FLATTENED = 12;

export class Widener {
  readonly accesses: Accesses;
  readonly laneLoops: LaneLoops;
  private readonly b = new Builder();
  private readonly masks: Masks;
  private readonly values: Values;
  private readonly interleaver: Interleaver;
  private readonly early: ReadonlySet<Statement>;
  /** The widened code's label for each that the scalar code declares. */
  private readonly labels = new Map<Label, Label>();
  /** The labels that lanes break or continue to at different times. */
  private readonly parkedAt = { break: new Set<Label>(), continue: new Set<Label>() };
  private readonly done: Label = { name: 'lanes' };

  /** `giveUp` hands all lanes over to the scalar code. */
  constructor(
    private readonly divergence: Divergence,
    private readonly context: CpuContext,
    private readonly giveUp: Statement | undefined,
  ) {
    this.masks = new Masks(this.b, context.lanes);
    this.values = new Values(this.b, this.masks, context, divergence.strideOf, (node) =>
      this.accesses.load(node),
    );
    this.laneLoops = new LaneLoops(this.values);
    this.accesses = new Accesses(this.values, this.laneLoops, divergence.varyingMemories);
    this.interleaver = new Interleaver(this.values, this.accesses);
    this.early = statementsBeforeEffects(divergence.body, blocksOf);
    for (const jump of divergence.divergent)
      if (jump.kind !== 'return') this.parkedAt[jump.kind].add(jump.label);
  }

  item(): Block {
    const { b, masks, done } = this;
    const frame = masks.open({ kind: 'break', label: done }, { kind: 'return' });
    this.labelled(done, () => masks.within(frame, () => this.block(this.divergence.body, true)));
    return b.statements;
  }

  /** `endsFrame` says that the innermost frame ends with this block. */
  private block(block: Block, endsFrame = false): void {
    block.forEach((node, position) => {
      const isLast = endsFrame && position === block.length - 1;
      const { losses } = this.masks.top;
      this.b.span = node.span;
      this.accesses.giveUp = this.early.has(node) ? this.giveUp : undefined;
      if (this.interleaver.takes(block, position)) return;
      const mayEmpty = this.statement(node, isLast);
      if (mayEmpty && !isLast) this.masks.leaveIfEmpty(losses);
    });
  }

  /** Returns whether it opened a frame, from which lanes may have left this one. */
  private statement(node: Statement, isLast: boolean): boolean {
    switch (node.kind) {
      case 'if':
        return this.branch(node, isLast);
      case 'loop':
        return this.loop(node);
      case 'block': {
        const label = this.rename(node.label);
        const frame = this.frameFor('break', node.label);
        const write = (): void => this.block(node.body, isLast || frame !== undefined);
        this.labelled(label, () => this.masks.within(frame, write));
        return frame !== undefined;
      }
      case 'break':
      case 'continue':
      case 'return':
        this.jump(node, isLast);
        return false;
      default:
        this.simple(node);
        return false;
    }
  }

  private simple(node: Statement): void {
    const { b, values } = this;
    switch (node.kind) {
      case 'let': {
        const varies = values.strideOf(read(node.variable)) === VARYING;
        const value = varies ? values.vector(node.value) : values.first(node.value);
        return b.emit({ kind: 'let', variable: values.define(node.variable), value, span: b.span });
      }
      case 'assign':
        return b.assign(values.variable(node.variable), this.assigned(node));
      case 'store':
        return this.accesses.store(node);
      case 'fence':
        return b.emit(node);
      default: {
        const variable =
          node.kind === 'atomic' && node.result ? values.define(node.result) : undefined;
        if (variable) b.emit({ kind: 'let', variable, value: constant(variable.type, 0) });
        this.laneLoops.simple(node, variable);
      }
    }
  }

  private assigned(node: StatementOf<'assign'>): Expression {
    const { values } = this;
    const variable = values.variable(node.variable);
    if (variable.type.lanes === 1) {
      // A variable of the thread is given only values that the whole group agrees on.
      const seemsToVary = values.strideOf(node.value) === VARYING;
      return seemsToVary ? extract(values.vector(node.value), 0) : values.first(node.value);
    }
    const value = values.vector(node.value);
    const mask = this.divergence.blended.has(node) && this.masks.current;
    return mask ? select(mask, value, read(variable)) : value;
  }

  private jump(node: Jump, isLast: boolean): void {
    if (!this.divergence.divergent.has(node))
      return this.b.emit(
        node.kind === 'return'
          ? { kind: 'break', label: this.done }
          : { kind: node.kind, label: this.labels.get(node.label) ?? node.label },
      );
    this.masks.park(node);
    if (!isLast) this.b.emit(this.masks.top.leave);
  }

  private branch(node: StatementOf<'if'>, isLast: boolean): boolean {
    const { b, values, masks } = this;
    if (values.strideOf(node.condition) === 0) {
      const condition = values.first(node.condition);
      const then = b.nest(() => this.block(node.then, isLast));
      b.emit({
        ...node,
        condition,
        then,
        otherwise: b.nest(() => this.block(node.otherwise, isLast)),
      });
      return false;
    }
    const jump = node.then[0];
    if (jump && isJump(jump) && this.isDivergent(jump) && node.otherwise.length === 0) {
      masks.parkIf(values.vector(node.condition), jump);
      return true;
    }
    const condition = b.share('taken', values.vector(node.condition));
    // Both masks come first, since one side may change what they are made from.
    const sides = [node.then, node.otherwise].map((body, side) => {
      const label = { name: 'branch' };
      const mask = masks.narrowed(side === 0 ? condition : not(condition));
      const frame = body.length ? masks.open({ kind: 'break', label }, undefined, mask) : undefined;
      return { body, label, frame, unlikely: side === 0 && node.unlikely };
    });
    for (const { body, label, frame, unlikely } of sides) {
      if (!frame) continue;
      const then = b.nest(() =>
        this.labelled(label, () => masks.within(frame, () => this.block(body, true))),
      );
      const condition = reduce('any', read(frame.running));
      if (this.context.enabled('flatten') && !unlikely && this.priceOf(body) <= LARGEST_FLATTENED)
        b.emitAll(then);
      else b.emit({ kind: 'if', condition, then, otherwise: [], unlikely });
    }
    return true;
  }

  /** Infinite unless the block is harmless when no lane is running. */
  private priceOf(block: Block): number {
    const ofValue = (node: Expression): number => {
      if (mayTrap(node) || node.kind === 'call') return Infinity;
      const operands = operandsOf(node);
      return operands.reduce((sum, operand) => sum + ofValue(operand), Math.sign(operands.length));
    };
    let price = 0;
    for (const node of block) {
      const isOwn = node.kind === 'assign' && this.values.variable(node.variable) !== node.variable;
      if (node.kind !== 'let' && node.kind !== 'if' && !isOwn && !this.isDivergent(node))
        return Infinity;
      for (const root of expressionsOf(node)) price += ofValue(root);
      for (const inner of blocksOf(node)) price += this.priceOf(inner);
    }
    return price;
  }

  private loop(node: StatementOf<'loop'>): boolean {
    const { b, masks } = this;
    const { label } = node;
    if (isRetryLoop(node)) {
      this.laneLoops.compound(node);
      return false;
    }
    const renamed = this.rename(label);
    const frame = this.frameFor('break', label);
    masks.within(frame, () => {
      // From the second round on, lanes may be missing.
      if (frame || escapesOf([node]).some((jump) => this.divergence.divergent.has(jump)))
        masks.top.full = false;
      const { losses } = masks.top;
      let round: Frame | undefined;
      const body = b.nest(() => {
        round = this.frameFor('continue', label);
        masks.within(round, () => this.block(node.body, round !== undefined));
      });
      const continuing = b.nest(() => {
        if (round) masks.leaveIfEmpty(losses);
        this.block(node.continuing);
      });
      b.emit({ kind: 'loop', label: renamed, body, continuing, span: node.span });
    });
    return frame !== undefined;
  }

  private isDivergent(node: Statement): boolean {
    return isJump(node) && this.divergence.divergent.has(node);
  }

  private rename(label: Label): Label {
    const renamed = { name: label.name };
    this.labels.set(label, renamed);
    return renamed;
  }

  /** A frame is needed only where lanes can take the jump at different times. */
  private frameFor(kind: 'break' | 'continue', label: Label): Frame | undefined {
    if (!this.parkedAt[kind].has(label)) return undefined;
    return this.masks.open({ kind, label: this.labels.get(label)! }, { kind, label });
  }

  private labelled(label: Label, write: () => void): void {
    const body = this.b.nest(write);
    if (jumpsTo(body, 'break', label)) this.b.emit({ kind: 'block', label, body });
    else this.b.emitAll(body);
  }
}
