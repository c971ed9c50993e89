/** Constructors that work out each expression's type. */
import { isFloat, roundFloat, wrapInteger } from '../../dsl/conversion.ts';
import type { Axis, ValueSlot } from '../../dsl/format.ts';
import { resolveAddress } from './address.ts';
import type {
  Address,
  BinaryOp,
  CompareOp,
  Expression,
  ExpressionOf,
  IdKind,
  Literal,
  Memory,
  Variable,
} from './nodes.ts';
import { BOOLEAN, I32, loadedKind, valueType, type ValueKind, type ValueType } from './types.ts';

/** Rounds or wraps `value` to `type`. For an integer type it must be whole. */
export function constant(type: ValueType, value: Literal): Expression {
  const { scalar } = type;
  if (scalar === 'boolean') return { kind: 'constant', type, value: Boolean(value) };
  const number = typeof value === 'boolean' ? Number(value) : value;
  if (isFloat(scalar)) return { kind: 'constant', type, value: roundFloat(scalar, number) };
  if (scalar === 'i32' && typeof number === 'number')
    return { kind: 'constant', type, value: number | 0 };
  return { kind: 'constant', type, value: wrapInteger(scalar, BigInt(number)) };
}

export const TRUE = constant(BOOLEAN, true);
export const FALSE = constant(BOOLEAN, false);

export function int(value: number): Expression {
  return constant(I32, value);
}

export function read(variable: Variable): Expression {
  return { kind: 'read', type: variable.type, variable };
}

export function input(name: string, slot: ValueSlot, type: ValueType = I32): Expression {
  return { kind: 'input', type, name, slot };
}

export const AXES: readonly Axis[] = [0, 1, 2];

/** The launch's range, offset or group size along one axis. */
export function launchInput(kind: 'range' | 'offset' | 'group', axis: Axis): Expression {
  return input(`${kind}_${'xyz'[axis]}`, { kind, axis });
}

export function workItemId(id: IdKind, axis: Axis): ExpressionOf<'id'> {
  return { kind: 'id', type: I32, id, axis };
}

export function threadId(id: IdKind, axis: Axis): Expression {
  return { kind: 'thread', type: I32, id, axis };
}

/** The number of elements of a parameter, declared memory or table. */
export function lengthOf(memory: Memory): Expression {
  if (memory.kind === 'declared') return int(memory.length);
  if (memory.kind === 'table') return int(memory.values.length);
  if (memory.slot.kind !== 'memory') throw new Error(`${memory.name} has no length.`);
  return input(`${memory.name}_length`, { kind: 'length', param: memory.slot.param });
}

export function load(address: Address, lanes = 1): Expression {
  return {
    kind: 'load',
    type: valueType(loadedKind(resolveAddress(address).stored), lanes),
    address,
  };
}

export function unary(op: 'neg' | 'not', operand: Expression): Expression {
  return { kind: 'unary', type: operand.type, op, operand };
}

export function not(operand: Expression): Expression {
  return operand.kind === 'unary' && operand.op === 'not' ? operand.operand : unary('not', operand);
}

/** A literal on the right takes the type of the left. */
export function binary(op: BinaryOp, left: Expression, right: Expression | Literal): Expression {
  return { kind: 'binary', type: left.type, op, left, right: like(left, right) };
}

/** Arithmetic that is known not to wrap. */
export function exactly(op: BinaryOp, left: Expression, right: Expression): Expression {
  return { kind: 'binary', type: left.type, op, left, right, exact: true };
}

/** Drops the proof that the node does not wrap, which holds only where and for whom it was made. */
export function inexact(node: Expression): Expression {
  return node.kind === 'binary' && node.exact ? binary(node.op, node.left, node.right) : node;
}

export function compare(op: CompareOp, left: Expression, right: Expression | Literal): Expression {
  const type = valueType('boolean', left.type.lanes);
  return { kind: 'compare', type, op, left, right: like(left, right) };
}

function like(model: Expression, value: Expression | Literal): Expression {
  return typeof value === 'object' ? value : constant(model.type, value);
}

export function select(
  condition: Expression,
  whenTrue: Expression,
  whenFalse: Expression,
): Expression {
  return { kind: 'select', type: whenTrue.type, condition, whenTrue, whenFalse };
}

export function convert(to: ValueKind, operand: Expression): Expression {
  if (operand.type.scalar === to) return operand;
  return { kind: 'convert', type: valueType(to, operand.type.lanes), operand };
}

export function bitcast(to: ValueKind, operand: Expression): Expression {
  if (operand.type.scalar === to) return operand;
  return { kind: 'bitcast', type: valueType(to, operand.type.lanes), operand };
}

/** The result has the first argument's kind unless `result` says otherwise. */
export function call(name: string, args: readonly Expression[], result?: ValueKind): Expression {
  const { scalar, lanes } = args[0]!.type;
  return { kind: 'call', type: valueType(result ?? scalar, lanes), name, args };
}

export function splat(operand: Expression, lanes: number): Expression {
  if (operand.type.lanes === lanes) return operand;
  const type = valueType(operand.type.scalar, lanes);
  return operand.kind === 'constant'
    ? { kind: 'constant', type, value: operand.value }
    : { kind: 'splat', type, operand };
}

export function pack(args: readonly Expression[]): Expression {
  return { kind: 'pack', type: valueType(args[0]!.type.scalar, args.length), args };
}

export function extract(operand: Expression, lane: number): Expression {
  return { kind: 'extract', type: valueType(operand.type.scalar), operand, lane };
}

export function shuffle(left: Expression, right: Expression, picks: readonly number[]): Expression {
  return { kind: 'shuffle', type: left.type, left, right, picks };
}

export function reduce(op: 'any' | 'all', operand: Expression): Expression {
  return operand.type.lanes === 1 ? operand : { kind: 'reduce', type: BOOLEAN, op, operand };
}
