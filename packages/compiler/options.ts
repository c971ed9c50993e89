import type { Target } from '../dsl/format.ts';
import type { Routine, Span } from './ir/nodes.ts';
import type { ValueKind } from './ir/types.ts';

/** The routines written in the kernel language. The front end compiles them on demand. */
export interface Library {
  routine(name: string, argumentKinds: readonly ValueKind[]): Routine;
}

export interface CompileOptions {
  readonly library: Library;
  readonly targets?: readonly Target[];
  /** Whether CPUs get widened code. On by default. */
  readonly vectorize?: boolean;
  /** The names of optimisations to leave out, so that tests can compare. */
  readonly without?: readonly string[];
  /** Runs the validator after every pass. */
  readonly validate?: boolean;
  /** Hears what the passes decided, for `tscompute check --explain`. */
  readonly explain?: (remark: Remark) => void;
}

export interface Remark {
  readonly kind: 'widened' | 'scalar' | 'gather' | 'scatter' | 'check' | 'limit';
  readonly target: Target;
  readonly message: string;
  readonly span: Span;
}
