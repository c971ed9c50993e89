/** Merges the values of paths that part at run time. */
import { constant, int, read } from '../../../compiler/ir/expressions.ts';
import type { Expression, Statement } from '../../../compiler/ir/nodes.ts';
import { blocksOf, someExpression } from '../../../compiler/ir/traverse.ts';
import { isFloat } from '../../../dsl/conversion.ts';
import { BUILD_TIME, type Context } from '../context.ts';
import { newList, newStruct } from './aggregates.ts';
import { compare, select } from './folded.ts';
import { componentSuffix, hold, holdExpression, shareExpression } from './holding.ts';
import { member, ownKeys } from './members.ts';
import {
  asIndex,
  convertAndFill,
  isBoolean,
  isWide,
  widthOfValue,
  type NumberValue,
} from './numbers.ts';
import { unsignedFlag } from './places.ts';
import { extend, numberShape, Shape, type NumberShape } from './shapes.ts';
import { isText } from './text.ts';
import { isNullish, isNumber, known, numericOf, UNDEFINED } from './value.ts';
import type { Numeric, Value } from './value.ts';

/** One path, and the value that it ends with. */
export interface Arm {
  readonly statements: Statement[];
  readonly value: Value;
  /** Set when the last statement is the jump that ends the path. */
  readonly jumps?: boolean;
}

/** Adds what `action` emits to the end of a path. */
function inArm<T>(cx: Context, { statements, jumps }: Arm, action: () => T): T {
  const jump = jumps ? statements.pop() : undefined;
  const outer = cx.builder.statements;
  cx.builder.statements = statements;
  try {
    return action();
  } finally {
    cx.builder.statements = outer;
    if (jump) statements.push(jump);
  }
}

type Joined = NumberShape & Pick<Numeric, 'follows'>;

function commonShape(cx: Context, values: readonly NumberValue[]): Joined {
  const shape = (cx.visit('join').shape ??= new Shape());
  // Unlike a variable's, this type owes nothing to earlier runs.
  const fresh = Object.assign(new Shape(), { site: shape.site });
  for (const value of values) extend(cx, fresh, value, 'This');
  // Only a variable, which may be counted down, has a reason to make a half signed.
  fresh.either &&= 'u32';
  return cx.hurried ? { ...numberShape(fresh), follows: fresh } : numberShape(fresh);
}

/** The components of a number as `shape`, then its flag if it needs one. */
function flatten(cx: Context, value: NumberValue, shape: NumberShape): Expression[] {
  const { components } = convertAndFill(cx, value, shape);
  return shape.mixed ? [...components, unsignedFlag(value, shape.scalar)] : [...components];
}

function unflatten(
  parts: readonly Expression[],
  { scalar, width, weak, whole, follows }: Joined,
): Numeric {
  const rounded = isFloat(scalar) ? whole : undefined;
  return numericOf(scalar, parts.slice(0, width), weak, rounded, parts[width], follows);
}

/** Gives a literal the type that it would have if a run-time choice between the two had joined them. */
export function typedBeside(cx: Context, value: Value, other: Value): Value {
  if (value.kind !== 'static' || other.kind !== 'numeric' || isBoolean(other)) return value;
  const isAlike = typeof value.value === (isWide(other.scalar) ? 'bigint' : 'number');
  if (!isAlike || other.components.length > 1) return value;
  const shape = commonShape(cx, [value, other]);
  return unflatten(flatten(cx, value, shape), shape);
}

/** A variable that each path sets to its own expression. */
function joinExpressions(
  cx: Context,
  name: string,
  arms: readonly Arm[],
  values: readonly Expression[],
): Expression {
  const start = values.find(({ kind }) => kind === 'constant') ?? constant(values[0]!.type, 0);
  const variable = cx.builder.declare(name, start);
  arms.forEach((arm, at) => {
    if (values[at] !== start) inArm(cx, arm, () => cx.builder.assign(variable, values[at]!));
  });
  return read(variable);
}

