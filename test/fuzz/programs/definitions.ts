/**
 * `ref`, with which a program's meaning says what JavaScript has no operator for. It rests on the
 * definitions that the tests of built-ins take from the specifications.
 */
import { hostVector } from '../../../packages/dsl/vector.ts';
import { floatDefinitions } from '../../builtins/float-definitions.ts';
import { INTEGER_DEFINITIONS, saturate, wrap } from '../../builtins/integer-definitions.ts';
import type { IntegerType } from '../../builtins/integer-definitions.ts';
import { roundFloat, roundInteger, TO_WHOLE, type Mode } from '../../builtins/rounding.ts';
import type { Format } from '../../math/reference-real.ts';
import { expected, REFERENCES, ulpError } from '../../math/reference.ts';
import { differences, type Tolerance } from '../../support/compare.ts';

/** A failed check. */
export class Fault extends Error {}

/** Stands for an inexact result: given what a device stored, says what it should have. */
export type Bound = (actual: number) => number;

type Part = number | bigint;
type Operand = Part | readonly Part[];

/** Applies `formula` to scalars, or to each component. In a vector, true is -1 and false is 0. */
function lanes(formula: (...parts: never[]) => Part | boolean, ...operands: Operand[]): unknown {
  const vector = operands.find(Array.isArray) as Part[] | undefined;
  if (!vector) return formula(...(operands as never[]));
  const results = vector.map((_, at) => {
    const result = formula(
      ...operands.map((each) => (Array.isArray(each) ? each[at] : each) as never),
    );
    return typeof result === 'boolean' ? -result | 0 : result;
  });
  return hostVector(results);
}

const INTEGERS: Record<string, (type: IntegerType, ...args: bigint[]) => bigint | boolean> = {
  ...INTEGER_DEFINITIONS,
  select: (_, a, b, c, d) => (c < d ? b : a),
  '+': (_, a, b) => a + b,
  '-': (_, a, b) => a - b,
  '*': (_, a, b) => a * b,
  '/': (_, a, b) => b && a / b,
  '%': (_, a, b) => b && a % b,
  '&': (_, a, b) => a & b,
  '|': (_, a, b) => a | b,
  '^': (_, a, b) => a ^ b,
  '<<': (_, a, b) => a << (b & 7n),
  '>>': (_, a, b) => a >> (b & 7n),
  '~': (_, a) => ~a,
  isequal: (_, a, b) => a === b,
  isnotequal: (_, a, b) => a !== b,
  isgreater: (_, a, b) => a > b,
  isgreaterequal: (_, a, b) => a >= b,
  isless: (_, a, b) => a < b,
  islessequal: (_, a, b) => a <= b,
};

const typeOf = (scalar: string): IntegerType => ({
  bits: Number(scalar.slice(1)),
  signed: scalar.startsWith('i'),
});

const asPart = ({ bits }: IntegerType, x: bigint): Part => (bits === 64 ? x : Number(x));

function integer(name: string, scalar: string, ...operands: Operand[]): unknown {
  const type = typeOf(scalar);
  return lanes(
    (...parts: Part[]) => {
      const result = INTEGERS[name]!(type, ...parts.map(BigInt));
      return typeof result === 'boolean' ? result : asPart(type, wrap(type, result));
    },
    ...operands,
  );
}

const SIMPLE = { f32: floatDefinitions('f32'), f64: floatDefinitions('f64') };
const withoutNan = (x: number): number => (x > -8 ? x : -8);

/** In `f64`, still to be rounded. These are as generator/builtins.ts writes them. */
const FLOATS: Record<string, (...args: number[]) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '/': (a, b) => a / b,
  negate: (a) => -a,
  product: (a, b) => Math.min(a * b, 1024),
  select: (a, b, c, d) => (c < d ? b : a),
  signbit: (a) => SIMPLE.f64.signbit!.value(withoutNan(a), 0, 0),
  copysign: (a, b) => SIMPLE.f64.copysign!.value(a, withoutNan(b), 0),
};

function float(name: string, format: Format, ...operands: Operand[]): unknown {
  const simple = SIMPLE[format][name];
  return lanes(
    (a: number, b: number, c: number, d: number) => {
      const args = [a, name === 'ldexp' ? (b % 20) | 0 : b, c, d] as const;
      if (name in REFERENCES[format]) return expected(name, format, args);
      const value = (FLOATS[name] ?? simple!.value)(
        ...(args as unknown as [number, number, number]),
      );
      if (/^(is|signbit|Number)/.test(name)) return value === 1;
      const rounded = format === 'f32' ? Math.fround(value) : value;
      return simple?.anyZero ? rounded + 0 : rounded;
    },
    ...operands,
  );
}

function fromFloat(scalar: string, operand: Operand, mode?: Mode): unknown {
  return lanes((x: number) => {
    if (scalar === 'f64') return x;
    if (scalar === 'f32' || scalar === 'f16') return roundFloat(scalar, x, mode ?? 'nearest');
    const whole = TO_WHOLE[mode ?? 'zero'](Math.max(-1e30, Math.min(x, 1e30))) || 0;
    return asPart(typeOf(scalar), saturate(typeOf(scalar), BigInt(whole)));
  }, operand);
}

function near(value: number, tolerance: Tolerance, format: Format = 'f32'): Bound {
  const type = { kind: 'scalar', scalar: format } as const;
  return (actual) => (differences('', type, [actual], [value], tolerance).length ? value : actual);
}

function bounded(name: string, format: Format, ...args: [number, number, number]): Bound {
  const simple = SIMPLE[format][name];
  if (simple) return near(simple.value(...args), simple, format);
  const { ulps } = REFERENCES[format][name]!;
  return (actual) =>
    ulpError(name, format, args, actual) <= ulps ? actual : expected(name, format, args);
}

export function within(index: number, length: number): number {
  if (index >= 0 && index < length) return index;
  throw new Fault();
}

export const ref = {
  within,
  lanes,
  integer,
  float,
  fromFloat,
  near,
  bounded,
  same: (value: unknown) => value,
  present: (value?: number) => value ?? within(0, 0),
  fromInteger: (format: Format, operand: Operand, mode: Mode = 'nearest') =>
    lanes((x: Part) => roundInteger(format, BigInt(x), mode), operand),
  limit: (scalar: string, operand: Operand) =>
    lanes((x: Part) => asPart(typeOf(scalar), saturate(typeOf(scalar), BigInt(x))), operand),
  load(width: number, stride: number, offset: number, buffer: ArrayLike<Part>) {
    const parts = Array.from({ length: width }, (_, at) => buffer[offset * stride + at]!);
    return width === 1 ? parts[0] : hostVector(parts);
  },
  /** `mode` is for a buffer of halves, which would round to nearest. */
  store(stride: number, value: Operand, offset: number, buffer: Part[], mode?: Mode) {
    [mode ? (fromFloat('f16', value, mode) as Operand) : value]
      .flat()
      .forEach((part, at) => (buffer[offset * stride + at] = part));
  },
};
