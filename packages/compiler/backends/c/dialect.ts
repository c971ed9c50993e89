/** What differs between the languages of the C family: spellings, never meaning. */
import type { Scalar } from '../../../dsl/data-type.ts';
import type { Axis, Target } from '../../../dsl/format.ts';
import type { AtomicOp, Fence, IdKind, Kernel, Space } from '../../ir/nodes.ts';
import type { ValueKind, ValueType } from '../../ir/types.ts';
import type { Survey } from '../survey.ts';

export interface Dialect {
  readonly target: Extract<Target, 'opencl-c' | 'cuda'>;
  /** The C type of each scalar in memory. */
  readonly stored: Readonly<Record<Scalar, string>>;
  /** What precedes the element type of a pointer parameter. */
  readonly pointerPrefix: Readonly<Record<Exclude<Space, 'private'>, string>>;
  /** What precedes the declaration of an array. */
  readonly arrayPrefix: Readonly<Record<Exclude<Space, 'global'>, string>>;
  readonly helperPrefix: string;
  readonly longSuffix: string;
  /** Whether a memory parameter comes with a `start` slot. */
  readonly passesStart: boolean;
  /** Whether shift counts are already taken modulo the width. */
  readonly wrapsShifts: boolean;
  /** Set for C++: what encloses the code, so that its names meet none of the vendor's. */
  readonly namespace?: string;
  /** Set if local memory parameters are passed as byte offsets into one array, of this name. */
  readonly sharedArray?: string;
  /** Parameters that follow those of the slots. */
  readonly lastParams?: readonly string[];
  isReserved(name: string): boolean;
  /** Throws `UnsupportedOnTarget` for what no device of the target could take. */
  checkLimits?(survey: Survey): void;
  preamble(kernel: Kernel, survey: Survey): string[];
  /** What precedes the kernel's name. */
  kernelPrefix(kernel: Kernel): string;
  /** What gives a struct its alignment. */
  aligned(bytes: number): string;
  // The rest return text that binds as tightly as a call.
  nonFinite(kind: 'f32' | 'f64', value: 'infinity' | 'nan'): string;
  thread(id: IdKind, axis: Axis): string;
  bitcast(to: ValueType, from: ValueType, operand: string): string;
  /** Truncates and saturates, and gives 0 for NaN. */
  floatToInteger(to: ValueType, from: ValueType, operand: string): string;
  /** The function behind an atomic. `pointer` has the type that `kind` gives. */
  atomic(op: AtomicOp, kind: ValueKind, pointer: string, args: readonly string[]): string;
  barrier(fence: Fence): string;
  fence(fence: Fence): string;
}