function joinNumbers(cx: Context, name: string, arms: readonly Arm[]): Value {
  const values = arms.map((arm) => arm.value).filter(isNumber);
  const shape = commonShape(cx, values);
  const rows = arms.map((arm, at) => inArm(cx, arm, () => flatten(cx, values[at]!, shape)));
  const parts = rows[0]!.map((_, position) => {
    const suffix = position < shape.width ? componentSuffix(position, shape.width) : '_unsigned';
    return joinExpressions(
      cx,
      name + suffix,
      arms,
      rows.map((row) => row[position]!),
    );
  });
  return unflatten(parts, shape);
}

/** Equal for values that can be merged into one. */
function groupKey(cx: Context, value: Value, start: number): unknown {
  if (isText(value)) cx.fail('string', 'This would choose a string at run time.');
  if (isNumber(value)) return isBoolean(value) ? 'boolean' : widthOfValue(value);
  if (value.kind === 'static') return value.value;
  if (value.kind !== 'struct' && value.kind !== 'list') return value;
  // Nothing else refers to an object that was made on the path, so a copy will do.
  const isFresh =
    value.identity.born.time > start && value.identity.born.region.start !== BUILD_TIME;
  return isFresh ? `${value.kind} ${ownKeys(cx, value).toSorted().join()}` : value.identity;
}

/** Gives the merged value. Objects read the joined variables, so they are made after the paths. */
type Merged = () => Value;

function joinGroup(cx: Context, name: string, arms: readonly Arm[], start: number): Merged {
  const first = arms[0]!.value;
  const isSame = ({ value }: Arm): boolean =>
    value.kind === 'static' && first.kind === 'static' && Object.is(value.value, first.value);
  if (arms.every(isSame)) return () => first;
  if (typeof groupKey(cx, first, start) !== 'string' || !('identity' in first)) {
    const value = isNumber(first)
      ? joinNumbers(cx, name, arms)
      : inArm(cx, arms[0]!, () => hold(cx, name, first));
    return () => value;
  }
  const outer = cx.enter(cx.node);
  const parts = ownKeys(cx, first).map((key) => {
    const paths = arms.map((arm) => ({
      ...arm,
      value: inArm(cx, arm, () => member(cx, arm.value, known(key))),
    }));
    return [String(key), prepare(cx, `${name}_${key}`, paths, start)] as const;
  });
  cx.leave(outer);
  return () => {
    const entries = parts.map(([key, merged]) => [key, merged()] as const);
    const values = entries.map(([, value]) => value);
    const merged =
      first.kind === 'list' ? newList(cx, name, values) : newStruct(cx, name, new Map(entries));
    return arms.every(({ value }) => 'view' in value && value.view === first.view)
      ? { ...merged, view: first.view }
      : merged;
  };
}

function prepare(cx: Context, name: string, arms: readonly Arm[], start: number): Merged {
  const groups = new Map<unknown, Arm[]>();
  for (const arm of arms) {
    const key = arm.value.kind === 'place' ? arm : groupKey(cx, arm.value, start);
    if (!groups.get(key)?.push(arm)) groups.set(key, [arm]);
  }
  const grouped = [...groups.values()];
  const options = grouped.map((group) => joinGroup(cx, name, group, start));
  if (options.length <= 1) return options[0] ?? (() => UNDEFINED);
  const positions = grouped.flatMap((group, position) => group.map(() => int(position)));
  const selector = joinExpressions(cx, `${name}_choice`, grouped.flat(), positions);
  return () => ({ kind: 'choice', selector, options: options.map((merged) => merged()) });
}

/** Emits `statement`, which holds the paths, and gives their value. They began at the time `start`. */
export function join(
  cx: Context,
  name: string,
  arms: readonly Arm[],
  start: number,
  statement: Statement,
): Value {
  const merged = prepare(cx, name, arms, start);
  if (blocksOf(statement).some((block) => block.length > 0)) cx.builder.emit(statement);
  return merged();
}

const MOST_SPECULATED = 12;
const SINGLE_INSTRUCTIONS = new Set(['fabs', 'copysign', 'floor', 'ceil', 'trunc', 'rint', 'sqrt']);

