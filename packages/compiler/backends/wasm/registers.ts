/**
 * How values are held. One lane is one scalar, with a boolean as an `i32` that is 0 or 1. Wider
 * values are several `v128` parts, lowest lanes first, with booleans as 32-bit masks.
 */
import { isFloat, isSigned } from '../../../dsl/conversion.ts';
import type { Literal } from '../../ir/nodes.ts';
import { bitsOf, type ValueKind, type ValueType } from '../../ir/types.ts';
import { bytes, signed64, type Code } from './encoding.ts';
import { findOp, i32Constant, op, type MachineType } from './instructions.ts';

/** The code that pushes each part of a value. */
export type Parts = readonly Code[];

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
function shapeOf(type: ValueType): string {
  const scalar = SCALAR_TYPES[type.scalar];
  return type.lanes === 1 ? scalar : SHAPES[scalar];
}

export function lanesPerPart(kind: ValueKind): number {
  return (VECTOR_BYTES * 8) / bitsOf(kind);
}

export function eachPart<T>({ scalar, lanes }: ValueType, make: (part: number) => T): T[] {
  if (lanes === 1) return [make(0)];
  if (lanes % 4) throw new Error(`WebAssembly cannot hold ${lanes} lanes.`);
  return eachLane(lanes / lanesPerPart(scalar), make);
}

export function eachLane<T>(lanes: number, make: (lane: number) => T): T[] {
  const made: T[] = [];
  for (let lane = 0; lane < lanes; lane++) made.push(make(lane));
  return made;
}

export function signSuffix(kind: string): '_s' | '_u' {
  return isSigned(kind) ? '_s' : '_u';
}

const typedOps = new Map<ValueType, Map<string, Code | undefined>>();

/** The instruction `name` for a part of `type`, in its signed or unsigned form if it has two. */
export function findTypedOp(type: ValueType, name: string): Code | undefined {
  let known = typedOps.get(type);
  if (!known) typedOps.set(type, (known = new Map<string, Code | undefined>()));
  let code = known.get(name);
  if (code === undefined) {
    const stem = `${shapeOf(type)}.${name}`;
    known.set(name, (code = findOp(stem) ?? findOp(stem + signSuffix(type.scalar))));
  }
  return code;
}

export function typedOp(type: ValueType, name: string): Code {
  return findTypedOp(type, name) ?? op(`${shapeOf(type)}.${name}`);
}

const scratch = new DataView(new ArrayBuffer(8));

function wordBytes(word: number): Code {
  return bytes(word & 0xff, (word >> 8) & 0xff, (word >> 16) & 0xff, word >>> 24);
}

/** Little-endian, with `true` as a mask. */
export function literalBytes(kind: ValueKind, value: Literal): Code {
  // A NaN's sign and payload depend on how the host computed it, and builds must be repeatable.
  const number = Number.isNaN(value) ? NaN : Number(value);
  if (kind === 'f32') scratch.setFloat32(0, number, true);
  else if (kind === 'f64') scratch.setFloat64(0, number, true);
  else if (bitsOf(kind) === 64) scratch.setBigInt64(0, BigInt(value), true);
  else return wordBytes(value === true ? -1 : number);
  const low = wordBytes(scratch.getInt32(0, true));
  return kind === 'f32' ? low : low + wordBytes(scratch.getInt32(4, true));
}

export function scalarConstant(kind: ValueKind, value: Literal): Code {
  if (SCALAR_TYPES[kind] === 'i32') return i32Constant(Number(value));
  if (isFloat(kind)) return op(`${kind}.const`) + literalBytes(kind, value);
  return op('i64.const') + signed64(BigInt.asIntN(64, BigInt(value)));
}
