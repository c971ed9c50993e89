/** One host value to and from its bytes on a device, checked against its type. */
import { integerRange, isFloat, type IntegerScalar } from '../dsl/conversion.ts';
import { describeType, type DataType, type Scalar } from '../dsl/data-type.ts';
import { decodeHalf, encodeHalf } from '../dsl/half.ts';
import { layout, SCALAR_BYTES } from '../dsl/layout.ts';
import { describeValue, isObject } from './errors.ts';

type Pack = (view: DataView, at: number, value: unknown) => void;
type Unpack = (view: DataView, at: number) => unknown;

/** A value that does not fit its type. Each enclosing packer adds its step to `path`. */
class Misfit extends Error {
  path = '';
  readonly isRange: boolean;

  constructor(expected: string, value: unknown, isRange = false) {
    super(`must be ${expected}, not ${describeValue(value)}`);
    this.isRange = isRange;
  }
}

/** The error to show for what a packer threw, given the name of the whole value. */
export function nameMisfit(thrown: unknown, subject: string): unknown {
  if (!(thrown instanceof Misfit)) return thrown;
  return new (thrown.isRange ? RangeError : TypeError)(
    `${subject}${thrown.path} ${thrown.message}.`,
  );
}

function within(thrown: unknown, step: string): unknown {
  if (thrown instanceof Misfit) thrown.path = step + thrown.path;
  return thrown;
}

export const UNPACK_SCALAR = {
  boolean: (view, at) => view.getUint8(at) !== 0,
  i8: (view, at) => view.getInt8(at),
  u8: (view, at) => view.getUint8(at),
  i16: (view, at) => view.getInt16(at, true),
  u16: (view, at) => view.getUint16(at, true),
  i32: (view, at) => view.getInt32(at, true),
  u32: (view, at) => view.getUint32(at, true),
  i64: (view, at) => view.getBigInt64(at, true),
  u64: (view, at) => view.getBigUint64(at, true),
  f16: (view, at) => decodeHalf(view.getUint16(at, true)),
  f32: (view, at) => view.getFloat32(at, true),
  f64: (view, at) => view.getFloat64(at, true),
} as const satisfies Record<Scalar, Unpack>;

function integerPacker(scalar: IntegerScalar): Pack {
  const [min, max] = integerRange(scalar);
  const bytes = SCALAR_BYTES[scalar];
  const expected = `${bytes === 8 ? 'a bigint' : 'a whole number'} from ${min} to ${max} (${scalar})`;
  if (bytes === 8) {
    return (view, at, value) => {
      if (typeof value !== 'bigint') throw new Misfit(expected, value);
      if (value < min || value > max) throw new Misfit(expected, value, true);
      view.setBigUint64(at, value, true);
    };
  }
  const [low, high] = [Number(min), Number(max)];
  return (view, at, value) => {
    if (typeof value !== 'number') throw new Misfit(expected, value);
    if (!Number.isInteger(value) || value < low || value > high) {
      throw new Misfit(expected, value, true);
    }
    if (bytes === 4) view.setInt32(at, value, true);
    else if (bytes === 2) view.setInt16(at, value, true);
    else view.setInt8(at, value);
  };
}

function scalarPacker(scalar: Scalar): Pack {
  if (scalar === 'boolean') {
    return (view, at, value) => {
      if (typeof value !== 'boolean') throw new Misfit('a boolean', value);
      view.setUint8(at, Number(value));
    };
  }
  if (!isFloat(scalar)) return integerPacker(scalar);
  return (view, at, value) => {
    if (typeof value !== 'number') throw new Misfit(`a number (${scalar})`, value);
    if (scalar === 'f32') view.setFloat32(at, value, true);
    else if (scalar === 'f64') view.setFloat64(at, value, true);
    else view.setUint16(at, encodeHalf(value), true);
  };
}

/** Packs `count` values, `stride` bytes apart, from anything indexable. */
export function listPacker(pack: Pack, stride: number, count: number, name: string): Pack {
  return (view, at, list) => {
    if (!isObject(list) || list.length !== count) {
      throw new Misfit(`an array of ${count} (${name})`, list);
    }
    let index = 0;
    try {
      for (; index < count; index++) pack(view, at + index * stride, list[index]);
    } catch (thrown) {
      throw within(thrown, `[${index}]`);
    }
  };
}

export function packer(type: DataType): Pack {
  const name = describeType(type);
  switch (type.kind) {
    case 'scalar':
      return scalarPacker(type.scalar);
    case 'vector':
      return listPacker(scalarPacker(type.scalar), SCALAR_BYTES[type.scalar], type.width, name);
    case 'array':
      return listPacker(packer(type.element), layout(type.element).size, type.length, name);
    case 'struct': {
      const { fields } = type;
      const { offsets } = layout(type);
      const packers = fields.map((field) => packer(field.type));
      return (view, at, struct) => {
        if (!isObject(struct)) throw new Misfit(`an object (${name})`, struct);
        let index = 0;
        try {
          for (; index < fields.length; index++) {
            packers[index]!(view, at + offsets[index]!, struct[fields[index]!.name]);
          }
        } catch (thrown) {
          throw within(thrown, `.${fields[index]!.name}`);
        }
      };
    }
  }
}

function listUnpacker(unpack: Unpack, stride: number, count: number): Unpack {
  return (view, at) => {
    const list = [];
    for (let index = 0; index < count; index++) list.push(unpack(view, at + index * stride));
    return list;
  };
}

export function unpacker(type: DataType): Unpack {
  switch (type.kind) {
    case 'scalar':
      return UNPACK_SCALAR[type.scalar];
    case 'vector':
      return listUnpacker(UNPACK_SCALAR[type.scalar], SCALAR_BYTES[type.scalar], type.width);
    case 'array':
      return listUnpacker(unpacker(type.element), layout(type.element).size, type.length);
    case 'struct': {
      const { offsets } = layout(type);
      const names = type.fields.map((field) => field.name);
      const unpackers = type.fields.map((field) => unpacker(field.type));
      // A tuple is stored as a struct whose fields are its positions.
      if (names.every((name, index) => name === String(index))) {
        return (view, at) => unpackers.map((unpack, index) => unpack(view, at + offsets[index]!));
      }
      // Copying a blank gives all objects one shape, and keeps a field called __proto__ a field.
      const blank: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
      return (view, at) => {
        const struct = { ...blank };
        for (let index = 0; index < names.length; index++) {
          struct[names[index]!] = unpackers[index]!(view, at + offsets[index]!);
        }
        return struct;
      };
    }
  }
}
