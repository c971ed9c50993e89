/** What the generator knows of a whole program, and of one place in it. */
import type { IntegerScalar } from '../../../../packages/dsl/conversion.ts';
import type { HostImage } from '../../../builtins/image-definitions.ts';
import type { Random } from '../../random.ts';
import type { Type } from './tree.ts';

/** Parts of the language, and the share of programs that draw on each. */
export const TOPICS = {
  builtins: 0.2,
  sugar: 0.3,
  comptime: 0.08,
  images: 0.07,
  inexact: 0.12,
  bodies: 0.08,
  prints: 0.04,
  fences: 0.02,
};

export type Topic = keyof typeof TOPICS;

/** The types that differ from one program to the next. */
export interface Choices {
  /** The components of `#t` and `#r`, and how many each has. */
  readonly integer: IntegerScalar;
  readonly float: 'f32' | 'f64';
  readonly width: number;
  readonly image: Pick<HostImage, 'shape' | 'format'>;
}

export interface Context {
  readonly random: Random;
  /** Each program has only some of the language, so that it has much of that part. */
  readonly types: readonly Type[];
  readonly topics: readonly Topic[];
  readonly choices: Choices;
  /** Whether this is code for the build to run, which has no work-item. */
  readonly atBuild: boolean;
  /** Whether the source is its own meaning, and so runs as plain JavaScript. */
  readonly plain: boolean;
  /** Whether an index may be out of range, or an assertion false. */
  readonly faulty: boolean;
  readonly grouped: boolean;
  /** How often an operand has a side effect, against 10 for a pure operator. */
  readonly effects: number;
  /** A new array of four integers. */
  readonly newArray: string;
  /** The atomic operations on shared counters, which commute with each other. */
  readonly tallies: readonly string[];
  /** Where a work-item's own elements of each output are, with `@` for 0, 1 or 2. */
  readonly layouts: Readonly<Record<string, string>>;
  statementsLeft: number;
  names: number;
}

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly mutable: boolean;
}

export interface Jump {
  readonly text: string;
  /** Whether it skips barriers, so that only a whole group may take it. */
  readonly together: boolean;
}

export interface Scope {
  readonly variables: readonly Variable[];
  /** Calls, with holes for their arguments. */
  readonly calls: readonly { readonly type: Type; readonly text: string }[];
  readonly jumps: readonly Jump[];
  /** Integers from 0 to 5 that are the same for a whole group. */
  readonly uniform: readonly string[];
  /** Other small integers. */
  readonly small: readonly string[];
  /** Indices that a condition or a loop keeps inside `xs`. */
  readonly guarded: readonly string[];
  /** Whether the whole group gets here together. */
  readonly together: boolean;
  /** A helper outside the kernel has no memory but `xs`. */
  readonly inKernel: boolean;
}

const AWKWARD_NAMES = ['half', 'kernel', 'float4', 'printf', '$a', '__x', 'größe', 'int', 'result'];

export function newName(cx: Context, stem: string): string {
  const number = cx.names++;
  return (cx.random.chance(0.2) && AWKWARD_NAMES[number]) || `${stem}_${number}`;
}
