import { isFloat, isSigned } from '../../../dsl/conversion.ts';
import { unlowered } from '../../errors.ts';
import { binary, compare, constant, convert, select, splat } from '../../ir/expressions.ts';
import type { Expression, ExpressionOf } from '../../ir/nodes.ts';
import { bitsOf, I32 } from '../../ir/types.ts';
import type { Code } from './encoding.ts';
import { op } from './instructions.ts';
import { isInverted, laneByLane } from './lanes.ts';
import type { Lowering } from './lowering.ts';
import { bitwiseOp, combine } from './masks.ts';
import { findTypedOp, signSuffix, typedOp, type Parts } from './registers.ts';

type Binary = ExpressionOf<'binary'>;

export function applyToParts(lowering: Lowering, operand: Expression, instruction: Code): Parts {
  return lowering.parts(operand).map((part) => part + instruction);
}

export function unaryParts(lowering: Lowering, node: ExpressionOf<'unary'>): Parts {
  const { type, operand } = node;
  if (node.op === 'neg') {
    const instruction = findTypedOp(type, 'neg');
    if (instruction !== undefined) return applyToParts(lowering, operand, instruction);
    return lowering.parts(binary('sub', constant(type, 0), operand));
  }
  if (type.lanes > 1) return applyToParts(lowering, operand, op('v128.not'));
  if (type.scalar === 'boolean') return applyToParts(lowering, operand, op('i32.eqz'));
  return lowering.parts(binary('xor', operand, -1));
}

export function binaryParts(lowering: Lowering, node: Binary): Parts {
  const { type, left, right } = node;
  switch (node.op) {
    case 'mul':
      return (
        wideningProduct(lowering, node) ?? combine(lowering, left, right, typedOp(type, 'mul'))
      );
    case 'add':
    case 'sub':
      return combine(lowering, left, right, typedOp(type, node.op));
    case 'div':
      if (!isFloat(type.scalar)) return unlowered({ kind: node.op });
      return combine(lowering, left, right, typedOp(type, 'div'));
    case 'rem':
      return unlowered({ kind: node.op });
    case 'rawDiv':
    case 'rawRem':
      return quotientParts(lowering, node);
    case 'min':
    case 'max': {
      const instruction = findTypedOp(type, node.op);
      if (instruction !== undefined) return combine(lowering, left, right, instruction);
      const [a, b] = [lowering.bind(left), lowering.bind(right)];
      return lowering.parts(select(compare(node.op === 'min' ? 'lt' : 'gt', a, b), a, b));
    }
    case 'and': {
      const [kept, other] = isInverted(left) ? [right, left] : [left, right];
      if (type.lanes > 1 && isInverted(other))
        return combine(lowering, kept, other.operand, op('v128.andnot'));
      return combine(lowering, left, right, bitwiseOp(type, 'and'));
    }
    case 'or':
    case 'xor':
      return combine(lowering, left, right, bitwiseOp(type, node.op));
    case 'shl':
    case 'shr':
      return shiftParts(lowering, node);
  }
}

function shiftParts(lowering: Lowering, node: Binary): Parts {
  const { type, left, right } = node;
  const instruction = typedOp(type, node.op);
  if (type.lanes === 1) return combine(lowering, left, right, instruction);
  const count = lowering.uniformOf(right);
  if (!count) return laneByLane(lowering, node);
  const literal = lowering.literalOf(count);
  const small = literal === undefined ? convert('i32', count) : constant(I32, literal);
  return applyToParts(lowering, left, lowering.scalar(lowering.bind(small)) + instruction);
}

function quotientParts(lowering: Lowering, node: Binary): Parts {
  const { type } = node;
  if (type.lanes === 1)
    return combine(
      lowering,
      node.left,
      node.right,
      typedOp(type, node.op === 'rawDiv' ? 'div' : 'rem'),
    );
  if (bitsOf(type.scalar) === 64) return laneByLane(lowering, node);
  const [left, right] = [lowering.bind(node.left), lowering.bind(node.right)];
  // A quotient of 32-bit integers is too far from the next whole number for an f64 to round to it.
  const exact = binary('div', convert('f64', left), convert('f64', right));
  const quotient = convert(type.scalar, exact);
  if (node.op === 'rawDiv') return lowering.parts(quotient);
  return lowering.parts(binary('sub', left, binary('mul', quotient, right)));
}

/** A 64-bit product of 32-bit factors is one multiplication, where a general one is three. */
function wideningProduct(lowering: Lowering, { type, left, right }: Binary): Parts | undefined {
  if (type.lanes === 1 || isFloat(type.scalar) || bitsOf(type.scalar) === 32) return undefined;
  const [first, second] = unextended(left) ? [left, right] : [right, left];
  const factor = unextended(first);
  if (!factor) return undefined;
  const narrow = factor.type;
  if (narrow.scalar !== 'i32' && narrow.scalar !== 'u32') return undefined;
  const literal = lowering.literalOf(second);
  const fits = typeof literal === 'bigint' && fits32(literal, isSigned(narrow.scalar));
  const other = fits ? constant(narrow, literal) : unextended(second);
  if (other?.type !== narrow) return undefined;
  const others = lowering.heldParts(other);
  const multiply = (half: string): Code =>
    op(`i64x2.extmul_${half}_i32x4${signSuffix(narrow.scalar)}`);
  return lowering
    .heldParts(factor)
    .flatMap((part, at) => ['low', 'high'].map((half) => part + others[at]! + multiply(half)));
}

function unextended(node: Expression): Expression | undefined {
  if (node.kind === 'convert') return node.operand;
  const isSpread = node.kind === 'splat' && node.operand.kind === 'convert';
  return isSpread ? splat(node.operand.operand, node.type.lanes) : undefined;
}

function fits32(value: bigint, signed: boolean): boolean {
  return value === (signed ? BigInt.asIntN(32, value) : BigInt.asUintN(32, value));
}
