import type { Scalar } from '../../dsl/data-type.ts';

/**
 * What a value can be. Narrower scalars exist only in memory, and the front end takes vectors and
 * structs apart, so that no pass or back end has cases for them.
 */
export type ValueKind = 'boolean' | 'i32' | 'u32' | 'i64' | 'u64' | 'f32' | 'f64';

/** Interned, so `===` compares. `lanes` is 1 until widening gives each work-item a lane. */
export interface ValueType {
  readonly scalar: ValueKind;
  readonly lanes: number;
}

const interned: Record<ValueKind, ValueType[]> = {
  boolean: [],
  i32: [],
  u32: [],
  i64: [],
  u64: [],
  f32: [],
  f64: [],
};

export function valueType(scalar: ValueKind, lanes = 1): ValueType {
  return (interned[scalar][lanes] ??= { scalar, lanes });
}

export const BOOLEAN = valueType('boolean');
export const I32 = valueType('i32');
export const U32 = valueType('u32');
export const I64 = valueType('i64');
export const U64 = valueType('u64');
export const F32 = valueType('f32');

/**
 * The kind that loads of `stored` give and stores take. Narrow integers are extended and truncated,
 * a boolean is a byte that is zero or not, and `f16` moves as its 16 bits, like `u16`.
 */
export function loadedKind(stored: Scalar): ValueKind {
  switch (stored) {
    case 'i8':
    case 'u8':
    case 'i16':
    case 'u16':
    case 'f16':
      return 'i32';
    default:
      return stored;
  }
}

export function isIndexType({ scalar }: ValueType): boolean {
  return scalar === 'i32' || scalar === 'u32';
}

export function bitsOf(kind: ValueKind): 32 | 64 {
  return kind === 'i64' || kind === 'u64' || kind === 'f64' ? 64 : 32;
}
