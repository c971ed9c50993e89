/** The shape of an entry in the table of built-ins. */
import type { DataType, Scalar } from '../../dsl/data-type.ts';
import type { Target } from '../../dsl/format.ts';
import type { ImageType, PixelLayout } from '../../dsl/image-format.ts';
import type { Builder } from '../ir/builder.ts';
import type { Address, Expression, Memory, Space, Span } from '../ir/nodes.ts';
import type { ValueKind } from '../ir/types.ts';

/**
 * A scalar (one component) or a vector, with the type that the source gave it. Narrow integers are
 * held as `i32` and `f16` as `f32`, both already in range. The components that a built-in receives
 * are cheap to repeat.
 */
export interface Operand {
  readonly kind: 'operand';
  readonly scalar: Scalar;
  readonly components: readonly Expression[];
}

/** A kernel's image parameter. `size` has one `i32` for each coordinate. */
export interface ImageArgument extends ImageType {
  readonly kind: 'image';
  readonly pixel: PixelLayout;
  readonly memory: Memory;
  readonly size: readonly Expression[];
}

export type Argument =
  | Operand
  | ImageArgument
  /** An element type such as `u8` or `f32x4`, used as a value. */
  | { readonly kind: 'type'; readonly type: DataType }
  /** A compile-time JavaScript value, such as an object of options. */
  | { readonly kind: 'static'; readonly value: unknown }
  /** Anything that can be indexed. `at` gives a checked address, whose path may be extended. */
  | {
      readonly kind: 'memory';
      readonly element: DataType;
      readonly space: Space;
      readonly length: Expression;
      at(index: Expression): Address;
    };

/**
 * What the front end makes of an argument.
 * - `T`: all of these meet in one of `Builtin.types`, as the operands of an operator do (two `u8`
 *   stay `u8` if it is listed), and scalars are repeated to the width of any vector among them.
 * - `int`: converted to `i32`, and repeated like `T`.
 * - `index`: one `i32` or `u32`.
 * - `element`: converted to the element type of the first `memory` argument.
 * - `operand`: any scalar or vector, as it is.
 */
export type Role =
  'T' | 'int' | 'index' | 'element' | 'operand' | 'type' | 'static' | 'memory' | 'image';

export interface BuiltinParameter {
  readonly name: string;
  readonly role: Role;
  readonly optional?: boolean;
  /** The last parameter may take any number of arguments. */
  readonly rest?: boolean;
}

export interface LowerContext {
  readonly builder: Builder;
  readonly span: Span;
}

/**
 * A target's own function, for the kind of the first argument: a function name in OpenCL C and
 * CUDA C, an instruction of SPIR-V's `OpenCL.std` set, a WebAssembly instruction without its type,
 * or the text of a JavaScript function whose result the back end rounds or wraps.
 */
export type Spellings = {
  readonly [T in Target]?: (kind: ValueKind) => (T extends 'spirv' ? number : string) | undefined;
};

export interface Builtin {
  /** As kernels spell it: `fract`, `atomic.add`, `Math.round`. */
  readonly name: string;
  readonly params: readonly BuiltinParameter[];
  /** The choices for `T`. */
  readonly types: readonly Scalar[];
  /** Set when it reads or writes memory or waits for the group, so that its place matters. */
  readonly effects?: boolean;
  /** Set when the result is a whole number, which may then be used as an integer. */
  readonly whole?: boolean;
  /** Set when the result is a whole number if every argument is. */
  readonly keepsWhole?: boolean;
  /** Set when only other built-ins and the compiler call it. */
  readonly internal?: boolean;
  /**
   * Gives no result, one, or a tuple of them. It throws a `CompileError` for a misuse. Left out,
   * each component is a `call` of `name` that gives a `T`.
   */
  readonly lower?: (args: readonly Argument[], context: LowerContext) => readonly Operand[];
  /** How a `call` of `name` is spelt. A target without one gets the library's routine. */
  readonly native?: Spellings;
  /** By kind, the library's routine that widened code gets in place of a `native` function. */
  readonly onVectors?: { readonly [K in ValueKind]?: string };
  /** The largest error of a float result in units in the last place, or in words if it has none. */
  readonly error?: number | string;
}
