/** The instructions for each operation on values that are already computed. */
import { integerRange, isFloat, isInteger, isSigned } from '../../../dsl/conversion.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { unlowered } from '../../errors.ts';
import type { BinaryOp, CompareOp } from '../../ir/nodes.ts';
import { bitsOf, valueType, type ValueType } from '../../ir/types.ts';
import type { Id, Module, Shape } from './module.ts';
import { Op } from './opcodes.ts';

/** An operation's opcode for each family of types that has it. */
type Opcodes = readonly [signed: number, unsigned: number, float?: number, boolean?: number];

const UNARY: Readonly<Record<'neg' | 'not', Opcodes>> = {
  neg: [Op.SNegate, Op.SNegate, Op.FNegate],
  not: [Op.Not, Op.Not, undefined, Op.LogicalNot],
};

const BINARY: { readonly [B in BinaryOp]?: Opcodes } = {
  add: [Op.IAdd, Op.IAdd, Op.FAdd],
  sub: [Op.ISub, Op.ISub, Op.FSub],
  mul: [Op.IMul, Op.IMul, Op.FMul],
  rawDiv: [Op.SDiv, Op.UDiv],
  rawRem: [Op.SRem, Op.UMod],
  and: [Op.BitwiseAnd, Op.BitwiseAnd, undefined, Op.LogicalAnd],
  or: [Op.BitwiseOr, Op.BitwiseOr, undefined, Op.LogicalOr],
  xor: [Op.BitwiseXor, Op.BitwiseXor, undefined, Op.LogicalNotEqual],
  shl: [Op.ShiftLeftLogical, Op.ShiftLeftLogical],
  shr: [Op.ShiftRightArithmetic, Op.ShiftRightLogical],
};

const COMPARE: Readonly<Record<CompareOp, Opcodes>> = {
  eq: [Op.IEqual, Op.IEqual, Op.FOrdEqual, Op.LogicalEqual],
  ne: [Op.INotEqual, Op.INotEqual, Op.FUnordNotEqual, Op.LogicalNotEqual],
  lt: [Op.SLessThan, Op.ULessThan, Op.FOrdLessThan],
  le: [Op.SLessThanEqual, Op.ULessThanEqual, Op.FOrdLessThanEqual],
  gt: [Op.SGreaterThan, Op.UGreaterThan, Op.FOrdGreaterThan],
  ge: [Op.SGreaterThanEqual, Op.UGreaterThanEqual, Op.FOrdGreaterThanEqual],
};

function opcodeFor({ scalar }: ValueType, op: string, opcodes: Opcodes | undefined): number {
  const family = scalar === 'boolean' ? 3 : isFloat(scalar) ? 2 : isSigned(scalar) ? 0 : 1;
  return opcodes?.[family] ?? unlowered({ kind: `${scalar} ${op}` });
}

export function unary(module: Module, op: 'neg' | 'not', type: ValueType, operand: Id): Id {
  return module.compute(opcodeFor(type, op, UNARY[op]), module.type(type), [operand]);
}

export function binary(module: Module, op: BinaryOp, type: ValueType, left: Id, right: Id): Id {
  if (op === 'min' || op === 'max') {
    const keepsLeft = compare(module, op === 'min' ? 'lt' : 'gt', type, left, right);
    return select(module, type, keepsLeft, left, right);
  }
  const opcode = op === 'div' && isFloat(type.scalar) ? Op.FDiv : opcodeFor(type, op, BINARY[op]);
  // SPIR-V leaves a shift by the width or more undefined.
  const operand =
    op === 'shl' || op === 'shr'
      ? binary(module, 'and', type, right, module.constant(type, bitsOf(type.scalar) - 1))
      : right;
  return module.compute(opcode, module.type(type), [left, operand]);
}

/** `type` is that of the operands. */
export function compare(module: Module, op: CompareOp, type: ValueType, left: Id, right: Id): Id {
  const result = module.type(valueType('boolean', type.lanes));
  return module.compute(opcodeFor(type, op, COMPARE[op]), result, [left, right]);
}

/** `condition` has as many lanes as `type`. */
export function select(module: Module, type: Shape, condition: Id, yes: Id, no: Id): Id {
  return module.compute(Op.Select, module.type(type), [condition, yes, no]);
}

export function convert(module: Module, from: Shape, to: Shape, operand: Id): Id {
  const type = module.type(to);
  if (type === module.type(from)) return operand;
  if (from.scalar === 'boolean')
    return select(module, to, operand, module.constant(to, 1), module.constant(to, 0));
  if (to.scalar === 'boolean')
    return module.compute(Op.INotEqual, type, [operand, module.constant(from, 0)]);
  if (isFloat(from.scalar)) {
    return isFloat(to.scalar)
      ? module.compute(Op.FConvert, type, [operand])
      : saturate(module, valueType(from.scalar, from.lanes), to, operand);
  }
  const signed = isSigned(from.scalar);
  if (isFloat(to.scalar))
    return module.compute(signed ? Op.ConvertSToF : Op.ConvertUToF, type, [operand]);
  const extendsSign = signed && SCALAR_BYTES[from.scalar] < SCALAR_BYTES[to.scalar];
  return module.compute(extendsSign ? Op.SConvert : Op.UConvert, type, [operand]);
}

/** Spelt out, since runtimes disagree on what `SaturatedConversion` gives for NaN and at the ends. */
function saturate(module: Module, from: ValueType, to: Shape, operand: Id): Id {
  if (!isInteger(to.scalar)) return unlowered({ kind: `conversion to ${to.scalar}` });
  const [min, max] = integerRange(to.scalar);
  const is = (op: CompareOp, limit: bigint): Id =>
    compare(module, op, from, operand, module.constant(from, limit));
  const opcode = isSigned(to.scalar) ? Op.ConvertFToS : Op.ConvertFToU;
  const truncated = module.compute(opcode, module.type(to), [operand]);
  const zero = module.constant(to, 0);
  const lowOrNaN =
    min === 0n ? zero : select(module, to, is('le', min), module.constant(to, min), zero);
  const unlessHigh = select(module, to, is('gt', min), truncated, lowOrNaN);
  return select(module, to, is('ge', max + 1n), module.constant(to, max), unlessHigh);
}

export function extract(module: Module, from: Shape, vector: Id, lane: number): Id {
  const type = module.type({ scalar: from.scalar, lanes: 1 });
  return module.compute(Op.CompositeExtract, type, [vector, lane]);
}

/** Lane by lane, since llvm-spirv 15 reads `OpCompositeConstruct` only of constants. */
export function pack(module: Module, shape: Shape, lanes: readonly Id[]): Id {
  const type = module.type(shape);
  return lanes.reduce(
    (vector, value, lane) => module.compute(Op.CompositeInsert, type, [value, vector, lane]),
    module.undefined(type),
  );
}

export function splat(module: Module, shape: Shape, operand: Id): Id {
  const first = pack(module, shape, [operand]);
  const picks = new Array<number>(shape.lanes).fill(0);
  return module.compute(Op.VectorShuffle, module.type(shape), [first, first, ...picks]);
}
