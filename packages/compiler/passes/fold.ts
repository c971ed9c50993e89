/** Local rewrites of one expression whose operands are already folded. None changes a result. */
import { isFloat, isInteger, isSigned } from '../../dsl/conversion.ts';
import { binary, bitcast, compare, constant, convert, not, splat } from '../ir/expressions.ts';
import type { CompareOp, Expression, ExpressionOf, Literal } from '../ir/nodes.ts';
import { hasSourceLoad } from '../ir/queries.ts';
import { bitsOf } from '../ir/types.ts';
import {
  COMPARISONS,
  evaluateBinary,
  evaluateBitcast,
  evaluateCall,
  evaluateConvert,
  evaluateUnary,
} from './evaluate.ts';

export const NEGATED: Record<CompareOp, CompareOp> = {
  eq: 'ne',
  ne: 'eq',
  lt: 'ge',
  ge: 'lt',
  gt: 'le',
  le: 'gt',
};

function literalOf(node: Expression): Literal | undefined {
  return node.kind === 'constant' ? node.value : undefined;
}

function canDrop(node: Expression, keepLoads: boolean): boolean {
  return !keepLoads || !hasSourceLoad(node);
}

/** With `keepLoads`, a load that has yet to get its check is never dropped. */
export function fold(node: Expression, keepLoads: boolean): Expression {
  switch (node.kind) {
    case 'binary':
      return foldBinary(node, keepLoads);
    case 'compare': {
      const left = literalOf(node.left);
      const right = literalOf(node.right);
      if (left === undefined && right === undefined) return node;
      if (left === undefined || right === undefined) return foldSignTest(node, keepLoads);
      return constant(node.type, COMPARISONS[node.op](left, right));
    }
    case 'convert':
      return foldConvert(node);
    case 'unary': {
      const { operand } = node;
      if (operand.kind === 'constant') return evaluateUnary(node.op, node.type, operand.value);
      return operand.kind === 'unary' && operand.op === node.op ? operand.operand : node;
    }
    case 'select': {
      const condition = literalOf(node.condition);
      if (condition === undefined) return node;
      if (!canDrop(condition ? node.whenFalse : node.whenTrue, keepLoads)) return node;
      return condition ? node.whenTrue : node.whenFalse;
    }
    case 'bitcast': {
      const { operand } = node;
      if (operand.kind === 'bitcast') return bitcast(node.type.scalar, operand.operand);
      if (operand.kind !== 'constant') return node;
      return evaluateBitcast(node.type, operand.type.scalar, operand.value) ?? node;
    }
    case 'call': {
      const [first] = node.args;
      return (
        (first?.kind === 'constant' && evaluateCall(node.name, node.type, first.value)) || node
      );
    }
    case 'load': {
      const { memory, index } = node.address;
      if (memory.kind !== 'table' || index.kind !== 'constant' || node.type.lanes > 1) return node;
      const value = memory.values[Number(index.value)];
      return value === undefined ? node : constant(node.type, value);
    }
    case 'splat':
      return node.operand.kind === 'constant' ? splat(node.operand, node.type.lanes) : node;
    case 'extract': {
      const { operand } = node;
      if (operand.kind === 'constant') return constant(node.type, operand.value);
      if (operand.kind === 'splat') return operand.operand;
      return operand.kind === 'pack' ? operand.args[node.lane]! : node;
    }
    case 'reduce':
      if (node.operand.kind === 'constant') return constant(node.type, node.operand.value);
      return node.operand.kind === 'splat' ? node.operand.operand : node;
    default:
      return node;
  }
}

/** The opposite condition, as a comparison where NaN does not forbid that. */
export function negate(condition: Expression): Expression {
  if (condition.kind !== 'compare') return not(condition);
  const { op, left, right } = condition;
  const ordered = op !== 'eq' && op !== 'ne';
  return ordered && isFloat(left.type.scalar) ? not(condition) : compare(NEGATED[op], left, right);
}

/** No unsigned number is below zero. */
function foldSignTest(node: ExpressionOf<'compare'>, keepLoads: boolean): Expression {
  const { op, left, right } = node;
  if (op === 'eq' || op === 'ne' || !isInteger(left.type.scalar) || isSigned(left.type.scalar))
    return node;
  const [value, bound] = op === 'lt' || op === 'ge' ? [left, right] : [right, left];
  const isZero = Number(literalOf(bound)) === 0;
  return isZero && canDrop(value, keepLoads)
    ? constant(node.type, op === 'ge' || op === 'le')
    : node;
}

function foldConvert(node: ExpressionOf<'convert'>): Expression {
  const { operand, type } = node;
  const from = operand.type.scalar;
  if (operand.kind === 'constant') return evaluateConvert(type, from, operand.value);
  if (operand.kind !== 'convert') return node;
  // A round trip through an integer at least as wide loses nothing.
  const first = operand.operand.type.scalar;
  const integers = isInteger(first) && isInteger(from) && isInteger(type.scalar);
  return integers && bitsOf(from) >= bitsOf(type.scalar)
    ? convert(type.scalar, operand.operand)
    : node;
}

function foldBinary(node: ExpressionOf<'binary'>, keepLoads: boolean): Expression {
  const leftValue = literalOf(node.left);
  const rightValue = literalOf(node.right);
  if (leftValue === undefined && rightValue === undefined) return node;
  const { op, type } = node;
  if (leftValue !== undefined && rightValue !== undefined)
    return evaluateBinary(op, type, leftValue, rightValue);
  const commutes = op === 'add' || op === 'mul' || op === 'and' || op === 'or' || op === 'xor';
  const value = rightValue ?? (commutes ? leftValue : undefined);
  if (value === undefined) return node;
  const other = rightValue === undefined ? node.right : node.left;
  const number = Number(value);
  if (number === 1 && (op === 'mul' || op === 'div' || op === 'rawDiv')) return other;
  if (isFloat(type.scalar)) return node;
  if (number === 0) {
    if (op === 'mul' || op === 'and') return canDrop(other, keepLoads) ? constant(type, 0) : node;
    if (commutes || op === 'sub' || op === 'shl' || op === 'shr') return other;
  }
  if (value === true) {
    if (op === 'or') return canDrop(other, keepLoads) ? constant(type, true) : node;
    return op === 'and' ? other : not(other);
  }
  if (
    op === 'add' &&
    other.kind === 'binary' &&
    other.op === 'add' &&
    other.right.kind === 'constant'
  ) {
    // `exact` is lost, since the constants' own sum may wrap.
    const sum = evaluateBinary('add', type, other.right.value, value);
    return fold(binary('add', other.left, sum), keepLoads);
  }
  return node;
}
