/** Every numeric scalar by 2, 3, 4, 8 and 16. Each name is a type, a constructor and an element type. */
import type { i8, u8, i16, u16, i32, u32, f16, f32, f64, i64, u64 } from './scalars.ts';
import { vectorType, type Vector } from './vector.ts';

export type i8x2 = Vector<i8, 2>;
export const i8x2 = /* @__PURE__ */ vectorType<i8, 2>('i8', 2);
export type i8x3 = Vector<i8, 3>;
export const i8x3 = /* @__PURE__ */ vectorType<i8, 3>('i8', 3);
export type i8x4 = Vector<i8, 4>;
export const i8x4 = /* @__PURE__ */ vectorType<i8, 4>('i8', 4);
export type i8x8 = Vector<i8, 8>;
export const i8x8 = /* @__PURE__ */ vectorType<i8, 8>('i8', 8);
export type i8x16 = Vector<i8, 16>;
export const i8x16 = /* @__PURE__ */ vectorType<i8, 16>('i8', 16);

export type u8x2 = Vector<u8, 2>;
export const u8x2 = /* @__PURE__ */ vectorType<u8, 2>('u8', 2);
export type u8x3 = Vector<u8, 3>;
export const u8x3 = /* @__PURE__ */ vectorType<u8, 3>('u8', 3);
export type u8x4 = Vector<u8, 4>;
export const u8x4 = /* @__PURE__ */ vectorType<u8, 4>('u8', 4);
export type u8x8 = Vector<u8, 8>;
export const u8x8 = /* @__PURE__ */ vectorType<u8, 8>('u8', 8);
export type u8x16 = Vector<u8, 16>;
export const u8x16 = /* @__PURE__ */ vectorType<u8, 16>('u8', 16);

export type i16x2 = Vector<i16, 2>;
export const i16x2 = /* @__PURE__ */ vectorType<i16, 2>('i16', 2);
export type i16x3 = Vector<i16, 3>;
export const i16x3 = /* @__PURE__ */ vectorType<i16, 3>('i16', 3);
export type i16x4 = Vector<i16, 4>;
export const i16x4 = /* @__PURE__ */ vectorType<i16, 4>('i16', 4);
export type i16x8 = Vector<i16, 8>;
export const i16x8 = /* @__PURE__ */ vectorType<i16, 8>('i16', 8);
export type i16x16 = Vector<i16, 16>;
export const i16x16 = /* @__PURE__ */ vectorType<i16, 16>('i16', 16);

export type u16x2 = Vector<u16, 2>;
export const u16x2 = /* @__PURE__ */ vectorType<u16, 2>('u16', 2);
export type u16x3 = Vector<u16, 3>;
export const u16x3 = /* @__PURE__ */ vectorType<u16, 3>('u16', 3);
export type u16x4 = Vector<u16, 4>;
export const u16x4 = /* @__PURE__ */ vectorType<u16, 4>('u16', 4);
export type u16x8 = Vector<u16, 8>;
export const u16x8 = /* @__PURE__ */ vectorType<u16, 8>('u16', 8);
export type u16x16 = Vector<u16, 16>;
export const u16x16 = /* @__PURE__ */ vectorType<u16, 16>('u16', 16);

export type i32x2 = Vector<i32, 2>;
export const i32x2 = /* @__PURE__ */ vectorType<i32, 2>('i32', 2);
export type i32x3 = Vector<i32, 3>;
export const i32x3 = /* @__PURE__ */ vectorType<i32, 3>('i32', 3);
export type i32x4 = Vector<i32, 4>;
export const i32x4 = /* @__PURE__ */ vectorType<i32, 4>('i32', 4);
export type i32x8 = Vector<i32, 8>;
export const i32x8 = /* @__PURE__ */ vectorType<i32, 8>('i32', 8);
export type i32x16 = Vector<i32, 16>;
export const i32x16 = /* @__PURE__ */ vectorType<i32, 16>('i32', 16);

