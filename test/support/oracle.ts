/** What a case must leave in its arguments, computed without the compiler. */
import { isFloat, roundFloat, wrapInteger } from '../../packages/dsl/conversion.ts';
import type { DataType } from '../../packages/dsl/data-type.ts';
import type { Parameter } from '../../packages/dsl/format.ts';
import { hostVector } from '../../packages/dsl/vector.ts';
import type { BufferArgument } from './case.ts';
import type { LoadedCase } from './load-cases.ts';

/** A fresh copy of `value` as memory of `type` would hold it. */
export function asStored(
  type: DataType,
  value: unknown,
  vector = (parts: never[]): unknown => parts,
): unknown {
  switch (type.kind) {
    case 'scalar': {
      if (type.scalar === 'boolean') return Boolean(value);
      const number = value as number | bigint;
      if (isFloat(type.scalar)) return roundFloat(type.scalar, number);
      if (typeof number === 'bigint') return wrapInteger(type.scalar, number);
      return wrapInteger(type.scalar, Number.isFinite(number) ? BigInt(Math.trunc(number)) : 0n);
    }
    case 'vector': {
      const scalar = { kind: 'scalar', scalar: type.scalar } as const;
      return vector(Array.from(value as never[], (part) => asStored(scalar, part) as never));
    }
    case 'array':
      return Array.from(value as unknown[], (each) => asStored(type.element, each, vector));
    case 'struct': {
      const fields = value as Record<string, unknown>;
      return Object.fromEntries(
        type.fields.map((field) => [field.name, asStored(field.type, fields[field.name], vector)]),
      );
    }
  }
}

/** Buffers become typed arrays or plain arrays of elements, one for each distinct argument. */
export function copyArguments(
  params: readonly Parameter[],
  args: readonly unknown[],
  vector?: (parts: never[]) => unknown,
): unknown[] {
  const copies = new Map<unknown, unknown>();
  return args.map((arg, position) => {
    const { kind, type, image } = params[position]!;
    if (kind === 'value') return asStored(type, arg, vector);
    if (kind === 'local') return new Array((arg as { length: number }).length);
    if (image) return [...(arg as { values: number[] }).values];
    if (!copies.has(arg)) {
      const copy = ArrayBuffer.isView(arg)
        ? (arg as Uint8Array).slice()
        : Array.from((arg as BufferArgument).values, (each) => asStored(type, each, vector));
      copies.set(arg, copy);
    }
    return copies.get(arg);
  });
}

function runSource(each: LoadedCase, args: unknown[]): void {
  const { kernel, range, offset } = each;
  const group = kernel.usesGroups ? (each.group ?? kernel.requiredGroup) : undefined;
  if (kernel.usesGroups && !group)
    throw new Error('A kernel that uses groups needs `group` or `expected` in its case.');
  const isMemory = kernel.params.map(({ kind }) => kind !== 'value');
  const { log } = console;
  console.log = () => {};
  try {
    each.runPlain(each.source, args, { range, group, offset, isMemory });
  } finally {
    console.log = log;
  }
}

const known = new WeakMap<LoadedCase, unknown[]>();

/** Nothing, for a case that only fails or verifies its own results. */
export function expectedArguments(each: LoadedCase): unknown[] | undefined {
  if (!each.expected && (each.fails || each.verify)) return undefined;
  if (!known.has(each)) {
    const args = copyArguments(
      each.kernel.params,
      each.args,
      each.expected ? undefined : hostVector,
    );
    if (each.expected) each.expected(...(args as never[]));
    else runSource(each, args);
    known.set(each, args);
  }
  return known.get(each);
}
