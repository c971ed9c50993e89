/** Each scalar's name is a type, a conversion and an element type. */
import { convertOnHost } from './conversion.ts';
import type { ElementType, NumericScalar } from './data-type.ts';

/**
 * The tag is optional, so that the result of arithmetic flows in, and lists the types that flow in
 * too. No two types list each other, which keeps their buffers apart.
 */
interface Tag<Accepted extends NumericScalar> {
  readonly '~scalar'?: Accepted;
}

export interface ScalarType<T> extends ElementType<T> {
  /** Converts: integers wrap, and floats become integers by truncating and saturating. */
  (value: number | bigint | boolean): T;
}

function scalarType<T>(scalar: NumericScalar): ScalarType<T> {
  // The tag exists only in types.
  const convert = (value: number | bigint | boolean): T => convertOnHost(scalar, value) as T;
  return Object.assign(convert, { dataType: { kind: 'scalar', scalar } as const });
}

/** A signed 8-bit integer. */
export type i8 = number & Tag<'i8'>;
export const i8: ScalarType<i8> = /* @__PURE__ */ scalarType('i8');

/** An unsigned 8-bit integer. */
export type u8 = number & Tag<'u8'>;
export const u8: ScalarType<u8> = /* @__PURE__ */ scalarType('u8');

/** A signed 16-bit integer. */
export type i16 = number & Tag<'i16' | 'i8' | 'u8'>;
export const i16: ScalarType<i16> = /* @__PURE__ */ scalarType('i16');

/** An unsigned 16-bit integer. */
export type u16 = number & Tag<'u16' | 'u8'>;
export const u16: ScalarType<u16> = /* @__PURE__ */ scalarType('u16');

/** A signed 32-bit integer. */
export type i32 = number & Tag<'i32' | 'i8' | 'u8' | 'i16' | 'u16'>;
export const i32: ScalarType<i32> = /* @__PURE__ */ scalarType('i32');

/** An unsigned 32-bit integer. */
export type u32 = number & Tag<'u32' | 'i8' | 'u8' | 'i16' | 'u16' | 'i32'>;
export const u32: ScalarType<u32> = /* @__PURE__ */ scalarType('u32');

/** A 16-bit float for storage, computed in `f32`. */
export type f16 = number & Tag<'f16' | 'i8' | 'u8'>;
export const f16: ScalarType<f16> = /* @__PURE__ */ scalarType('f16');

/** A 32-bit float. */
export type f32 = number & Tag<'f32' | 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'f16'>;
export const f32: ScalarType<f32> = /* @__PURE__ */ scalarType('f32');

/** A 64-bit float. */
export type f64 = number & Tag<'f64' | 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32' | 'f16' | 'f32'>;
export const f64: ScalarType<f64> = /* @__PURE__ */ scalarType('f64');

/** A signed 64-bit integer, as a bigint. */
export type i64 = bigint & Tag<'i64'>;
export const i64: ScalarType<i64> = /* @__PURE__ */ scalarType('i64');

/** An unsigned 64-bit integer, as a bigint. */
export type u64 = bigint & Tag<'u64' | 'i64'>;
export const u64: ScalarType<u64> = /* @__PURE__ */ scalarType('u64');

/** The element type of a buffer of booleans, stored one to a byte. */
export const boolean: ElementType<boolean> = { dataType: { kind: 'scalar', scalar: 'boolean' } };
