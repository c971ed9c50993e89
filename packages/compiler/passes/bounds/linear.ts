/**
 * An index as seen from an earlier point of the code: `base + Σ factor · moving`, where only the
 * moving values change between there and the access, each within bounds that are known there.
 * The sum is right modulo 2^32, so if its true value is a valid index, the wrapped one is the same.
 */
import type { Counter } from '../../analysis/counters.ts';
import type { Terms } from '../../analysis/terms.ts';
import { mayTrap } from '../../analysis/usage.ts';
import { Builder } from '../../ir/builder.ts';
import { binary, compare, constant, convert, int, read, select } from '../../ir/expressions.ts';
import type { BinaryOp, CompareOp, Expression, Variable } from '../../ir/nodes.ts';
import { mapOperands } from '../../ir/traverse.ts';
import { I64, isIndexType } from '../../ir/types.ts';
import { fold } from '../fold.ts';

/** `i64` bounds that fit in an `i32`, and hold if all `conditions` do. */
export interface Bounds {
  readonly lowest: Expression;
  readonly highest: Expression;
  readonly conditions?: readonly Expression[];
  /** Set if a correct program may well stay clear of the bounds. */
  readonly loose?: boolean;
  /** Set for a work-item's index, which is one value for the whole item, from 0 to 2^31 - 2. */
  readonly isCoordinate?: boolean;
}

export interface Linear {
  readonly moving: ReadonlyMap<Bounds, Expression>;
  readonly base: Expression;
  readonly offset: number;
}

/** An expression, and where it is evaluated, counting statements in the order of the text. */
export interface Placed {
  readonly value: Expression;
  readonly position: number;
}

export interface ActiveCounter extends Counter {
  readonly position: number;
  readonly start: Placed | undefined;
}

/** Of two `i32`s. */
export interface Comparison {
  readonly left: Placed;
  readonly op: CompareOp;
  readonly right: Placed;
}

/** What is known while walking through the code. */
export interface Surroundings {
  readonly terms: Terms;
  readonly declarations: ReadonlyMap<Variable, number>;
  /** Of the variables that are never assigned. `timeless` ones read no variable that is. */
  readonly definitions: ReadonlyMap<Variable, Placed & { readonly timeless: boolean }>;
  /** The counters that are within their bounds here. */
  readonly counters: ReadonlyMap<Variable, ActiveCounter>;
  /** What the branches that lead here have found to hold. */
  readonly path: readonly Comparison[];
  /** The bounds of a value that differs between the work-items that share one test. */
  spanOf(leaf: Expression): Bounds | undefined;
}

const LARGEST = 2 ** 31 - 1;
const NOTHING_MOVES: Linear['moving'] = new Map();

export const wide = (value: Expression): Expression => fold(convert('i64', value), false);

export function arithmetic(op: BinaryOp, left: Expression, right: Expression | number): Expression {
  return fold(binary(op, left, right), false);
}

export class Viewpoint {
  /** Computes, at this point, the values that bounds and factors are made of. */
  readonly builder = new Builder();
  private readonly bound = new Map<Expression, Expression>();
  private readonly values = new Map<Variable | Expression, Expression | undefined>();
  private readonly forms = new Map<Variable, Linear | undefined>();
  private readonly bounds = new Map<object | string, Bounds | undefined>();

  /** `changing` is assigned between here and some access. `isLoop` says that a loop starts here. */
  constructor(
    private readonly around: Surroundings,
    private readonly position: number,
    private readonly changing: ReadonlySet<Variable>,
    private readonly isLoop: boolean,
  ) {}

