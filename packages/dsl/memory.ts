import { kernelOnly } from './kernel-only.ts';
import type { i32 } from './scalars.ts';

/** A buffer that a kernel only reads. */
export interface Constant<T> extends Iterable<T> {
  readonly [index: number]: T;
  readonly length: i32;
}

/** A buffer that every work-item can read and write. */
export interface Global<T> extends Iterable<T> {
  [index: number]: T;
  readonly length: i32;
}

/** Memory that the work-items of one group share. It starts unwritten. */
export interface Local<T> extends Global<T> {
  /** For the type checker only. */
  readonly '~local': true;
}

/** An array of `N` elements, stored inside a struct. */
export interface FixedArray<T, N extends number> extends Global<T> {
  /** For the type checker only. */
  readonly '~length'?: N;
}

/** Declares group memory of `size` elements, a number known at compile time. */
export const local: <T>(size: number) => Local<T> = () => kernelOnly('local()');
