/** The front end's errors. docs/errors.md explains each. */
import type { Diagnostic } from '../diagnostic.ts';

export const PROBLEMS = {
  syntax: ['TC1001', 'Rewrite it with what the language guide lists, or move it to host code.'],
  recursion: ['TC1002', 'Use a loop, or compute the value with comptime(() => …).'],
  allocation: ['TC1003', 'Give it a size known at compile time, or pass a buffer.'],
  string: ['TC1004', 'Use a number or an enum. Text can go straight to console.log or assert.'],
  class: ['TC1005', 'Use an interface for the data and plain functions for the methods.'],
  exception: ['TC1006', 'Use assert(condition, message) to fail the launch.'],
  async: ['TC1007', 'Use a plain function, and await on the host.'],
  capture: ['TC1008', 'Pass it as a kernel parameter, or make it a const that nothing changes.'],
  noSource: ['TC1009', 'Import it from a TypeScript source file.'],
  random: ['TC1010', "Use a seeded generator, such as the one in 'tscompute/kernels'."],
  hostOnly: ['TC1011', 'Compute it on the host and pass the result as a parameter.'],
  floatToInteger: ['TC1101', 'Say how to round: Math.floor(x), Math.round(x) or i32(x).'],
  width: ['TC1102', 'Write a type with a width, such as f32, f64, i32 or u32.'],
  mismatch: ['TC1103', 'Give it a value of the type that it needs.'],
  unstorable: ['TC1104', 'Use scalars, vectors, and interfaces or FixedArray<T, N> of these.'],
  member: ['TC1105', 'Check the spelling and the type of the value.'],
  arguments: ['TC1106', 'Pass the arguments that it takes.'],
  readOnly: ['TC1107', 'Change a copy instead.'],
  sharing: ['TC1108', 'Make the copy explicit, as in { ...p }, [...xs] or structuredClone(p).'],
  choice: ['TC1109', 'Give every path a value of the same kind.'],
  range: ['TC1110', 'Use an index from 0 to the length less one.'],
  noValue: ['TC1111', 'Give it a value before it is used.'],
  overflow: [
    'TC1112',
    'For a modulus of 2 ** 32, write (Math.imul(s, a) + c) >>> 0. For another, make the variable a bigint.',
  ],
  wrap: ['TC1113', 'Convert before subtracting, as in i32(x >>> 1) - 1, or shift with >>.'],
  rounding: ['TC1114', 'Start from an integer, such as 2 ** 31 - 1, or declare it f64 or f32.'],
  notStatic: ['TC1201', 'Use a constant, a template argument or comptime(() => …).'],
  comptime: ['TC1202', 'Correct the code or the arguments that it runs with at build time.'],
  typeArgument: ['TC1203', 'Write the type arguments, as in scale<f32>.'],
  kernelForm: ['TC1204', 'Put /** @kernel */ on a function that writes its results to buffers.'],
  groupSize: ['TC1205', 'Call requireGroupSize once, outside branches, with sizes of 1 or more.'],
  nesting: ['TC1301', 'Split it up with variables, or use a loop or a table.'],
  growth: ['TC1302', 'Call large helpers from fewer places, or use a run-time loop.'],
  templateDepth: ['TC1303', 'Make sure that the recursion ends, or use a loop.'],
  steps: ['TC1304', 'Compute large data on the host and pass it in a buffer.'],
  privateMemory: ['TC1305', 'Keep large data in a Global buffer.'],
  localMemory: ['TC1306', 'Use a smaller tile, or a Local parameter sized at the launch.'],
  passes: ['TC1307', 'Give types to the variables, as in let sum: f32 = 0.'],
} as const satisfies Record<string, readonly [code: `TC${number}`, fix: string]>;

export type Problem = keyof typeof PROBLEMS;

export const LIMITS = {
  /** Expressions, statements and calls inside one another. */
  nesting: 600,
  /** Pieces of syntax in one kernel, after inlining and unrolling. */
  growth: 200_000,
  unrolledTurns: 1024,
  /** Compile-time calls inside one another. */
  templateDepth: 128,
  steps: 8_000_000,
  /** Runs of the evaluator over one kernel. */
  passes: 32,
  /** Items of a compile-time array, and characters of a string or bits of a bigint. */
  length: 1 << 20,
  /** Interfaces and aliases inside one another. */
  typeDepth: 48,
  privateBytes: 64 * 1024,
  localBytes: 256 * 1024,
  /** One element of a buffer. */
  elementBytes: 1 << 24,
} as const;

/** Ends the statement being compiled. Without a diagnostic, it follows from an earlier error. */
export class Failure extends Error {
  constructor(
    readonly diagnostic?: Diagnostic,
    /** Set for a limit, which ends the whole kernel. */
    readonly fatal = false,
  ) {
    super(diagnostic?.message);
  }
}
