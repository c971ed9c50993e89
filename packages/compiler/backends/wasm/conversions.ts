import { isFloat } from '../../../dsl/conversion.ts';
import { constant, convert, select, splat } from '../../ir/expressions.ts';
import type { Expression, ExpressionOf } from '../../ir/nodes.ts';
import type { ValueKind } from '../../ir/types.ts';
import { applyToParts } from './arithmetic.ts';
import { op, shuffleOp } from './instructions.ts';
import { joinPairs, laneByLane } from './lanes.ts';
import type { Lowering } from './lowering.ts';
import { SCALAR_TYPES, signSuffix, type Parts } from './registers.ts';

export function bitcastParts(lowering: Lowering, node: ExpressionOf<'bitcast'>): Parts {
  const to = SCALAR_TYPES[node.type.scalar];
  const from = SCALAR_TYPES[node.operand.type.scalar];
  if (node.type.lanes > 1 || to === from) return lowering.parts(node.operand);
  return applyToParts(lowering, node.operand, op(`${to}.reinterpret_${from}`));
}

export function convertParts(lowering: Lowering, node: ExpressionOf<'convert'>): Parts {
  const { type, operand } = node;
  const [from, to] = [operand.type.scalar, type.scalar];
  if (type.lanes > 1 && from === 'boolean')
    return lowering.parts(select(operand, constant(type, 1), constant(type, 0)));
  if (SCALAR_TYPES[from] === SCALAR_TYPES[to]) return lowering.parts(operand);
  if (type.lanes === 1) return applyToParts(lowering, operand, op(scalarConversion(from, to)));
  const uniform = lowering.uniformOf(operand);
  if (uniform && uniform.kind !== 'constant')
    return lowering.parts(splat(convert(to, uniform), type.lanes));
  return vectorConversion(lowering, operand, to) ?? laneByLane(lowering, node);
}

function scalarConversion(from: ValueKind, to: ValueKind): string {
  const [source, result] = [SCALAR_TYPES[from], SCALAR_TYPES[to]];
  if (isFloat(from) && isFloat(to)) return to === 'f32' ? 'f32.demote_f64' : 'f64.promote_f32';
  if (isFloat(from)) return `${result}.trunc_sat_${source}${signSuffix(to)}`;
  if (isFloat(to)) return `${result}.convert_${source}${signSuffix(from)}`;
  return result === 'i32' ? 'i32.wrap_i64' : `i64.extend_i32${signSuffix(from)}`;
}

/** SIMD has nothing between floats and 64-bit integers. */
function vectorConversion(
  lowering: Lowering,
  operand: Expression,
  to: ValueKind,
): Parts | undefined {
  const from = operand.type.scalar;
  const each = (name: string): Parts => applyToParts(lowering, operand, op(name));
  const fromLowHalves = (name: string): Parts =>
    lowering
      .heldParts(operand)
      .flatMap((part) => [part + op(name), part + part + shuffleOp(8, [1, 1]) + op(name)]);
  switch (`${SCALAR_TYPES[from]} ${SCALAR_TYPES[to]}`) {
    case 'i32 f32':
      return each(`f32x4.convert_i32x4${signSuffix(from)}`);
    case 'f32 i32':
      return each(`i32x4.trunc_sat_f32x4${signSuffix(to)}`);
    case 'i32 f64':
      return fromLowHalves(`f64x2.convert_low_i32x4${signSuffix(from)}`);
    case 'f32 f64':
      return fromLowHalves('f64x2.promote_low_f32x4');
    case 'i32 i64':
      return fromLowHalves(`i64x2.extend_low_i32x4${signSuffix(from)}`);
    case 'i64 i32': {
      const isShifted = operand.kind === 'binary' && operand.op === 'shr';
      if (isShifted && lowering.literalOf(operand.right) === 32n)
        return joinPairs(lowering.parts(operand.left), [1, 3]);
      return joinPairs(lowering.parts(operand), [0, 2]);
    }
    case 'f64 f32':
      return joinPairs(each('f32x4.demote_f64x2_zero'), [0, 1]);
    case 'f64 i32':
      return joinPairs(each(`i32x4.trunc_sat_f64x2${signSuffix(to)}_zero`), [0, 1]);
    default:
      return undefined;
  }
}
