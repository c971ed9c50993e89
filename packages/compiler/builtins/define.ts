/** Short ways to write an entry of the table, and to read its arguments. */
import type { DataType, NumericScalar, Scalar } from '../../dsl/data-type.ts';
import { CompileError } from '../errors.ts';
import type { Builder } from '../ir/builder.ts';
import type { Expression } from '../ir/nodes.ts';
import type {
  Argument,
  Builtin,
  BuiltinParameter,
  LowerContext,
  Operand,
  Role,
} from './builtin.ts';

export const FLOATS = ['f32', 'f64'] as const;
export const INTEGERS = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64'] as const;
export const NUMBERS = [...INTEGERS, ...FLOATS] as const;
export const STORED = [...NUMBERS, 'f16'] as const;

export const X = parameters({ x: 'T' });
export const XY = parameters({ x: 'T', y: 'T' });
export const ABC = parameters({ a: 'T', b: 'T', c: 'T' });

export function parameters(roles: Readonly<Record<string, Role>>): BuiltinParameter[] {
  return Object.entries(roles).map(([name, role]) => ({ name, role }));
}

export function operand(scalar: Scalar, components: readonly Expression[]): Operand {
  return { kind: 'operand', scalar, components };
}

/** What a formula knows besides its arguments. `scalar` is the first argument's type. */
export interface Lane {
  readonly scalar: NumericScalar;
  readonly builder: Builder;
}

/** One component of a result, from the same component of each argument. */
export type Formula = (lane: Lane, ...args: Expression[]) => Expression;

export type Lower = NonNullable<Builtin['lower']>;

/** Applies `formula` to each component. The result has the first argument's type by default. */
export function lanewise(
  formula: Formula,
  result: (scalar: NumericScalar) => Scalar = (scalar) => scalar,
): Lower {
  return (args, { builder }) => {
    const operands = args.map(asOperand);
    // No entry that is lowered this way lists `boolean`.
    const scalar = operands[0]!.scalar as NumericScalar;
    const components = operands[0]!.components.map((_, position) =>
      formula({ scalar, builder }, ...operands.map((each) => each.components[position]!)),
    );
    return [operand(result(scalar), components)];
  };
}

/** A function with several results. */
export function tuple(...parts: readonly Lower[]): Lower {
  return (args, context) => parts.flatMap((part) => part(args, context));
}

function expectKind<K extends Argument['kind']>(
  kind: K,
): (argument: Argument | undefined) => Extract<Argument, { kind: K }> {
  return (argument) => {
    if (argument?.kind !== kind) throw new Error(`A built-in expected a '${kind}' argument.`);
    // tsc does not narrow by a generic discriminant.
    return argument as Extract<Argument, { kind: K }>;
  };
}

export type MemoryArgument = Extract<Argument, { kind: 'memory' }>;

export const asOperand = expectKind('operand');
export const asImage = expectKind('image');
export const asMemory = expectKind('memory');

export function asType(argument: Argument | undefined): DataType {
  return expectKind('type')(argument).type;
}

export function asScalar(argument: Argument | undefined): Expression {
  return asOperand(argument).components[0]!;
}

/** The value of a compile-time argument, which may have been left out. */
export function asStatic(argument: Argument | undefined): unknown {
  return argument && expectKind('static')(argument).value;
}

export function describeOperand({ scalar, components }: Operand): string {
  return components.length === 1 ? scalar : `${scalar}x${components.length}`;
}

const MISUSES = { type: 'TC2101', option: 'TC2102', memory: 'TC2103' } as const;

export function misuse(
  kind: keyof typeof MISUSES,
  { span }: LowerContext,
  message: string,
  fix: string,
): never {
  throw new CompileError(MISUSES[kind], message, fix, span);
}

/** Checks a compile-time option that may be left out. */
export function choice<const T>(
  what: string,
  value: unknown,
  choices: readonly T[],
  context: LowerContext,
): T | undefined {
  const found = choices.find((each) => each === value);
  if (found !== undefined || value === undefined) return found;
  const show = (each: unknown): string => (typeof each === 'string' ? `'${each}'` : String(each));
  const fix = `Use one of ${choices.map(show).join(', ')}.`;
  return misuse('option', context, `${show(value)} is not a valid ${what}.`, fix);
}

/** The fields of a compile-time object of options, which may be left out. */
export function optionsOf(
  argument: Argument | undefined,
  names: readonly string[],
  context: LowerContext,
): ReadonlyMap<string, unknown> {
  const given = asStatic(argument) ?? {};
  if (typeof given !== 'object') {
    const fix = `Write an object with any of ${names.join(', ')}.`;
    return misuse('option', context, 'The options must be an object.', fix);
  }
  const fields = new Map<string, unknown>(Object.entries(given));
  for (const name of fields.keys()) choice('option', name, names, context);
  return fields;
}
