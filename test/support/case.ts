/** The form of a file in test/language, whose default export is a list of `launch` results. */
import type { ElementType } from 'tscompute/dsl';

export interface BufferArgument {
  kind: 'buffer';
  type: ElementType<unknown>;
  values: ArrayLike<unknown>;
}

export interface Case {
  name: string;
  kernel: unknown;
  range: number[];
  group?: number[];
  offset?: number[];
  /** Values, typed arrays, `buffer(...)` and `localArgument(...)`. An object given twice is one buffer. */
  args: unknown[];
  /**
   * Plain JavaScript that leaves the right result in copies of the arguments. Left out, the kernel's
   * own source runs as JavaScript, one work-item after another.
   */
  expected?: (...args: never[]) => void;
  /**
   * In place of `expected`, for results that depend on the order of work-items or need a bound of
   * their own: gets the arguments as the device left them, and throws if they are wrong.
   */
  verify?: (...args: never[]) => void;
  /** The error allowed in floats, in units in the last place of the expected value. Exact by default. */
  ulps?: number;
  /** The absolute error allowed as well, for results that cancel. */
  absolute?: number;
  /** Fields of the `KernelError` that the launch must end in. Buffers are then compared only with `expected`. */
  fails?: Record<string, unknown>;
  /** The lines that the kernel must print, in any order. */
  prints?: string[];
  /** Whether CPUs get widened code. They must, unless this says otherwise. */
  widens?: boolean;
}

type Options = Omit<Case, 'name' | 'kernel' | 'range' | 'args'>;

export function launch(
  name: string,
  kernel: unknown,
  range: number[],
  args: unknown[],
  options: Options = {},
): Case {
  return { name, kernel, range, args, ...options };
}

/** A buffer of what no typed array holds: booleans, `f16`, vectors (as tuples) or structs. */
export function buffer<T>(type: ElementType<T>, values: ArrayLike<unknown>): BufferArgument {
  return { kind: 'buffer', type: type as ElementType<unknown>, values };
}

/** An image, for a case with `verify`, which gets its values as a plain array. */
export function image(shape: string, format: string, size: number[], values: number[]) {
  return { kind: 'image', shape, format, size, values };
}

export function localArgument(length: number) {
  return { kind: 'local', length };
}

/** Seeded numbers in [0, 1). */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const twice = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((twice ^ (twice >>> 15)) >>> 0) / 2 ** 32;
  };
}
