/** The one memory layout, by OpenCL's rules, shared by device code and host packing. */
import type { DataType, Scalar } from './data-type.ts';

export const SCALAR_BYTES: Readonly<Record<Scalar, number>> = {
  boolean: 1,
  i8: 1,
  u8: 1,
  i16: 2,
  u16: 2,
  f16: 2,
  i32: 4,
  u32: 4,
  f32: 4,
  i64: 8,
  u64: 8,
  f64: 8,
};

interface Layout {
  /** Bytes from one element to the next, padding included. */
  readonly size: number;
  readonly alignment: number;
  /** The byte offset of each field of a struct; empty for other types. */
  readonly offsets: readonly number[];
}

export function alignUp(bytes: number, alignment: number): number {
  return Math.ceil(bytes / alignment) * alignment;
}

const layouts = new WeakMap<DataType, Layout>();

export function layout(type: DataType): Layout {
  let known = layouts.get(type);
  if (!known) layouts.set(type, (known = computeLayout(type)));
  return known;
}

function computeLayout(type: DataType): Layout {
  switch (type.kind) {
    case 'scalar':
    case 'vector': {
      const width = type.kind === 'scalar' ? 1 : type.width;
      // OpenCL stores a vector of three as a vector of four.
      const size = SCALAR_BYTES[type.scalar] * (width === 3 ? 4 : width);
      return { size, alignment: size, offsets: [] };
    }
    case 'array': {
      const { size, alignment } = layout(type.element);
      return { size: size * type.length, alignment, offsets: [] };
    }
    case 'struct': {
      let end = 0;
      let alignment = 1;
      const offsets = type.fields.map((field) => {
        const inner = layout(field.type);
        const offset = alignUp(end, inner.alignment);
        end = offset + inner.size;
        alignment = Math.max(alignment, inner.alignment);
        return offset;
      });
      return { size: alignUp(end, alignment), alignment, offsets };
    }
  }
}
