/** How a kernel's types look from the host. */
import type { Image } from '../dsl/builtins/images.ts';
import type { Constant } from '../dsl/memory.ts';
import type { f16, f32, f64, i16, i32, i64, i8, u16, u32, u64, u8 } from '../dsl/scalars.ts';
import type { DeviceBuffer } from './api.ts';
import type { DeviceImage } from './image.ts';

/** The argument for a `Local<T>` parameter, made by `localMemory`. */
export interface LocalMemory {
  readonly tscompute: 'local';
  readonly length: number;
}

type Tuple<T, N, Found extends T[] = []> = Found['length'] extends N
  ? Found
  : Tuple<T, N, [...Found, T]>;

type Untagged<T> = '~scalar' extends keyof T ? (T extends bigint ? bigint : number) : T;

/** What the host gives for a `T`: a tuple for a vector, an object for a struct. */
export type HostValue<T> = [T] extends [{ readonly '~lanes': [infer Lane, infer N] }]
  ? Readonly<Tuple<Untagged<Lane>, N>> | T
  : [T] extends [number | bigint | boolean]
    ? Untagged<T>
    : T extends readonly unknown[]
      ? { readonly [K in keyof T]: HostValue<T[K]> }
      : T extends Constant<infer Element>
        ? ArrayLike<HostValue<Element>>
        : { readonly [K in keyof T]: HostValue<T[K]> };

/** What the host gets back for a `T`. */
export type HostResult<T> = [T] extends [{ readonly '~lanes': [infer Lane, infer N] }]
  ? Tuple<Untagged<Lane>, N>
  : [T] extends [number | bigint | boolean]
    ? Untagged<T>
    : T extends readonly unknown[]
      ? { -readonly [K in keyof T]: HostResult<T[K]> }
      : T extends Constant<infer Element>
        ? HostResult<Element>[]
        : { -readonly [K in keyof T]: HostResult<T[K]> };

/** A kernel that was not written in TypeScript states its parameters' host types itself. */
type HostArg<P> = [P] extends [{ readonly '~host': infer Host }]
  ? Host
  : [P] extends [Image<infer Shape, infer Format>]
    ? DeviceImage<Shape, Format>
    : [P] extends [{ readonly '~local': true }]
      ? LocalMemory
      : [P] extends [readonly unknown[]]
        ? HostValue<P>
        : '~length' extends keyof P
          ? HostValue<P>
          : [P] extends [Constant<infer Element>]
            ? DeviceBuffer<Element>
            : HostValue<P>;

/** The arguments of a launch, from the kernel's parameters. */
export type HostArgs<A extends unknown[]> = { [K in keyof A]: HostArg<A[K]> };

export type Same<A, B> = [A, B] extends [B, A] ? true : false;

type ArrayTable<Bytes extends ArrayBufferLike> =
  | [i8, Int8Array<Bytes>]
  | [u8, Uint8Array<Bytes>]
  | [i16, Int16Array<Bytes>]
  | [u16, Uint16Array<Bytes>]
  | [i32, Int32Array<Bytes>]
  | [u32, Uint32Array<Bytes>]
  | [i64, BigInt64Array<Bytes>]
  | [u64, BigUint64Array<Bytes>]
  | [f32, Float32Array<Bytes>]
  | [f64, Float64Array<Bytes>];

export type TypedArray = ArrayTable<ArrayBufferLike>[1] | Uint8ClampedArray;

/** The element type of a buffer made from typed array `A`. */
export type ElementOf<A, Row = ArrayTable<ArrayBufferLike>> = A extends Uint8ClampedArray
  ? u8
  : Row extends [infer Element, infer Array]
    ? A extends Array
      ? Element
      : never
    : never;

type ScalarArray<T, Row> = Row extends [infer Element, infer Array]
  ? Same<Tags<T>, Tags<Element>> extends true
    ? Array
    : never
  : never;

type Tags<T> = '~scalar' extends keyof T ? Required<T>['~scalar'] : 'untagged';

/** The typed array that holds the scalars of `T`, or `never` for a struct. */
export type FlatArray<T, Bytes extends ArrayBufferLike = ArrayBufferLike> = [T] extends [
  { readonly '~lanes': [infer Lane, unknown] },
]
  ? FlatArray<Lane, Bytes>
  : [T] extends [boolean]
    ? Uint8Array<Bytes>
    : ScalarArray<T, ArrayTable<Bytes> | [f16, Float32Array<Bytes>]>;

/** What reading a buffer of `T` gives. */
export type HostArray<T> = [T] extends [number | bigint | boolean]
  ? FlatArray<T, ArrayBuffer>
  : HostResult<T>[];

/** The typed arrays that a buffer of `T` can be read into. For structs it is their raw bytes. */
export type HostBytes<T> = [T] extends [number | bigint | boolean]
  ? FlatArray<T> | (Same<T, u8> extends true ? Uint8ClampedArray : never)
  : Uint8Array;

/** What a buffer of `T` can be filled from. */
export type HostData<T> = readonly HostValue<T>[] | HostBytes<T>;
