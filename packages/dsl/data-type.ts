/** Descriptions of stored data, as plain values that compiled kernels carry. */

export type Scalar =
  'boolean' | 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'i64' | 'u64' | 'f16' | 'f32' | 'f64';
export type NumericScalar = Exclude<Scalar, 'boolean'>;
export type VectorWidth = 2 | 3 | 4 | 8 | 16;

export interface Field {
  readonly name: string;
  readonly type: DataType;
}

export type DataType =
  | { readonly kind: 'scalar'; readonly scalar: Scalar }
  | { readonly kind: 'vector'; readonly scalar: NumericScalar; readonly width: VectorWidth }
  | { readonly kind: 'array'; readonly element: DataType; readonly length: number }
  | { readonly kind: 'struct'; readonly name: string; readonly fields: readonly Field[] };

/** What a buffer holds: `f32`, `f32x4` or `layoutOf<Particle>()`. Recognised by shape. */
export interface ElementType<in out T> {
  readonly dataType: DataType;
  /** For the type checker only. */
  readonly '~element'?: (element: T) => T;
}

/** The type as a kernel's author writes it. */
export function describeType(type: DataType): string {
  switch (type.kind) {
    case 'scalar':
      return type.scalar;
    case 'vector':
      return `${type.scalar}x${type.width}`;
    case 'array':
      return `FixedArray<${describeType(type.element)}, ${type.length}>`;
    case 'struct':
      return type.name;
  }
}

/** Equal for types that are stored alike. A struct's own name is left out, as in TypeScript. */
export function typeKey(type: DataType): string {
  if (type.kind === 'array') return `${typeKey(type.element)}[${type.length}]`;
  if (type.kind !== 'struct') return describeType(type);
  const fields = type.fields.map((field) => `${JSON.stringify(field.name)}:${typeKey(field.type)}`);
  return `{${fields.join(',')}}`;
}
