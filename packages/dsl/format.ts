/**
 * The compiled-kernel format: the whole contract between the compiler and the driver.
 * Users' builds and libraries store it, so a released format must stay runnable.
 */
import type { DataType, Scalar } from './data-type.ts';
import type { ImageType } from './image-format.ts';

export const FORMAT_VERSION = 1;

export const TARGETS = ['opencl-c', 'spirv', 'cuda', 'wasm', 'js'] as const;
export type Target = (typeof TARGETS)[number];

export type Axis = 0 | 1 | 2;

/** A parameter as the kernel's author declared it. For memory, `type` is the element's. */
export interface Parameter {
  readonly name: string;
  readonly kind: 'value' | 'global' | 'constant' | 'local';
  readonly type: DataType;
  /** Set for `global` memory that holds an image. Its `value` slots are its size, as an `i32x3`. */
  readonly image?: ImageType;
}

/** A number that the driver passes. It is an `i32` unless it says otherwise. */
export type ValueSlot =
  /**
   * One scalar of a value parameter, `byteOffset` bytes into its layout. Booleans and integers
   * below 32 bits are passed extended to 32 bits, and `f16` as the `f32` of its rounded value.
   */
  | {
      readonly kind: 'value';
      readonly param: number;
      readonly byteOffset: number;
      readonly scalar: Scalar;
    }
  /** The number of elements of a memory parameter. */
  | { readonly kind: 'length'; readonly param: number }
  /** The element at which a subarray starts. Only for OpenCL, whose buffers are not pointers. */
  | { readonly kind: 'start'; readonly param: number }
  /** The launch's range, offset and group size. Axes left out are 1, 0 and 1. */
  | { readonly kind: 'range' | 'offset' | 'group'; readonly axis: Axis }
  /** The work-items of one thread under the `run` mapping: a multiple of `Entry.lanes`. */
  | { readonly kind: 'runLength' }
  /** The word of the `faults` memory at which this launch's record starts. */
  | { readonly kind: 'faultRecord' };

/** Memory that the driver passes. */
export type MemorySlot =
  | { readonly kind: 'memory'; readonly param: number }
  /** Global `i32` words. Word 0 is set to 1 by any fault; for a record, see `FAULT_RECORD`. */
  | { readonly kind: 'faults' }
  /**
   * Global `u32` words, with word 0 zeroed. Each print adds its size to word 0, and if it ends
   * within `LOG_WORDS` writes its site's index plus one and then its values: two words for 64 bits,
   * low first, and one otherwise. A print that does not fit writes 0 in place of its site if that
   * word exists, and word 0 stops growing soon after it passes the end.
   */
  | { readonly kind: 'log' }
  /** Uninitialised local memory of `bytesPerItem` for each item of the group. */
  | { readonly kind: 'scratch'; readonly id: number; readonly bytesPerItem: number };

/** One argument of generated code. Code lists its own, so a pass may add or drop them. */
export type Slot = ValueSlot | MemorySlot;

/** Word offsets in a zeroed fault record. The first fault claims `site` with its index plus one. */
export const FAULT_RECORD = { site: 0, index: 1, length: 2, workItem: 3, words: 8 } as const;
export const LOG_WORDS = 1 << 20;

/**
 * How the device's threads cover a launch's work-items.
 * - `item`: a thread is a work-item. Unless the kernel uses groups, the driver may round the range
 *   up to any group size, and surplus threads do nothing.
 * - `run`: a thread runs `runLength` consecutive work-items along x. The driver starts
 *   `ceil(range.x / runLength)` by `range.y` by `range.z` threads.
 * - `group`: a thread runs a whole group, and the driver starts one for each. Local memory belongs
 *   to the thread, so on OpenCL the hardware group is one thread.
 */
export type Mapping = 'item' | 'run' | 'group';

export interface Entry {
  /** Source text, or base64 for SPIR-V and WebAssembly. */
  readonly code: string;
  /** For CUDA, if the build asked for it: `code` as PTX, which needs no compiler but the driver's. */
  readonly ptx?: string;
  /** The function to call in `code`. */
  readonly name: string;
  readonly slots: readonly Slot[];
  /** For OpenCL C: this many slots at the end are the lanes of one `int16` argument. */
  readonly packed?: number;
  readonly mapping: Mapping;
  /** Work-items computed at once; 1 unless widened. */
  readonly lanes: number;
  /** Bytes of local memory that `code` declares itself. */
  readonly localBytes: number;
}

export interface TargetCode {
  /** The `item` form, which GPUs run. */
  readonly scalar?: Entry;
  /** The `run` or `group` form, which CPUs run when it is there. */
  readonly cpu?: Entry;
  /** Why this target has no code. */
  readonly unsupported?: string;
}

/** `file` is relative to the project's root, with forward slashes. Lines and columns start at 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Literal text, or the scalars of one printed number or vector. */
export type PrintPart =
  | string
  | {
      readonly scalar: Scalar;
      readonly count: number;
      /** Set for a value inside a string, which is spelt as `String()` spells it. */
      readonly inText?: true;
    };

/** A place in the source that can report to the host. */
export type Site = Position &
  (
    | { readonly kind: 'index'; readonly memory: string; readonly unsigned: boolean }
    | { readonly kind: 'assert'; readonly message?: string }
    | { readonly kind: 'print'; readonly parts: readonly PrintPart[] }
  );

/** What not every device has. */
export type Feature = 'f64' | 'atomics64';

export interface CompiledKernel {
  readonly tscompute: 'kernel';
  readonly format: number;
  readonly name: string;
  readonly position: Position;
  readonly params: readonly Parameter[];
  readonly features: readonly Feature[];
  /** Whether the kernel can tell how work-items are grouped; if so the group must divide the range. */
  readonly usesGroups: boolean;
  readonly requiredGroup?: readonly [number, number, number];
  readonly sites: readonly Site[];
  readonly code: { readonly [T in Target]?: TargetCode };
}
