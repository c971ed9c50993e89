/** What no vector instruction does is done in a loop over the running lanes. */
import { VARYING } from '../../../analysis/stride.ts';
import { usageOf } from '../../../analysis/usage.ts';
import { addressOf } from '../../../ir/address.ts';
import { Cloner } from '../../../ir/clone.ts';
import { binary, compare, convert, int, load, read } from '../../../ir/expressions.ts';
import type { Expression, Label, Memory, Statement, Variable } from '../../../ir/nodes.ts';
import { expressionsOf, mapExpressions } from '../../../ir/traverse.ts';
import type { ValueKind } from '../../../ir/types.ts';
import { privateArray } from '../private-arrays.ts';
import type { Values } from './values.ts';

/** Gives one lane's value. */
type Picker = (lane: Expression) => Expression;

export class LaneLoops {
  /** The loops written so far, with the number of lanes that each is likely to visit. */
  readonly rounds = new Map<Label, number>();
  /** Lanes are picked through these arrays. Such loops never nest, so they all share them. */
  private readonly arrays = new Map<ValueKind, Memory[]>();
  private taken = new Map<ValueKind, number>();

  constructor(private readonly values: Values) {}

  /**
   * Runs `write` for each running lane, with that lane of each of the scalar code's `inputs`. What
   * it returns goes to that lane of each of `outputs`, which are variables of the widened code.
   */
  run(
    inputs: readonly Expression[],
    outputs: readonly Variable[],
    write: (scalars: readonly Expression[], lane: Expression) => readonly Expression[],
  ): void {
    const { values } = this;
    const { builder: b, lanes } = values;
    // Widening an input may run a loop of its own, so no array is filled before all are known.
    const vectors = inputs.map((input) =>
      values.strideOf(input) === VARYING ? b.share('lanes', values.vector(input)) : undefined,
    );
    this.taken = new Map();
    const pickers = vectors.map((vector, at): Picker => {
      if (!vector) return (lane) => values.at(inputs[at]!, lane);
      const array = this.spill(vector);
      return (lane) => fetch(array, vector.type.scalar, lane, 1);
    });
    const results = outputs.map((output) => this.spill(read(output)));
    const mask = values.masks.current && this.spill(values.masks.current);
    const work = (lane: Expression): void =>
      write(
        pickers.map((pick) => pick(lane)),
        lane,
      ).forEach((value, at) => b.store(addressOf(results[at]!, lane), storable(value)));
    if (!mask) this.everyLane(work);
    // Where vectors are wide, a C compiler makes a masked instruction of such a loop.
    else if (values.context.nativeLanes > 4)
      this.everyLane((lane) => b.if(fetch(mask, 'boolean', lane, 1), () => work(lane)));
    else this.withoutGuessing(mask, work);
    outputs.forEach((output, at) =>
      b.assign(output, fetch(results[at]!, output.type.scalar, int(0), lanes)),
    );
  }

  /** Runs a statement that holds no blocks, after working out its operands for all lanes. */
  simple(node: Statement, output?: Variable): void {
    this.run(expressionsOf(node), output ? [output] : [], (scalars) => {
      let next = 0;
      const scalar = mapExpressions(node, () => scalars[next++]!);
      const result = scalar.kind === 'atomic' && scalar.result && { ...scalar.result };
      this.values.builder.emit(result ? { ...scalar, result } : scalar);
      return result ? [read(result)] : [];
    });
  }

  /** Runs a statement that nothing jumps out of, and that writes no private array, as scalar code. */
  compound(node: Statement): void {
    const { values } = this;
    const b = values.builder;
    const { free, assigned } = usageOf([node]);
    const changed = free.filter((variable) => assigned.has(variable));
    const varying = changed.filter((variable) => values.strideOf(read(variable)) === VARYING);
    const finals = new Map(
      changed
        .filter((variable) => !varying.includes(variable))
        .map((variable) => [variable, b.declare(variable.name, read(values.variable(variable)))]),
    );
    const outputs = varying.map((variable) => values.variable(variable));
    this.run(free.map(read), outputs, (scalars, lane) => {
      const own = new Map(
        free.map((variable, at) => [variable, b.declare(variable.name, scalars[at]!)]),
      );
      b.emitAll(new Cloner(own).block([node]));
      for (const [variable, final] of finals) {
        const ahead = binary('mul', lane, values.strideOf(read(variable)) as number);
        const value = read(own.get(variable)!);
        const isUniform = values.strideOf(read(variable)) === 0;
        b.assign(
          final,
          isUniform ? value : binary('sub', value, convert(value.type.scalar, ahead)),
        );
      }
      return varying.map((variable) => read(own.get(variable)!));
    });
    for (const [variable, final] of finals) b.assign(values.variable(variable), read(final));
  }

  private everyLane(work: (lane: Expression) => void): void {
    const { builder, lanes } = this.values;
    builder.count('lane', int(0), int(lanes), (lane, label) => {
      this.rounds.set(label, lanes);
      work(lane);
    });
  }

  /** A branch for each lane would often be mispredicted, so the running lanes are listed first. */
  private withoutGuessing(mask: Memory, work: (lane: Expression) => void): void {
    const { builder: b, lanes } = this.values;
    const count = b.declare('count', int(0));
    this.everyLane((lane) => {
      const isRunning = b.bind('is_running', load(addressOf(mask, lane)));
      b.store(addressOf(mask, read(count)), lane);
      b.assign(count, binary('add', read(count), isRunning));
    });
    b.count('turn', int(0), read(count), (turn, label) => {
      this.rounds.set(label, lanes / 2);
      work(b.bind('lane', load(addressOf(mask, turn))));
    });
  }

  private spill(vector: Expression): Memory {
    const value = storable(vector);
    const { scalar, lanes } = value.type;
    const position = this.taken.get(scalar) ?? 0;
    this.taken.set(scalar, position + 1);
    const arrays = this.arrays.get(scalar) ?? [];
    this.arrays.set(scalar, arrays);
    const array = (arrays[position] ??= privateArray(`lanes_${scalar}`, scalar, lanes));
    this.values.builder.store(addressOf(array, int(0)), value);
    return array;
  }
}

/** A mask is as wide as an `i32`, so it is stored as one. */
function storable(value: Expression): Expression {
  return value.type.scalar === 'boolean' ? convert('i32', value) : value;
}

function fetch(array: Memory, kind: ValueKind, index: Expression, lanes: number): Expression {
  const value = load(addressOf(array, index), lanes);
  return kind === 'boolean' ? compare('ne', value, 0) : value;
}
