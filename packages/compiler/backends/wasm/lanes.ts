/** Moving values between lanes, and between scalars and vectors. */
import { extract, pack, reduce } from '../../ir/expressions.ts';
import type { Expression, ExpressionOf, Literal } from '../../ir/nodes.ts';
import { mapOperands } from '../../ir/traverse.ts';
import { bitsOf, valueType, type ValueKind, type ValueType } from '../../ir/types.ts';
import { bytes, type Code } from './encoding.ts';
import { i32Constant, op, shuffleOp } from './instructions.ts';
import type { Lowering } from './lowering.ts';
import {
  eachLane,
  eachPart,
  lanesPerPart,
  literalBytes,
  typedOp,
  type Parts,
} from './registers.ts';

/** Turns a boolean's 1 into all ones. */
function asLane(kind: ValueKind, scalar: Code): Code {
  return kind === 'boolean' ? i32Constant(0) + scalar + op('i32.sub') : scalar;
}

export function constantParts(lowering: Lowering, type: ValueType, value: Literal): Parts {
  const lane = literalBytes(type.scalar, value);
  const part = lowering.vectorConstant(lane.repeat(lanesPerPart(type.scalar)));
  return eachPart(type, () => part);
}

export function splatParts(lowering: Lowering, { type, operand }: ExpressionOf<'splat'>): Parts {
  if (operand.kind === 'constant') return constantParts(lowering, type, operand.value);
  const compute = (): Code =>
    asLane(type.scalar, lowering.scalar(operand)) + typedOp(type, 'splat');
  const source = unchangingSource(lowering, operand);
  const part = source
    ? lowering.loops.hoist(source.local, source.depth, compute)
    : lowering.hold(compute(), 'v128');
  return eachPart(type, () => part);
}

function unchangingSource(
  lowering: Lowering,
  node: Expression,
): { local: number; depth: number } | undefined {
  if (node.kind === 'input') return { local: lowering.frame.localOf(node.slot), depth: 0 };
  if (node.kind !== 'read') return undefined;
  const { locals, depth, assigned } = lowering.bindings.get(node.variable)!;
  return assigned ? undefined : { local: locals[0]!, depth };
}

export function packParts(lowering: Lowering, { type, args }: ExpressionOf<'pack'>): Parts {
  const width = lanesPerPart(type.scalar);
  return eachPart(type, (part) => {
    const lanes = args.slice(part * width, (part + 1) * width);
    if (lanes.every((lane) => lane.kind === 'constant'))
      return lowering.vectorConstant(
        lanes.map(({ value }) => literalBytes(type.scalar, value)).join(''),
      );
    let code: Code = '';
    lanes.forEach((lane, at) => {
      code += asLane(type.scalar, lowering.scalar(lane));
      code += at === 0 ? typedOp(type, 'splat') : typedOp(type, 'replace_lane') + bytes(at);
    });
    return code;
  });
}

export function extractLane(lowering: Lowering, { operand, lane }: ExpressionOf<'extract'>): Code {
  const scalar = operand.kind === 'pack' ? operand.args[lane] : lowering.uniformOf(operand);
  if (scalar) return lowering.scalar(scalar);
  const { type } = operand;
  const width = lanesPerPart(type.scalar);
  const part = lowering.parts(operand)[Math.floor(lane / width)]!;
  const code = part + typedOp(type, 'extract_lane') + bytes(lane % width);
  return type.scalar === 'boolean' ? code + i32Constant(1) + op('i32.and') : code;
}

export function shuffleParts(lowering: Lowering, node: ExpressionOf<'shuffle'>): Parts {
  const { type, left, right, picks } = node;
  const leftParts = lowering.heldParts(left);
  const sources = [...leftParts, ...(right === left ? leftParts : lowering.heldParts(right))];
  const width = lanesPerPart(type.scalar);
  const size = bitsOf(type.scalar) / 8;
  return eachPart(type, (part) => {
    const wanted = picks.slice(part * width, (part + 1) * width);
    const sourceOf = (pick: number): number => Math.floor(pick / width);
    const [first, ...others] = new Set(wanted.map(sourceOf));
    let code = sources[first!]!;
    // Where each wanted lane is in `code`, once its source has been merged in.
    let places = wanted.map((pick) => pick % width);
    if (others.length === 0 && places.every((place, lane) => place === lane)) return code;
    for (const source of others.length > 0 ? others : [first!]) {
      const order = wanted.map((pick, lane) =>
        sourceOf(pick) === source ? width + (pick % width) : places[lane]!,
      );
      code += sources[source]! + shuffleOp(size, order);
      places = eachLane(width, (lane) => lane);
    }
    return code;
  });
}

export function isInverted(node: Expression): node is ExpressionOf<'unary'> & { op: 'not' } {
  return node.kind === 'unary' && node.op === 'not';
}

export function reduceLanes(lowering: Lowering, node: ExpressionOf<'reduce'>): Code {
  const uniform = lowering.uniformOf(node.operand);
  if (uniform) return lowering.scalar(uniform);
  if (isInverted(node.operand)) {
    const opposite = reduce(node.op === 'any' ? 'all' : 'any', node.operand.operand);
    return lowering.scalar(opposite) + op('i32.eqz');
  }
  const join = op(node.op === 'any' ? 'v128.or' : 'v128.and');
  const joined = lowering.parts(node.operand).reduce((all, part) => all + part + join);
  const test = node.op === 'any' ? i32Constant(0) + op('i32.ne') : i32Constant(15) + op('i32.eq');
  return joined + op('i32x4.bitmask') + test;
}

/** Computes each lane of `node` as a scalar, for what SIMD lacks. */
export function laneByLane(lowering: Lowering, node: Expression): Parts {
  const bound = mapOperands(node, (operand) => lowering.bind(operand));
  const type = valueType(node.type.scalar);
  const lanes = eachLane(node.type.lanes, (lane) => ({
    ...mapOperands(bound, (operand) => extract(operand, lane)),
    type,
  }));
  return lowering.parts(pack(lanes));
}

/** Joins each pair of parts into one, from two of the four 32-bit `words` of both. */
export function joinPairs(parts: Parts, [first, second]: [number, number]): Parts {
  const order = shuffleOp(4, [first, second, first + 4, second + 4]);
  return eachLane(parts.length / 2, (pair) => parts[2 * pair]! + parts[2 * pair + 1]! + order);
}
