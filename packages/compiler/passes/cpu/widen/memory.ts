/** Loads and stores, by how the lanes' addresses are spaced. */
import { SCALAR_BYTES } from '../../../../dsl/layout.ts';
import { VARYING, type Stride } from '../../../analysis/stride.ts';
import { indicesOf, mapIndices, resolveAddress } from '../../../ir/address.ts';
import {
  binary,
  compare,
  constant,
  convert,
  extract,
  int,
  lengthOf,
  load,
  not,
  read,
  reduce,
  select,
  shuffle,
} from '../../../ir/expressions.ts';
import type {
  Address,
  Expression,
  ExpressionOf,
  Memory,
  Statement,
  StatementOf,
} from '../../../ir/nodes.ts';
import type { LaneLoops } from './by-lane.ts';
import type { Values } from './values.ts';

export class Accesses {
  /** While nothing has been written yet, the jump that hands all lanes over to the scalar code. */
  giveUp: Statement | undefined;
  /** The accesses that go lane by lane. */
  readonly slow: { kind: 'gather' | 'scatter'; address: Address }[] = [];

  constructor(
    private readonly values: Values,
    private readonly laneLoops: LaneLoops,
    private readonly laneArrays: ReadonlySet<Memory>,
  ) {}

  load({ address, type }: ExpressionOf<'load'>): Expression {
    const { values } = this;
    const { builder: b, masks, context } = values;
    const step = this.stepOf(address);
    const longest = context.enabled('strided')
      ? Math.min(context.nativeLanes, values.lanes) / 2
      : 1;
    const isDense = step !== VARYING && (step === -1 || (step >= 1 && step <= longest));
    if (!isDense || (masks.current && this.hasLanes(address.memory) && step !== 1))
      return this.gather(address);
    if (!masks.current || this.hasLanes(address.memory)) return this.loadSpaced(address, step);

    // Lanes that are not running may read along, as long as they stay inside the memory.
    const inside = this.allInside(address);
    const { giveUp } = this;
    if (giveUp && address.memory.space === 'global') {
      b.emit({ kind: 'if', condition: not(inside), then: [giveUp], otherwise: [], unlikely: true });
      return this.loadSpaced(address, step);
    }
    const result = b.declare(address.memory.name, constant(values.wide(type), 0));
    this.usually(
      inside,
      () => b.assign(result, this.loadSpaced(address, step)),
      () =>
        this.laneLoops.run(indicesOf(address), [result], (indices) => {
          let next = 0;
          return [load(mapIndices(address, () => indices[next++]!))];
        }),
    );
    return read(result);
  }

  store(node: StatementOf<'store'>): void {
    const { values, laneLoops } = this;
    const { builder: b, lanes } = values;
    const { address } = node;
    const mask = values.masks.current;
    const step = this.stepOf(address);
    if (step === 0 && values.strideOf(node.value) === 0)
      return b.store(this.firstOf(address), values.first(node.value));
    if (step === 0 && !mask)
      return b.store(this.firstOf(address), extract(values.vector(node.value), lanes - 1));
    if (step !== 1 && (step !== -1 || this.hasLanes(address.memory))) {
      if (step !== 0) this.slow.push({ kind: 'scatter', address });
      if (mask) return laneLoops.simple(node);
      const scattered = mapIndices(address, (index) => values.cheapest(index));
      return b.store(scattered, values.vector(node.value));
    }

    const value = values.hold(node.value);
    const whole = (vector: Expression): void =>
      step === 1
        ? b.store(this.firstOf(address), vector)
        : b.store({ ...this.firstOf(address), skip: 1 - lanes }, this.reversed(vector));
    const byLane = (): void => laneLoops.simple({ ...node, value });
    if (!mask) return whole(values.vector(value));
    // Writing an old value back would undo what another thread has written since.
    if (address.memory.space === 'global')
      return this.usually(reduce('all', mask), () => whole(values.vector(value)), byLane);
    const blend = (): void =>
      whole(select(mask, values.vector(value), this.loadSpaced(address, step)));
    if (this.hasLanes(address.memory)) blend();
    else this.usually(this.allInside(address), blend, byLane);
  }

  /** The distance between neighbouring lanes' addresses, in scalars. */
  stepOf(address: Address): Stride {
    const { stored, terms } = resolveAddress(address);
    const moving = terms.filter(({ index }) => this.values.strideOf(index) !== 0);
    if (moving.length === 0) return 0;
    const stride = this.values.strideOf(moving[0]!.index);
    if (moving.length > 1 || stride === VARYING) return VARYING;
    return (stride * moving[0]!.stride) / SCALAR_BYTES[stored];
  }

  firstOf(address: Address): Address {
    return mapIndices(address, (index) => this.values.first(index));
  }

  private usually(condition: Expression, then: () => void, otherwise: () => void): void {
    const b = this.values.builder;
    b.emit({
      kind: 'if',
      condition: not(condition),
      then: b.nest(otherwise),
      otherwise: b.nest(then),
      unlikely: true,
    });
  }

  private gather(address: Address): Expression {
    const { values } = this;
    const mask = values.masks.current;
    this.slow.push({ kind: 'gather', address });
    // Some lane is running and has a valid index, so element 0 exists.
    const safe = mapIndices(address, (original) => {
      const index = values.cheapest(original);
      return mask && index.type.lanes > 1 ? select(mask, index, constant(index.type, 0)) : index;
    });
    return load(safe, values.lanes);
  }

  /** Reads every `step`th scalar, touching nothing outside the first and last of them. */
  private loadSpaced(address: Address, step: number): Expression {
    const { builder: b, lanes } = this.values;
    if (step === 1) return load(this.firstOf(address), lanes);
    if (step === -1)
      return this.reversed(load({ ...this.firstOf(address), skip: 1 - lanes }, lanes));
    const start = mapIndices(this.firstOf(address), (index) => b.share('first', index));
    let result = load(start, lanes);
    for (let part = 1; part < step; part++) {
      const skip = Math.min(part * lanes, (step - 1) * (lanes - 1));
      const picks = Array.from({ length: lanes }, (_, lane) => {
        const at = lane * step;
        if (at < part * lanes) return part === 1 ? at : lane;
        return at < skip + lanes ? lanes + at - skip : lane;
      });
      result = shuffle(result, load({ ...start, skip }, lanes), picks);
    }
    return result;
  }

  private reversed(vector: Expression): Expression {
    const { builder: b, lanes } = this.values;
    const shared = b.share('reversed', vector);
    return shuffle(
      shared,
      shared,
      Array.from({ length: lanes }, (_, lane) => lanes - 1 - lane),
    );
  }

  /** Whether every lane, running or not, has a valid index. Exactly one index has a stride. */
  private allInside(address: Address): Expression {
    const { values } = this;
    const term = resolveAddress(address).terms.find(({ index }) => values.strideOf(index) !== 0)!;
    const length = term.length === undefined ? lengthOf(address.memory) : int(term.length);
    const isInside = (lane: number): Expression =>
      compare('lt', convert('u32', values.at(term.index, int(lane))), convert('u32', length));
    return binary('and', isInside(0), isInside(values.lanes - 1));
  }

  /** Whether the memory was laid out with a slot for every lane, next to its neighbours'. */
  private hasLanes(memory: Memory): boolean {
    return memory.kind === 'passed' ? memory.slot.kind === 'scratch' : this.laneArrays.has(memory);
  }
}
