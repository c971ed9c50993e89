/** Built-ins that are WebAssembly instructions, at least for scalars. */
import { isFloat } from '../../../dsl/conversion.ts';
import { nativeSpelling } from '../../builtins/table.ts';
import { binary, bitcast, compare, constant, select, splat, unary } from '../../ir/expressions.ts';
import type { Expression, ExpressionOf } from '../../ir/nodes.ts';
import { bitsOf } from '../../ir/types.ts';
import { applyToParts } from './arithmetic.ts';
import type { Code } from './encoding.ts';
import { op } from './instructions.ts';
import { laneByLane } from './lanes.ts';
import type { Lowering } from './lowering.ts';
import { combine } from './masks.ts';
import { findTypedOp } from './registers.ts';

export function callParts(lowering: Lowering, node: ExpressionOf<'call'>): Code[] {
  const { type } = node.args[0]!;
  const name = nativeSpelling(node.name, 'wasm', type.scalar);
  if (name === undefined) throw new Error(`A call of ${node.name} was not lowered.`);
  const instruction = findTypedOp(type, name);
  if (instruction !== undefined) {
    const args = node.args.map((arg) => lowering.parts(arg));
    return args[0]!.map((_, part) => [args.map((parts) => parts[part]!), instruction]);
  }
  const built = BUILT[name]?.(lowering, node.args[0]!, node.args[1]!);
  if (built) return built;
  if (type.lanes === 1) throw new Error(`WebAssembly has no ${name} for ${type.scalar}.`);
  return laneByLane(lowering, node);
}

type Build = (lowering: Lowering, first: Expression, second: Expression) => Code[] | undefined;

/** What only one of scalars and vectors has, built for the other. */
const BUILT: Readonly<Record<string, Build>> = {
  abs(lowering, operand) {
    if (isFloat(operand.type.scalar)) return undefined;
    const x = lowering.bind(operand);
    return lowering.parts(select(compare('lt', x, 0), unary('neg', x), x));
  },
  pmin(lowering, first, second) {
    const [a, b] = [lowering.bind(first), lowering.bind(second)];
    return lowering.parts(select(compare('lt', b, a), b, a));
  },
  pmax(lowering, first, second) {
    const [a, b] = [lowering.bind(first), lowering.bind(second)];
    return lowering.parts(select(compare('lt', a, b), b, a));
  },
  copysign(lowering, magnitude, sign) {
    const signBit = lowering.parts(constant(sign.type, -0))[0]!;
    return combine(lowering, sign, magnitude, [signBit, op('v128.bitselect')]);
  },
  popcnt(lowering, operand) {
    if (bitsOf(operand.type.scalar) === 64) return undefined;
    const steps = [
      'i8x16.popcnt',
      'i16x8.extadd_pairwise_i8x16_u',
      'i32x4.extadd_pairwise_i16x8_u',
    ];
    return applyToParts(lowering, operand, steps.map(op));
  },
  rotl(lowering, operand, count) {
    const uniform = lowering.uniformOf(count);
    if (!uniform) return undefined;
    const { type } = operand;
    const bits = lowering.bind(bitcast(bitsOf(type.scalar) === 32 ? 'u32' : 'u64', operand));
    const left = lowering.bind(bitcast(bits.type.scalar, uniform));
    const right = binary('sub', constant(left.type, 0), left);
    const shifted = (way: 'shl' | 'shr', by: Expression): Expression =>
      binary(way, bits, splat(by, type.lanes));
    return lowering.parts(binary('or', shifted('shl', left), shifted('shr', right)));
  },
};