  /** The same value, computed here. */
  valueOf(root: Expression): Expression | undefined {
    if (mayTrap(root) || root.kind === 'call') return undefined;
    if (!this.isLoop && this.around.spanOf(root)) return undefined;
    if (root.kind === 'read') return this.variableValue(root.variable);
    if (root.kind === 'constant' || root.kind === 'input') return this.around.terms.of(root);
    // `linear` asks about each part of an index again.
    if (this.values.has(root)) return this.values.get(root);
    let isKnown = true;
    const value = mapOperands(root, (operand) => {
      const known = isKnown ? this.valueOf(operand) : undefined;
      isKnown = known !== undefined;
      return known ?? operand;
    });
    const term = isKnown ? this.around.terms.of(value) : undefined;
    this.values.set(root, term);
    return term;
  }

  linear({ value, position }: Placed): Linear | undefined {
    const form = this.takeApart(value, position);
    if (form?.moving.size) return form;
    const base = form ? undefined : this.valueOf(value);
    return base ? { moving: NOTHING_MOVES, base: convert('i32', base), offset: 0 } : form;
  }

  /** Tightens the bounds by tests such as `i < n` that the access is under. */
  narrowed(form: Linear): Linear {
    const moving = new Map<Bounds, Expression>();
    for (const [whole, factor] of form.moving) {
      let bounds = whole;
      for (const comparison of whole.isCoordinate ? this.around.path : []) {
        const limit = this.limitOn(whole, comparison);
        if (!limit) continue;
        const before = bounds;
        const key = [before, comparison].map((part) => this.around.terms.numberOf(part)).join();
        bounds = this.remember(key, () => {
          // Each end is used several times by the next comparison.
          const { lowest, highest } = tightened(before, comparison.op, limit);
          return { lowest: this.share('lowest', lowest), highest: this.share('highest', highest) };
        })!;
      }
      moving.set(bounds, factor);
    }
    return { ...form, moving };
  }

  /** What the comparison compares a coordinate itself with, if it is about that one. */
  private limitOn(coordinate: Bounds, { left, op, right }: Comparison): Expression | undefined {
    const form = op === 'ne' ? undefined : this.linear(left);
    const isOne = (value?: Expression): boolean => value?.kind === 'constant' && value.value === 1;
    if (form?.moving.size !== 1 || !isOne(form.moving.get(coordinate))) return undefined;
    // Any other sum might wrap around, and pass the test from far away.
    const isNear = form.offset <= 1 && form.base.kind === 'constant' && form.base.value === 0;
    const limit = isNear && right.position >= this.position ? this.valueOf(right.value) : undefined;
    return limit && arithmetic('sub', wide(limit), form.offset);
  }

  /** Evaluates equal expressions once. */
  share(name: string, value: Expression): Expression {
    const term = this.around.terms.of(value);
    if (!this.bound.has(term)) this.bound.set(term, this.builder.share(name, term));
    return this.bound.get(term)!;
  }

  private isVisible(variable: Variable): boolean {
    return (this.around.declarations.get(variable) ?? -1) < this.position;
  }

  private variableValue(variable: Variable): Expression | undefined {
    if (this.isVisible(variable)) return this.changing.has(variable) ? undefined : read(variable);
    if (!this.values.has(variable)) {
      const definition = this.around.definitions.get(variable);
      const value = definition && this.valueOf(definition.value);
      this.values.set(variable, value && this.share(variable.name, value));
    }
    return this.values.get(variable);
  }

  private takeApart(node: Expression, position: number): Linear | undefined {
    if (!isIndexType(node.type)) return undefined;
    const part = (value: Expression): Linear | undefined => this.linear({ value, position });
    const span = this.around.spanOf(node);
    // An item makes a loop's test for itself, so there it need not allow for the whole launch.
    if (span && !(this.isLoop && span.isCoordinate)) return moves(span);
    switch (node.kind) {
      case 'constant':
        return { moving: NOTHING_MOVES, base: int(0), offset: Number(node.value) | 0 };
      case 'convert':
        return isIndexType(node.operand.type) ? part(node.operand) : undefined;
      case 'read':
        return this.variableForm(node.variable, position);
      case 'binary':
        break;
      default:
        return undefined;
    }
    const { op } = node;
    if (op !== 'add' && op !== 'sub' && op !== 'mul' && op !== 'shl')
      return this.valueOf(node) ? undefined : moves(this.limitsOf(node));
    const left = part(node.left);
    const right = left && part(node.right);
    if (!left || !right) return undefined;
    if (op === 'add' || op === 'sub')
      return sum(left, op === 'add' ? right : scale(right, int(-1)));
    const factor = fixed(right);
    if (factor) return scale(left, op === 'mul' ? factor : arithmetic('shl', int(1), factor));
    return op === 'mul' && left.moving.size === 0 ? scale(right, fixed(left)!) : undefined;
  }

