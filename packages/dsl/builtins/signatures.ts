/**
 * The types that built-ins share. A result has the type of a vector among the arguments, and
 * otherwise their common type, so that generic kernels can use it.
 */
import type { VectorWidth } from '../data-type.ts';
import type { f32, i16, i32, i64, i8, u16, u8 } from '../scalars.ts';
import type { Vector } from '../vector.ts';

export type Numeric = number | bigint;

export interface Lanes<T = unknown, N extends VectorWidth = VectorWidth> {
  readonly '~lanes': [T, N];
}

/** A `T`, or a vector of them as wide as `Model`. */
export type Like<Model, T> = Model extends Lanes<unknown, infer N> ? Vector<T, N> : T;

export type Unary<Of = number> = <T extends Of>(x: T) => T;

export interface Binary<Of = number> {
  <V extends Of & Lanes>(x: V, y: Of): V;
  <V extends Of & Lanes>(x: Of, y: V): V;
  <T extends Of>(x: T, y: T): T;
  (x: number, y: number): number;
}

export interface Ternary<Of = number> {
  <V extends Of & Lanes>(a: V, b: Of, c: Of): V;
  <V extends Of & Lanes>(a: Of, b: V, c: Of): V;
  <V extends Of & Lanes>(a: Of, b: Of, c: V): V;
  <T extends Of>(a: T, b: T, c: T): T;
  (a: number, b: number, c: number): number;
}

export type WithInteger = <T extends number>(x: T, n: number) => T;

export interface UnaryToInteger {
  <N extends VectorWidth>(x: Lanes<unknown, N>): Vector<i32, N>;
  (x: number): i32;
}

/** The signed integer as wide as the type in which the members of `T` meet. `f16` is computed in `f32`. */
type MaskLane<T> = [T] extends [i8] | [u8]
  ? i8
  : [T] extends [i16] | [u16]
    ? i16
    : [T] extends [f32]
      ? i32
      : i64;

export interface UnaryTest {
  <T, N extends VectorWidth>(x: Lanes<T, N>): Vector<MaskLane<T | f32>, N>;
  (x: number): boolean;
}

export interface BinaryTest {
  <T, N extends VectorWidth, U extends Numeric>(
    x: Lanes<T, N>,
    y: U,
  ): Vector<MaskLane<T | Component<U>>, N>;
  <T, N extends VectorWidth, U extends Numeric>(x: U, y: Lanes<T, N>): Vector<MaskLane<T | U>, N>;
  (x: Numeric, y: Numeric): boolean;
}

/** A vector's component type, or a scalar type itself. */
export type Component<T> = T extends Lanes<infer C> ? C : T;
