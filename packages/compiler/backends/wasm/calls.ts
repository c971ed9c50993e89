/** Built-ins that are WebAssembly instructions, at least for scalars. */
import { nativeSpelling } from '../../builtins/table.ts';
import { constant } from '../../ir/expressions.ts';
import type { ExpressionOf } from '../../ir/nodes.ts';
import { bitsOf } from '../../ir/types.ts';
import { applyToParts } from './arithmetic.ts';
import { op } from './instructions.ts';
import { laneByLane } from './lanes.ts';
import type { Lowering } from './lowering.ts';
import { combine } from './masks.ts';
import { findTypedOp, typedOp, type Parts } from './registers.ts';

/** SIMD counts bits in bytes only, so the counts are added up. */
const POPCOUNT_32 =
  op('i8x16.popcnt') + op('i16x8.extadd_pairwise_i8x16_u') + op('i32x4.extadd_pairwise_i16x8_u');

export function callParts(lowering: Lowering, node: ExpressionOf<'call'>): Parts {
  const first = node.args[0]!;
  const { type } = first;
  const name = nativeSpelling(node.name, 'wasm', type.scalar);
  if (name === undefined) throw new Error(`A call of ${node.name} was not lowered.`);
  const bounded = (name === 'min' || name === 'max') && boundedByConstant(lowering, name, node);
  if (bounded) return bounded;
  const instruction = findTypedOp(type, name);
  if (instruction !== undefined) {
    const args = node.args.map((arg) => lowering.parts(arg));
    return args[0]!.map((_, part) => args.map((parts) => parts[part]!).join('') + instruction);
  }
  if (type.lanes === 1) throw new Error(`WebAssembly has no ${name} for ${type.scalar}.`);
  if (name === 'popcnt' && bitsOf(type.scalar) === 32)
    return applyToParts(lowering, first, POPCOUNT_32);
  if (name === 'copysign') {
    const signBit = lowering.parts(constant(type, -0))[0]!;
    return combine(lowering, node.args[1]!, first, signBit + op('v128.bitselect'));
  }
  return laneByLane(lowering, node);
}

/**
 * A vector's `min` and `max` take about eight instructions on x86, to get NaN and -0 right. Against
 * a constant, `pmin` and `pmax` do in one, since they give their first operand when in doubt.
 */
function boundedByConstant(
  lowering: Lowering,
  name: 'min' | 'max',
  { type, args }: ExpressionOf<'call'>,
): Parts | undefined {
  const [value, bound] = lowering.literalOf(args[0]!) === undefined ? args : args.toReversed();
  const limit = Number(lowering.literalOf(bound!));
  if (type.lanes === 1 || Number.isNaN(limit) || Object.is(limit, -0)) return undefined;
  const parts = combine(lowering, value!, bound!, typedOp(type, `p${name}`));
  if (name === 'min' || limit !== 0) return parts;
  // Adding 0 turns -0 into 0.
  return parts.map((part) => part + lowering.parts(bound!)[0]! + typedOp(type, 'add'));
}
