/**
 * How values are held. One lane is one scalar, with a boolean as an `i32` that is 0 or 1. Wider
 * values are several `v128` parts, lowest lanes first, with booleans as 32-bit masks.
 */
import { isFloat, isSigned } from '../../../dsl/conversion.ts';
import type { Literal } from '../../ir/nodes.ts';
import { bitsOf, type ValueKind, type ValueType } from '../../ir/types.ts';
import { signed64, type Code } from './encoding.ts';
import { findOp, i32Constant, op, type MachineType } from './instructions.ts';

export const VECTOR_BYTES = 16;

export const SCALAR_TYPES = {
  boolean: 'i32',
  i32: 'i32',
  u32: 'i32',
  i64: 'i64',
  u64: 'i64',
  f32: 'f32',
  f64: 'f64',
} as const satisfies Record<ValueKind, MachineType>;

const SHAPES = { i32: 'i32x4', i64: 'i64x2', f32: 'f32x4', f64: 'f64x2' } as const;

export function machineType(type: ValueType): MachineType {
  return type.lanes === 1 ? SCALAR_TYPES[type.scalar] : 'v128';
}

/** What the names of instructions on a part of `type` start with. */
export function shapeOf(type: ValueType): string {
  const scalar = SCALAR_TYPES[type.scalar];
  return type.lanes === 1 ? scalar : SHAPES[scalar];
}

export function lanesPerPart(kind: ValueKind): number {
  return (VECTOR_BYTES * 8) / bitsOf(kind);
}

export function eachPart<T>(type: ValueType, make: (part: number) => T): T[] {
  if (type.lanes === 1) return [make(0)];
  if (type.lanes % 4) throw new Error(`WebAssembly cannot hold ${type.lanes} lanes.`);
  const parts: T[] = [];
  const count = type.lanes / lanesPerPart(type.scalar);
  for (let part = 0; part < count; part++) parts.push(make(part));
  return parts;
}

export function eachLane<T>(lanes: number, make: (lane: number) => T): T[] {
  return Array.from({ length: lanes }, (_, lane) => make(lane));
}

export function signSuffix(kind: string): '_s' | '_u' {
  return isSigned(kind) ? '_s' : '_u';
}

/** The instruction `name` for a part of `type`, in its signed or unsigned form if it has two. */
export function findTypedOp(type: ValueType, name: string): Code | undefined {
  const stem = `${shapeOf(type)}.${name}`;
  return (
    findOp(stem) ?? (isFloat(type.scalar) ? undefined : findOp(stem + signSuffix(type.scalar)))
  );
}

export function typedOp(type: ValueType, name: string): Code {
  return findTypedOp(type, name) ?? op(`${shapeOf(type)}.${name}`);
}

const scratch = new DataView(new ArrayBuffer(8));

/** Little-endian, with `true` as a mask. */
export function literalBytes(kind: ValueKind, value: Literal): number[] {
  if (kind === 'f32') scratch.setFloat32(0, Number(value), true);
  else if (kind === 'f64') scratch.setFloat64(0, Number(value), true);
  else scratch.setBigInt64(0, value === true ? -1n : BigInt(value), true);
  return eachLane(bitsOf(kind) / 8, (at) => scratch.getUint8(at));
}

export function scalarConstant(kind: ValueKind, value: Literal): Code {
  if (isFloat(kind)) return [op(`${kind}.const`), literalBytes(kind, value)];
  if (bitsOf(kind) === 32) return i32Constant(Number(value));
  return [op('i64.const'), signed64(BigInt.asIntN(64, BigInt(value)))];
}
