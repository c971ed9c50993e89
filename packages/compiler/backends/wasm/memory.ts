/** Loads and stores. */
import type { Scalar } from '../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { convert, extract } from '../../ir/expressions.ts';
import type { ExpressionOf, StatementOf } from '../../ir/nodes.ts';
import { loadedKind, type ValueType } from '../../ir/types.ts';
import { locate, type Location } from './addresses.ts';
import type { Code } from './encoding.ts';
import { access, i32Constant, op, shuffleOp } from './instructions.ts';
import type { Lowering } from './lowering.ts';
import {
  eachLane,
  eachPart,
  lanesPerPart,
  SCALAR_TYPES,
  signSuffix,
  VECTOR_BYTES,
} from './registers.ts';

/** Hears of each write before it happens. */
export type BeforeWrite = (pointer: Code, offset: number, bytes: number) => void;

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

export function loadParts(lowering: Lowering, { type, address }: ExpressionOf<'load'>): Code[] {
  const location = locate(lowering, address);
  const { stored, offset, pointers } = location;
  if (type.lanes === 1) {
    const code = [pointers[0]!, scalarLoad(stored, offset)];
    return [stored === 'boolean' ? [code, i32Constant(0), op('i32.ne')] : code];
  }
  const parts =
    pointers.length === 1 ? loadConsecutive(lowering, type, location) : gather(type, location);
  if (stored !== 'boolean') return parts;
  return parts.map((part) => [part, i32Constant(0), op('i32x4.splat'), op('i32x4.ne')]);
}

function loadConsecutive(lowering: Lowering, type: ValueType, location: Location): Code[] {
  const { stored, offset } = location;
  const pointer = lowering.hold(location.pointers[0]!, 'i32');
  const bytes = SCALAR_BYTES[stored];
  const sign = signSuffix(stored);
  return eachPart(type, (part) => {
    const at = offset + part * lanesPerPart(type.scalar) * bytes;
    if (bytes >= 4) return [pointer, access('v128.load', at)];
    if (bytes === 2) return [pointer, access(`v128.load16x4${sign}`, at)];
    const extend = [op(`i16x8.extend_low_i8x16${sign}`), op(`i32x4.extend_low_i16x8${sign}`)];
    return [pointer, access('v128.load32_zero', at), extend];
  });
}

function gather(type: ValueType, { stored, offset, pointers }: Location): Code[] {
  const bits = SCALAR_BYTES[stored] * 8;
  const width = lanesPerPart(type.scalar);
  return eachPart(type, (part) => {
    const [first, ...others] = pointers.slice(part * width, (part + 1) * width);
    if (bits < 32) {
      const load = scalarLoad(stored, offset);
      const rest = others.map((pointer, at) => [pointer, load, op('i32x4.replace_lane'), at + 1]);
      return [first!, load, op('i32x4.splat'), rest];
    }
    return others.reduce<Code>(
      (vector, pointer, at) => [pointer, vector, access(`v128.load${bits}_lane`, offset), at + 1],
      [first!, access(`v128.load${bits}_zero`, offset)],
    );
  });
}

export function writeStore(
  lowering: Lowering,
  { address, value }: StatementOf<'store'>,
  beforeWrite: BeforeWrite,
): void {
  const { stored, offset, pointers } = locate(lowering, address);
  const { writer } = lowering;
  const { type } = value;
  const bytes = SCALAR_BYTES[stored];
  const prepare = (pointer: Code, count: number): Code => {
    const held = lowering.hold(pointer, 'i32');
    beforeWrite(held, offset, count * bytes);
    return held;
  };
  if (type.lanes === 1) {
    const code = lowering.scalar(value);
    writer.emit(prepare(pointers[0]!, 1), code, scalarStore(stored, offset));
    return;
  }

  // Every lane is computed before any is stored, since one may read what another overwrites.
  const numbers = stored === 'boolean' ? convert('i32', value) : value;
  if (pointers.length > 1) {
    const bound = lowering.bind(numbers);
    const straight = bytes >= 4 && bound.kind !== 'pack' && !lowering.uniformOf(bound);
    const parts = straight ? lowering.parts(bound) : [];
    const width = lanesPerPart(type.scalar);
    pointers.forEach((pointer, lane) => {
      const part = parts[Math.floor(lane / width)];
      const store = part
        ? [part, access(`v128.store${bytes * 8}_lane`, offset), lane % width]
        : [lowering.scalar(extract(bound, lane)), scalarStore(stored, offset)];
      writer.emit(prepare(pointer, 1), store);
    });
    return;
  }
  const parts = lowering.heldParts(numbers);
  const pointer = prepare(pointers[0]!, type.lanes);
  parts.forEach((part, at) => {
    if (bytes >= 4) {
      writer.emit(pointer, part, access('v128.store', offset + at * VECTOR_BYTES));
      return;
    }
    const lowPieces = eachLane(VECTOR_BYTES / bytes, (lane) => ((lane % 4) * 4) / bytes);
    const store = access(`v128.store${bytes * 32}_lane`, offset + at * 4 * bytes);
    writer.emit(pointer, part, part, shuffleOp(bytes, lowPieces), store, 0);
  });
}