  private variableForm(variable: Variable, position: number): Linear | undefined {
    const counter = this.around.counters.get(variable);
    if (counter && counter.position >= this.position && position > counter.position)
      return moves(this.remember(counter, () => this.counterBounds(counter)));
    const definition = this.around.definitions.get(variable);
    if (!definition || (this.isVisible(variable) && !definition.timeless)) return undefined;
    if (!this.forms.has(variable)) {
      const form = this.takeApart(definition.value, definition.position);
      this.forms.set(variable, form && this.shared(variable.name, form));
    }
    return this.forms.get(variable);
  }

  /** A variable may be read many times, and its readers too, so its parts are not repeated. */
  private shared(name: string, { moving, base, offset }: Linear): Linear {
    const factors = new Map<Bounds, Expression>();
    moving.forEach((factor, bounds) => factors.set(bounds, this.share(`${name}_step`, factor)));
    return { moving: factors, base: this.share(name, base), offset };
  }

  private remember(key: object | string, find: () => Bounds | undefined): Bounds | undefined {
    if (!this.bounds.has(key)) this.bounds.set(key, find());
    return this.bounds.get(key);
  }

  /** The bounds that a clamp or a mask puts on any value. */
  private limitsOf(node: Expression & { kind: 'binary' }): Bounds | undefined {
    const split = (
      pair: Expression,
    ): { op: BinaryOp; limit: Expression; rest: Expression } | undefined => {
      if (pair.kind !== 'binary') return undefined;
      const right = this.valueOf(pair.right);
      const limit = right ?? this.valueOf(pair.left);
      return limit && { op: pair.op, limit, rest: right ? pair.left : pair.right };
    };
    const outer = node.type.scalar === 'i32' ? split(node) : undefined;
    if (!outer) return undefined;
    const { terms, definitions } = this.around;
    const limit = wide(outer.limit);
    if (outer.op === 'and') {
      const conditions = [fold(compare('ge', limit, 0), false)];
      return { lowest: constant(I64, 0), highest: limit, conditions, loose: true };
    }
    const definition =
      outer.rest.kind === 'read' ? definitions.get(outer.rest.variable) : undefined;
    const isCurrent = definition && (definition.timeless || definition.position >= this.position);
    const inner = split(isCurrent ? definition.value : outer.rest);
    const ops = `${outer.op} ${inner?.op}`;
    if (!inner || (ops !== 'min max' && ops !== 'max min')) return undefined;
    const other = arithmetic(outer.op, limit, wide(inner.limit));
    const [lowest, highest] = outer.op === 'min' ? [other, limit] : [limit, other];
    const key = [lowest, highest].map((end) => terms.numberOf(terms.of(end))).join();
    return this.remember(key, () => ({ lowest, highest }));
  }

