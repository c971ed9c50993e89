/** Whole arrays to and from a buffer's bytes, without a copy where the two agree. */
import { describeType, type DataType, type Scalar } from '../dsl/data-type.ts';
import { layout, SCALAR_BYTES } from '../dsl/layout.ts';
import { describeValue } from './errors.ts';
import type { TypedArray } from './host-types.ts';
import { nodeModule } from './node-module.ts';
import { listPacker, nameMisfit, packer, UNPACK_SCALAR, unpacker } from './packing.ts';

const { constants } = nodeModule('node:buffer');

/** `u8` and `f32` come before the types that borrow their arrays. */
export const ARRAY_OF = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  f32: Float32Array,
  f64: Float64Array,
  f16: Float32Array,
  boolean: Uint8Array,
} as const satisfies Record<Scalar, unknown>;

export function isTypedArray(value: unknown): value is TypedArray {
  return ArrayBuffer.isView(value) && 'length' in value;
}

/** By tag, so that arrays of another realm pass. */
function holds(array: TypedArray, scalar: Scalar): boolean {
  return array[Symbol.toStringTag].replace('Clamped', '') === ARRAY_OF[scalar].name;
}

export function scalarOfArray(array: TypedArray): Scalar | undefined {
  return (Object.keys(ARRAY_OF) as Scalar[]).find((scalar) => holds(array, scalar));
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  if (view.byteLength > constants.MAX_LENGTH) {
    throw new RangeError(
      `This Node transfers at most ${constants.MAX_LENGTH} bytes at once, not ${view.byteLength}. Use subarrays.`,
    );
  }
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** How a type lies in a typed array: `width` scalars for each element. Structs are raw bytes. */
function flatForm(type: DataType): { scalar: Scalar; width: number; isVerbatim: boolean } {
  if (!('scalar' in type)) return { scalar: 'u8', width: layout(type).size, isVerbatim: true };
  const width = type.kind === 'vector' ? type.width : 1;
  return { scalar: type.scalar, width, isVerbatim: type.scalar !== 'f16' && width !== 3 };
}

/** The device's bytes for `data`. They may be `data`'s own. */
export function packArray(type: DataType, data: unknown, subject: string): Uint8Array {
  const { size } = layout(type);
  const name = describeType(type);
  if (Array.isArray(data)) {
    const bytes = new Uint8Array(data.length * size);
    try {
      listPacker(packer(type), size, data.length, name)(new DataView(bytes.buffer), 0, data);
    } catch (thrown) {
      throw nameMisfit(thrown, subject);
    }
    return bytes;
  }
  const { scalar, width, isVerbatim } = flatForm(type);
  if (!isTypedArray(data) || !holds(data, scalar)) {
    throw new TypeError(
      `${subject} for a buffer of ${name} must be an array or ${ARRAY_OF[scalar].name}, not ${describeValue(data)}.`,
    );
  }
  if (data.length % width !== 0) {
    throw new RangeError(`${subject} has ${data.length} numbers, but each ${name} takes ${width}.`);
  }
  if (scalar === 'boolean') return bytesOf(data).map((byte) => (byte ? 1 : 0));
  if (isVerbatim) return bytesOf(data);
  const view = new DataView(new ArrayBuffer((data.length / width) * size));
  const pack = packer({ kind: 'scalar', scalar });
  for (let index = 0; index < data.length; index++) {
    pack(view, flatOffset(index, width, scalar), data[index]);
  }
  return bytesOf(view);
}

/** Where a flat array's scalar lies on the device, which pads vectors of three. */
function flatOffset(index: number, width: number, scalar: Scalar): number {
  return (width === 3 ? index + Math.floor(index / 3) : index) * SCALAR_BYTES[scalar];
}

/** The bytes for a device to fill, and how they then become the caller's result. */
interface Destination {
  readonly bytes: Uint8Array;
  result(): unknown;
}

export function destinationFor(type: DataType, length: number, into: unknown): Destination {
  const { size } = layout(type);
  const { scalar, width, isVerbatim } = flatForm(type);
  const target = into ?? ('scalar' in type ? new ARRAY_OF[scalar](length * width) : []);
  if (Array.isArray(target)) {
    return staged(length * size, target, (view) => {
      const unpack = unpacker(type);
      for (let index = 0; index < length; index++) target[index] = unpack(view, index * size);
    });
  }
  if (!isTypedArray(target) || !holds(target, scalar)) {
    throw new TypeError(
      `A buffer of ${describeType(type)} is read into an array or ${ARRAY_OF[scalar].name}, not ${describeValue(target)}.`,
    );
  }
  if (target.length < length * width) {
    throw new RangeError(
      `The array to read into holds ${target.length} numbers, but the buffer has ${length * width}.`,
    );
  }
  if (isVerbatim) {
    return { bytes: bytesOf(target).subarray(0, length * size), result: () => target };
  }
  return staged(length * size, target, (view) => {
    const unpack = UNPACK_SCALAR[scalar];
    const scalars: Record<number, unknown> = target;
    for (let index = 0; index < length * width; index++) {
      scalars[index] = unpack(view, flatOffset(index, width, scalar));
    }
  });
}

function staged(
  byteLength: number,
  target: unknown,
  convert: (view: DataView) => void,
): Destination {
  const bytes = new Uint8Array(byteLength);
  return {
    bytes,
    result() {
      convert(new DataView(bytes.buffer));
      return target;
    },
  };
}
