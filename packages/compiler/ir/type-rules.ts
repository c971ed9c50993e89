/** The typing rule of each expression, for the validator. */
import { isFloat, isInteger } from '../../dsl/conversion.ts';
import { indicesOf, resolveAddress } from './address.ts';
import { constant } from './expressions.ts';
import type { Address, BinaryOp, Expression } from './nodes.ts';
import {
  bitsOf,
  BOOLEAN,
  I32,
  isIndexType,
  loadedKind,
  valueType,
  type ValueKind,
  type ValueType,
} from './types.ts';

function accepts(op: BinaryOp, kind: ValueKind): boolean {
  if (op === 'and' || op === 'or' || op === 'xor') return !isFloat(kind);
  if (op === 'add' || op === 'sub' || op === 'mul' || op === 'div') return kind !== 'boolean';
  return isInteger(kind);
}

/** Whether `address` can be read or written as a `type`. */
export function accessFits(address: Address, type: ValueType): boolean {
  const indexFits = (index: Expression): boolean =>
    isIndexType(index.type) && (index.type.lanes === 1 || index.type.lanes === type.lanes);
  return (
    loadedKind(resolveAddress(address).stored) === type.scalar &&
    indicesOf(address).every(indexFits)
  );
}

/** Looks at `node` and the types of its operands only. */
export function isWellTyped(node: Expression): boolean {
  const { type } = node;
  const { scalar, lanes } = type;
  const element = valueType(scalar);
  if (type !== valueType(scalar, lanes)) return false;
  switch (node.kind) {
    case 'constant': {
      const canonical = constant(type, node.value);
      return canonical.kind === 'constant' && Object.is(canonical.value, node.value);
    }
    case 'read':
      return type === node.variable.type;
    case 'input':
      return lanes === 1 && type !== BOOLEAN;
    case 'id':
    case 'thread':
      return type === I32;
    case 'load':
      return accessFits(node.address, type);
    case 'unary':
      return (
        type === node.operand.type && (node.op === 'neg' ? scalar !== 'boolean' : !isFloat(scalar))
      );
    case 'binary':
      return type === node.left.type && type === node.right.type && accepts(node.op, scalar);
    case 'compare': {
      const compared = node.left.type;
      const allowed = compared.scalar !== 'boolean' || node.op === 'eq' || node.op === 'ne';
      return (
        allowed && compared === node.right.type && type === valueType('boolean', compared.lanes)
      );
    }
    case 'select':
      return (
        (node.condition.type === BOOLEAN || node.condition.type === valueType('boolean', lanes)) &&
        type === node.whenTrue.type &&
        type === node.whenFalse.type
      );
    case 'convert':
      return scalar !== 'boolean' && lanes === node.operand.type.lanes;
    case 'bitcast': {
      const from = node.operand.type;
      const numeric = scalar !== 'boolean' && from.scalar !== 'boolean';
      return numeric && lanes === from.lanes && bitsOf(scalar) === bitsOf(from.scalar);
    }
    case 'call':
      return node.args.length > 0 && node.args.every((arg) => arg.type.lanes === lanes);
    case 'splat':
      return lanes > 1 && node.operand.type === element;
    case 'pack':
      return (
        lanes > 1 && node.args.length === lanes && node.args.every((arg) => arg.type === element)
      );
    case 'extract': {
      const from = node.operand.type;
      return lanes === 1 && from.scalar === scalar && from.lanes > Math.max(node.lane, 1);
    }
    case 'shuffle':
      return (
        type === node.left.type &&
        type === node.right.type &&
        node.picks.length === lanes &&
        node.picks.every((pick) => pick >= 0 && pick < 2 * lanes)
      );
    case 'reduce':
      return (
        type === BOOLEAN && node.operand.type.scalar === 'boolean' && node.operand.type.lanes > 1
      );
  }
}