/** Whether a path costs little and does no harm when JavaScript would have skipped it. */
function canSpeculate({ statements, value }: Arm): boolean {
  const isCheap = (root: Expression): boolean =>
    !someExpression(
      root,
      (node) =>
        node.kind === 'load' || (node.kind === 'call' && !SINGLE_INSTRUCTIONS.has(node.name)),
    );
  return (
    isNumber(value) &&
    (value.kind === 'static' || value.components.every(isCheap)) &&
    statements.length <= MOST_SPECULATED &&
    statements.every((node) => node.kind === 'let' && isCheap(node.value))
  );
}

/** `condition ? whenTrue() : whenFalse()`, evaluating only what JavaScript would. */
export function branch(
  cx: Context,
  condition: Expression,
  whenTrue: () => Value,
  whenFalse: () => Value,
): Value {
  if (condition.kind === 'constant') return condition.value ? whenTrue() : whenFalse();
  const start = ++cx.clock;
  const region = { branch: { condition } };
  const [yes, no] = [whenTrue, whenFalse].map((evaluate): Arm => {
    let value: Value = UNDEFINED;
    const statements = cx.nest(region, () => (value = evaluate()));
    return { statements, value };
  }) as [Arm, Arm]; // Mapping a pair gives a pair.
  const [a, b] = [yes.value, no.value];
  const areAlike = isNumber(a) && isNumber(b) && groupKey(cx, a, start) === groupKey(cx, b, start);
  if (areAlike && canSpeculate(yes) && canSpeculate(no)) {
    cx.builder.emitAll([...yes.statements, ...no.statements]);
    const shape = commonShape(cx, [a, b]);
    const [left, right] = [flatten(cx, a, shape), flatten(cx, b, shape)];
    const test = left.length > 1 ? shareExpression(cx, 'condition', condition) : condition;
    return unflatten(
      left.map((part, at) => select(test, part, right[at]!)),
      shape,
    );
  }
  const statement = {
    kind: 'if',
    condition,
    then: yes.statements,
    otherwise: no.statements,
  } as const;
  return join(cx, 'chosen', [yes, no], start, statement);
}

/** Applies `action` to whichever option a choice holds. Its other inputs must be held. */
export function dispatch(cx: Context, value: Value, action: (option: Value) => Value): Value {
  if (value.kind !== 'choice') return action(value);
  const { selector, options } = value;
  const among = (from: number, to: number): Value => {
    cx.spend(1);
    if (to - from === 1) return dispatch(cx, options[from]!, action);
    const middle = (from + to) >> 1;
    return branch(
      cx,
      compare('lt', selector, middle),
      () => among(from, middle),
      () => among(middle, to),
    );
  };
  return among(0, options.length);
}

/** What a value can be, through any choices inside choices. */
export function optionsOf(cx: Context, value: Value): readonly Value[] {
  if (value.kind !== 'choice') return [value];
  cx.spend(value.options.length);
  return value.options.flatMap((option) => optionsOf(cx, option));
}

/** The position of what a value is among its `optionsOf`. */
function positionOf(cx: Context, value: Value): Value {
  let count = 0;
  return dispatch(cx, value, () => known(count++));
}

/** A value that is used where JavaScript needs one. If it is missing at run time, the launch fails. */
export function present(cx: Context, value: Value): Value {
  if (value.kind !== 'choice') return value;
  const isNested = value.options.some(({ kind }) => kind === 'choice');
  const all = isNested ? optionsOf(cx, value) : [];
  if (all.some(isNullish)) {
    const selector = holdExpression(cx, 'choice', asIndex(cx, positionOf(cx, value)));
    return present(cx, { kind: 'choice', selector, options: all });
  }
  const { selector } = value;
  const stand = value.options.find((option) => !isNullish(option));
  if (!stand) return value.options[0]!;
  value.options.forEach((option, position) => {
    if (!isNullish(option) || !cx.checked) return;
    const condition = compare('ne', selector, position);
    cx.builder.emit({
      kind: 'assert',
      condition,
      message: 'This value is missing.',
      span: cx.span,
    });
  });
  const options = value.options.map((option) => (isNullish(option) ? stand : option));
  if (options.every((option) => option === stand)) return present(cx, stand);
  const isPlain = (option: Value): boolean => option.kind === 'choice' || isNumber(option);
  if (!options.some(isPlain)) return { ...value, options };
  return dispatch(cx, { ...value, options }, (option) => (isNullish(option) ? stand : option));
}
