import type { Span } from '../../ir/nodes.ts';
import type { Remark } from '../../options.ts';

/** The optimisations of the CPU form that can be switched off by name. */
export const CPU_OPTIMISATIONS = [
  /** Running several work-items at once. */
  'widen',
  /** Staying scalar where widening is expected to lose. Off, all that can be widened is. */
  'cost-model',
  /** Testing the indices of a whole block of items or a whole loop at once, beforehand. */
  'hoist-checks',
  /** Leaving rare cases and the edges of clamped or wrapped indices to the scalar code. */
  'speculate',
  /** Solving a test such as `i < n` for the whole row, instead of masking. */
  'clip',
  /** A narrower vector for what is left of a row. */
  'narrow',
  /** Two vectors at once, in a kernel that spends its time in a loop. */
  'two-vectors',
  /** One store after a branch, in place of one on each side. */
  'merge-stores',
  /** Running cheap branches for all lanes, without asking whether any takes them. */
  'flatten',
  /** Moving evenly spaced elements as whole vectors, and shuffling them. */
  'strided',
  /** Computing a value again after a barrier, instead of keeping it. */
  'recompute',
  /** Atomics on memory that one thread owns, and a thread's own copy of small tables of counters. */
  'private-atomics',
  /** Dividing by a uniform value through a multiplication. */
  'uniform-division',
] as const;

/** What is the same for every CPU. */
export interface CpuSettings {
  readonly usesGroups: boolean;
  enabled(name: (typeof CPU_OPTIMISATIONS)[number]): boolean;
}

export interface CpuShape {
  /** The most lanes of one vector: a power of two. */
  readonly lanes: number;
  /** The 32-bit lanes of one of the machine's registers. */
  readonly nativeLanes: number;
}

export type Remarker = (kind: Remark['kind'], message: string, span: Span) => void;

export interface CpuContext extends CpuSettings, CpuShape {
  readonly remark: Remarker;
}