  private counterBounds(counter: ActiveCounter): Bounds | undefined {
    const isOwn = this.isLoop && counter.position === this.position;
    const isCurrent = counter.start && counter.start.position >= this.position;
    const startsAt = isOwn
      ? read(counter.variable)
      : isCurrent || counter.start?.value.kind === 'constant'
        ? this.valueOf(counter.start!.value)
        : undefined;
    const bound = this.valueOf(counter.bound);
    const stepValue = this.valueOf(counter.step);
    if (!startsAt || !bound || !stepValue) return undefined;

    const { test } = counter;
    const rises = test === 'lt' || test === 'le';
    const start = wide(startsAt);
    const step = wide(fold(convert('i32', stepValue), false));
    let last = arithmetic('add', wide(bound), { lt: -1, le: 0, gt: 1, ge: 0 }[test]);
    const isSigned = bound.type.scalar === 'i32';
    const size = step.kind === 'constant' ? Math.abs(Number(step.value)) : undefined;
    const conditions = [compare(rises ? 'ge' : 'le', step, 0)];
    // Stepping past the bound must not wrap around.
    if (!isSigned || size !== 1 || test === 'le' || test === 'ge') {
      const past = arithmetic('add', last, step);
      conditions.push(
        rises ? compare('le', past, LARGEST) : compare('ge', past, isSigned ? ~LARGEST : 0),
      );
    }
    if (!isSigned) conditions.push(compare('le', start, LARGEST));
    if (size !== undefined && size > 1) {
      const beyond = arithmetic('rawRem', arithmetic('sub', last, start), size);
      last = arithmetic('sub', last, beyond);
    }
    return {
      lowest: rises ? start : last,
      highest: rises ? last : start,
      conditions: conditions.map((condition) => fold(condition, false)),
      loose: size === undefined,
    };
  }
}

function tightened(bounds: Bounds, op: CompareOp, limit: Expression): Bounds {
  let { lowest, highest } = bounds;
  if (op !== 'lt' && op !== 'le')
    lowest = arithmetic(
      'min',
      arithmetic('max', lowest, arithmetic('add', limit, op === 'gt' ? 1 : 0)),
      highest,
    );
  if (op !== 'gt' && op !== 'ge')
    highest = arithmetic(
      'max',
      arithmetic('min', highest, arithmetic('sub', limit, op === 'lt' ? 1 : 0)),
      lowest,
    );
  return { lowest, highest };
}

function moves(bounds: Bounds | undefined): Linear | undefined {
  return bounds && { moving: new Map([[bounds, int(1)]]), base: int(0), offset: 0 };
}

function fixed({ moving, base, offset }: Linear): Expression | undefined {
  return moving.size ? undefined : arithmetic('add', base, offset);
}

function sum(left: Linear, right: Linear): Linear {
  let moving = left.moving.size ? left.moving : right.moving;
  if (left.moving.size && right.moving.size) {
    const both = new Map(left.moving);
    for (const [bounds, factor] of right.moving)
      both.set(bounds, arithmetic('add', both.get(bounds) ?? int(0), factor));
    moving = both;
  }
  const base = arithmetic('add', left.base, right.base);
  return { moving, base, offset: (left.offset + right.offset) | 0 };
}

function scale(form: Linear, by: Expression): Linear {
  const moving = new Map<Bounds, Expression>();
  form.moving.forEach((factor, bounds) => moving.set(bounds, arithmetic('mul', factor, by)));
  if (by.kind !== 'constant')
    return {
      moving,
      base: arithmetic('mul', arithmetic('add', form.base, form.offset), by),
      offset: 0,
    };
  const offset = Math.imul(form.offset, Number(by.value));
  return { moving, base: arithmetic('mul', form.base, by), offset };
}

/** The least or greatest that a form's moving values and base can add up to, as an `i64`. */
export function extremeOf({ moving, base }: Linear, end: 'lowest' | 'highest'): Expression {
  let total = wide(base);
  for (const [bounds, factor] of moving) {
    const opposite = bounds[end === 'lowest' ? 'highest' : 'lowest'];
    const isNegative = fold(compare('lt', factor, 0), false);
    const value = fold(select(isNegative, opposite, bounds[end]), false);
    total = arithmetic('add', total, arithmetic('mul', value, wide(factor)));
  }
  return total;
}
