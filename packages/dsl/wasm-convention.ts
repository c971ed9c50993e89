/**
 * How the `wasm` device calls a kernel's module. It is part of the compiled-kernel format.
 *
 * A module imports one shared memory, `env.memory`, and keeps nothing in it: every address comes
 * from the device, so any number of kernels and threads can share the memory. "Thread" below is a
 * thread of the entry's mapping, that is, a run of work-items or a group.
 */

export const MEMORY_IMPORT = { module: 'env', name: 'memory' } as const;
export const PAGE_BYTES = 1 << 16;
export const MAX_PAGES = 1 << 16;

/**
 * No address that the device passes is lower, so code may move a constant below this out of an
 * index and into an instruction's offset without the rest wrapping below zero.
 */
export const LOWEST_ADDRESS = 1 << 16;
/** Code may read this many bytes past anything that it was given. */
export const READ_SLACK = 16;
/** Of the workspace, the tables and each piece of local memory: the largest of any element. */
export const ALIGNMENT = 128;

/** Custom sections. */
export const SECTIONS = {
  /** One little-endian `u32`: the bytes at the start of the workspace that the code keeps for itself. */
  workspace: 'tscompute.workspace',
  /** Read-only data, which the device copies into the memory. */
  tables: 'tscompute.tables',
} as const;

/**
 * Byte offsets in a launch's argument block. Slot `i` of the entry is at `slots + i * SLOT_BYTES`,
 * in its own type. Global memory is an address; local and scratch memory is an offset into the
 * workspace, past the code's own part.
 */
export const ARGUMENTS = {
  /** The address of the tables. */
  tables: 0,
  /** The number of threads along x and y. */
  width: 4,
  height: 8,
  /** For `attempt`: the work allowed, roughly in bytes of code run. It leaves what is unspent. */
  fuel: 12,
  /** For `attempt`: the start and end of memory in which it can note what it overwrites. */
  journal: 16,
  journalEnd: 20,
  slots: 24,
} as const;
export const SLOT_BYTES = 8;

/**
 * Runs `count` threads, at least one, from (`x`, `y`, `z`) on with x changing fastest, and returns
 * how many it left undone. `workspace` is memory that no other call is using.
 */
type RunThreads = (
  args: number,
  workspace: number,
  x: number,
  y: number,
  z: number,
  count: number,
) => number;

export interface KernelExports {
  /** Leaves no thread undone. */
  readonly run: RunThreads;
  /**
   * Stops when the fuel or the journal runs out, and then takes back what the unfinished thread
   * wrote, so it is safe on a thread that must not block. Nothing else may be writing that memory.
   */
  readonly attempt: RunThreads;
  /**
   * Spins for `turns`, at least one, inside the function that `run` spends its time in, and touches
   * no memory. That prompts an engine to optimise the function, after which this is much faster.
   */
  readonly warm: (turns: number) => void;
}