export type u32x2 = Vector<u32, 2>;
export const u32x2 = /* @__PURE__ */ vectorType<u32, 2>('u32', 2);
export type u32x3 = Vector<u32, 3>;
export const u32x3 = /* @__PURE__ */ vectorType<u32, 3>('u32', 3);
export type u32x4 = Vector<u32, 4>;
export const u32x4 = /* @__PURE__ */ vectorType<u32, 4>('u32', 4);
export type u32x8 = Vector<u32, 8>;
export const u32x8 = /* @__PURE__ */ vectorType<u32, 8>('u32', 8);
export type u32x16 = Vector<u32, 16>;
export const u32x16 = /* @__PURE__ */ vectorType<u32, 16>('u32', 16);

export type f16x2 = Vector<f16, 2>;
export const f16x2 = /* @__PURE__ */ vectorType<f16, 2>('f16', 2);
export type f16x3 = Vector<f16, 3>;
export const f16x3 = /* @__PURE__ */ vectorType<f16, 3>('f16', 3);
export type f16x4 = Vector<f16, 4>;
export const f16x4 = /* @__PURE__ */ vectorType<f16, 4>('f16', 4);
export type f16x8 = Vector<f16, 8>;
export const f16x8 = /* @__PURE__ */ vectorType<f16, 8>('f16', 8);
export type f16x16 = Vector<f16, 16>;
export const f16x16 = /* @__PURE__ */ vectorType<f16, 16>('f16', 16);

export type f32x2 = Vector<f32, 2>;
export const f32x2 = /* @__PURE__ */ vectorType<f32, 2>('f32', 2);
export type f32x3 = Vector<f32, 3>;
export const f32x3 = /* @__PURE__ */ vectorType<f32, 3>('f32', 3);
export type f32x4 = Vector<f32, 4>;
export const f32x4 = /* @__PURE__ */ vectorType<f32, 4>('f32', 4);
export type f32x8 = Vector<f32, 8>;
export const f32x8 = /* @__PURE__ */ vectorType<f32, 8>('f32', 8);
export type f32x16 = Vector<f32, 16>;
export const f32x16 = /* @__PURE__ */ vectorType<f32, 16>('f32', 16);

export type f64x2 = Vector<f64, 2>;
export const f64x2 = /* @__PURE__ */ vectorType<f64, 2>('f64', 2);
export type f64x3 = Vector<f64, 3>;
export const f64x3 = /* @__PURE__ */ vectorType<f64, 3>('f64', 3);
export type f64x4 = Vector<f64, 4>;
export const f64x4 = /* @__PURE__ */ vectorType<f64, 4>('f64', 4);
export type f64x8 = Vector<f64, 8>;
export const f64x8 = /* @__PURE__ */ vectorType<f64, 8>('f64', 8);
export type f64x16 = Vector<f64, 16>;
export const f64x16 = /* @__PURE__ */ vectorType<f64, 16>('f64', 16);

export type i64x2 = Vector<i64, 2>;
export const i64x2 = /* @__PURE__ */ vectorType<i64, 2>('i64', 2);
export type i64x3 = Vector<i64, 3>;
export const i64x3 = /* @__PURE__ */ vectorType<i64, 3>('i64', 3);
export type i64x4 = Vector<i64, 4>;
export const i64x4 = /* @__PURE__ */ vectorType<i64, 4>('i64', 4);
export type i64x8 = Vector<i64, 8>;
export const i64x8 = /* @__PURE__ */ vectorType<i64, 8>('i64', 8);
export type i64x16 = Vector<i64, 16>;
export const i64x16 = /* @__PURE__ */ vectorType<i64, 16>('i64', 16);

export type u64x2 = Vector<u64, 2>;
export const u64x2 = /* @__PURE__ */ vectorType<u64, 2>('u64', 2);
export type u64x3 = Vector<u64, 3>;
export const u64x3 = /* @__PURE__ */ vectorType<u64, 3>('u64', 3);
export type u64x4 = Vector<u64, 4>;
export const u64x4 = /* @__PURE__ */ vectorType<u64, 4>('u64', 4);
export type u64x8 = Vector<u64, 8>;
export const u64x8 = /* @__PURE__ */ vectorType<u64, 8>('u64', 8);
export type u64x16 = Vector<u64, 16>;
export const u64x16 = /* @__PURE__ */ vectorType<u64, 16>('u64', 16);
