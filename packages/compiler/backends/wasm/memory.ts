/** Loads and stores. */
import type { Scalar } from '../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { convert, extract } from '../../ir/expressions.ts';
import type { ExpressionOf, StatementOf } from '../../ir/nodes.ts';
import { loadedKind, type ValueType } from '../../ir/types.ts';
import { locate, type Location } from './addresses.ts';
import { bytes, type Code } from './encoding.ts';
import { access, i32Constant, op, shuffleOp } from './instructions.ts';
import type { Lowering } from './lowering.ts';
import { recordWrite } from './meter.ts';
import {
  eachLane,
  eachPart,
  lanesPerPart,
  SCALAR_TYPES,
  signSuffix,
  VECTOR_BYTES,
  type Parts,
} from './registers.ts';

function scalarLoad(stored: Scalar, offset: number): Code {
  const bits = SCALAR_BYTES[stored] * 8;
  const type = SCALAR_TYPES[loadedKind(stored)];
  return access(bits < 32 ? `i32.load${bits}${signSuffix(stored)}` : `${type}.load`, offset);
}

function scalarStore(stored: Scalar, offset: number): Code {
  const bits = SCALAR_BYTES[stored] * 8;
  const type = SCALAR_TYPES[loadedKind(stored)];
  return access(bits < 32 ? `i32.store${bits}` : `${type}.store`, offset);
}

export function loadParts(lowering: Lowering, { type, address }: ExpressionOf<'load'>): Parts {
  const location = locate(lowering, address);
  const { stored, offset, pointers } = location;
  if (type.lanes === 1) {
    const code = pointers[0]! + scalarLoad(stored, offset);
    return [stored === 'boolean' ? code + i32Constant(0) + op('i32.ne') : code];
  }
  const parts =
    pointers.length === 1 ? loadConsecutive(lowering, type, location) : gather(type, location);
  if (stored !== 'boolean') return parts;
  return parts.map((part) => part + i32Constant(0) + op('i32x4.splat') + op('i32x4.ne'));
}

function loadConsecutive(lowering: Lowering, type: ValueType, location: Location): Parts {
  const { stored, offset } = location;
  const pointer = lowering.hold(location.pointers[0]!, 'i32');
  const size = SCALAR_BYTES[stored];
  const sign = signSuffix(stored);
  return eachPart(type, (part) => {
    const at = offset + part * lanesPerPart(type.scalar) * size;
    if (size >= 4) return pointer + access('v128.load', at);
    if (size === 2) return pointer + access(`v128.load16x4${sign}`, at);
    const extend = op(`i16x8.extend_low_i8x16${sign}`) + op(`i32x4.extend_low_i16x8${sign}`);
    return pointer + access('v128.load32_zero', at) + extend;
  });
}

function gather(type: ValueType, { stored, offset, pointers }: Location): Parts {
  const bits = SCALAR_BYTES[stored] * 8;
  const width = lanesPerPart(type.scalar);
  return eachPart(type, (part) => {
    const [first, ...others] = pointers.slice(part * width, (part + 1) * width);
    if (bits < 32) {
      const load = scalarLoad(stored, offset);
      return others.reduce(
        (vector, pointer, at) => vector + pointer + load + op('i32x4.replace_lane') + bytes(at + 1),
        first! + load + op('i32x4.splat'),
      );
    }
    const loadLane = access(`v128.load${bits}_lane`, offset);
    return others.reduce(
      (vector, pointer, at) => pointer + vector + loadLane + bytes(at + 1),
      first! + access(`v128.load${bits}_zero`, offset),
    );
  });
}

export function writeStore(lowering: Lowering, { address, value }: StatementOf<'store'>): void {
  const { stored, offset, pointers } = locate(lowering, address);
  const { writer } = lowering;
  const { type } = value;
  const size = SCALAR_BYTES[stored];
  const prepare = (pointer: Code, count: number): Code => {
    const held = lowering.hold(pointer, 'i32');
    recordWrite(writer, address.memory, held, offset, count * size);
    return held;
  };
  if (type.lanes === 1) {
    const code = lowering.scalar(value);
    writer.emit(prepare(pointers[0]!, 1) + code + scalarStore(stored, offset));
    return;
  }

  // Every lane is computed before any is stored, since one may read what another overwrites.
  const numbers = stored === 'boolean' ? convert('i32', value) : value;
  if (pointers.length > 1) {
    const bound = lowering.bind(numbers);
    const straight = size >= 4 && bound.kind !== 'pack' && !lowering.uniformOf(bound);
    const parts = straight ? lowering.parts(bound) : [];
    const width = lanesPerPart(type.scalar);
    pointers.forEach((pointer, lane) => {
      const part = parts[Math.floor(lane / width)];
      const store = part
        ? part + access(`v128.store${size * 8}_lane`, offset) + bytes(lane % width)
        : lowering.scalar(extract(bound, lane)) + scalarStore(stored, offset);
      writer.emit(prepare(pointer, 1) + store);
    });
    return;
  }
  const parts = lowering.heldParts(numbers);
  const pointer = prepare(pointers[0]!, type.lanes);
  parts.forEach((part, at) => {
    if (size >= 4) {
      writer.emit(pointer + part + access('v128.store', offset + at * VECTOR_BYTES));
      return;
    }
    const lowPieces = eachLane(VECTOR_BYTES / size, (lane) => ((lane % 4) * 4) / size);
    const store = access(`v128.store${size * 32}_lane`, offset + at * 4 * size) + bytes(0);
    writer.emit(pointer + part + part + shuffleOp(size, lowPieces) + store);
  });
}
