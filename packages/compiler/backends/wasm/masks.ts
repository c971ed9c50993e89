/** Comparisons, which make masks, and selections, which use them. */
import { isFloat } from '../../../dsl/conversion.ts';
import { binary, bitcast, compare } from '../../ir/expressions.ts';
import type { Expression, ExpressionOf } from '../../ir/nodes.ts';
import { bitsOf, type ValueType } from '../../ir/types.ts';
import type { Code } from './encoding.ts';
import { op, shuffleOp } from './instructions.ts';
import { isInverted, joinPairs } from './lanes.ts';
import type { Lowering } from './lowering.ts';
import { findTypedOp, typedOp, type Parts } from './registers.ts';

export function combine(
  lowering: Lowering,
  left: Expression,
  right: Expression,
  instruction: Code,
): Parts {
  const leftParts = lowering.parts(left);
  const rightParts = lowering.parts(right);
  if (leftParts.length === 1) return [leftParts[0]! + rightParts[0]! + instruction];
  return leftParts.map((part, at) => part + rightParts[at]! + instruction);
}

/** Masks as wide as the operands' lanes. */
function compareInPlace(lowering: Lowering, node: ExpressionOf<'compare'>): Parts {
  const instruction = findTypedOp(node.left.type, node.op);
  if (instruction !== undefined) return combine(lowering, node.left, node.right, instruction);
  // SIMD compares 64-bit integers only as signed; flipping the top bits keeps their order.
  const flip = (side: Expression): Expression => bitcast('i64', binary('xor', side, 1n << 63n));
  return maskParts(lowering, compare(node.op, flip(node.left), flip(node.right)), 64);
}

export function compareParts(lowering: Lowering, node: ExpressionOf<'compare'>): Parts {
  const parts = compareInPlace(lowering, node);
  return node.type.lanes > 1 && bitsOf(node.left.type.scalar) === 64
    ? joinPairs(parts, [0, 2])
    : parts;
}

/** `condition` as masks for lanes of `bits`. */
function maskParts(lowering: Lowering, condition: Expression, bits: 32 | 64): Parts {
  if (bits === 32) return lowering.parts(condition);
  if (condition.kind === 'compare' && bitsOf(condition.left.type.scalar) === 64)
    return compareInPlace(lowering, condition);
  return lowering
    .heldParts(condition)
    .flatMap((part) => [
      part + part + shuffleOp(4, [0, 0, 1, 1]),
      part + part + shuffleOp(4, [2, 2, 3, 3]),
    ]);
}

export function selectParts(lowering: Lowering, node: ExpressionOf<'select'>): Parts {
  const { type, condition, whenTrue, whenFalse } = node;
  if (isInverted(condition)) {
    const swapped = { condition: condition.operand, whenTrue: whenFalse, whenFalse: whenTrue };
    return selectParts(lowering, { ...node, ...swapped });
  }
  if (condition.type.lanes === 1) {
    const test = lowering.scalar(type.lanes === 1 ? condition : lowering.bind(condition));
    return combine(lowering, whenTrue, whenFalse, test + op('select'));
  }
  const extreme = extremeParts(lowering, node);
  if (extreme) return extreme;

  // A general blend is three instructions on x86, and these are one or two.
  const masks = maskParts(lowering, condition, bitsOf(type.scalar));
  const masked = (value: Expression, name: string): Parts =>
    lowering.parts(value).map((part, at) => part + masks[at]! + op(name));
  if (isZeroBits(lowering, whenFalse)) return masked(whenTrue, 'v128.and');
  if (isZeroBits(lowering, whenTrue)) return masked(whenFalse, 'v128.andnot');
  if (lowering.literalOf(whenTrue) === true) return masked(whenFalse, 'v128.or');
  if (isStepFrom(whenTrue, whenFalse)) {
    const starts = lowering.parts(whenFalse);
    // A mask is -1 where it is set.
    const byOne = whenTrue.op === 'add' && Number(lowering.literalOf(whenTrue.right)) === 1;
    const steps = byOne ? masks : masked(whenTrue.right, 'v128.and');
    const instruction = typedOp(type, byOne ? 'sub' : whenTrue.op);
    return starts.map((start, at) => start + steps[at]! + instruction);
  }
  const blend = op('v128.bitselect');
  return combine(lowering, whenTrue, whenFalse, '').map((both, at) => both + masks[at]! + blend);
}

function isZeroBits(lowering: Lowering, node: Expression): boolean {
  return Object.is(Number(lowering.literalOf(node)), 0);
}

function isStepFrom(node: Expression, start: Expression): node is ExpressionOf<'binary'> {
  const steps = node.kind === 'binary' && (node.op === 'add' || node.op === 'sub');
  return steps && !isFloat(node.type.scalar) && sameLeaf(node.left, start);
}

/** `a < b ? a : b` and its like on floats, which are one instruction. */
function extremeParts(lowering: Lowering, node: ExpressionOf<'select'>): Parts | undefined {
  const { type, condition, whenTrue, whenFalse } = node;
  if (!isFloat(type.scalar) || condition.kind !== 'compare') return undefined;
  if (condition.op !== 'lt' && condition.op !== 'gt') return undefined;
  const { left, right } = condition;
  const [smaller, larger] = condition.op === 'lt' ? [left, right] : [right, left];
  const pick = (name: string): Parts => combine(lowering, whenFalse, whenTrue, typedOp(type, name));
  if (sameLeaf(whenTrue, smaller) && sameLeaf(whenFalse, larger)) return pick('pmin');
  if (sameLeaf(whenTrue, larger) && sameLeaf(whenFalse, smaller)) return pick('pmax');
  return undefined;
}

function sameLeaf(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  if (a.type !== b.type) return false;
  if (a.kind === 'read' && b.kind === 'read') return a.variable === b.variable;
  if (a.kind === 'splat' && b.kind === 'splat') return sameLeaf(a.operand, b.operand);
  return a.kind === 'constant' && b.kind === 'constant' && Object.is(a.value, b.value);
}

export function bitwiseOp(type: ValueType, name: 'and' | 'or' | 'xor'): Code {
  return type.lanes === 1 ? typedOp(type, name) : op(`v128.${name}`);
}
