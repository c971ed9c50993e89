import { inspect } from 'node:util';
import { isFloat, type FloatScalar } from '../../packages/dsl/conversion.ts';
import type { DataType } from '../../packages/dsl/data-type.ts';
import { asStored } from './oracle.ts';

export interface Tolerance {
  ulps?: number;
  absolute?: number;
}

const FORMATS: Record<FloatScalar, [fractionBits: number, leastExponent: number]> = {
  f16: [10, -14],
  f32: [23, -126],
  f64: [52, -1022],
};

function ulpOf(scalar: FloatScalar, value: number): number {
  const [fractionBits, leastExponent] = FORMATS[scalar];
  const magnitude = Math.abs(value);
  let exponent = Math.floor(Math.log2(magnitude));
  // The logarithm of a number just below a power of two rounds up.
  if (2 ** exponent > magnitude) exponent--;
  return 2 ** (Math.max(exponent, leastExponent) - fractionBits);
}

function isClose(scalar: FloatScalar, got: number, want: number, { ulps, absolute }: Tolerance) {
  if ((!ulps && !absolute) || !Number.isFinite(want)) return false;
  return Math.abs(got - want) <= Math.max((ulps ?? 0) * ulpOf(scalar, want), absolute ?? 0);
}

/** One line for each scalar that differs. With no tolerance, -0 differs from 0 and NaN equals NaN. */
export function differences(
  name: string,
  element: DataType,
  actual: ArrayLike<unknown>,
  expected: ArrayLike<unknown>,
  tolerance: Tolerance,
): string[] {
  const found: string[] = [];
  const list = (
    path: string,
    type: DataType,
    got: ArrayLike<unknown>,
    want: ArrayLike<unknown>,
  ) => {
    if (got.length !== want.length)
      found.push(`${path} has ${got.length} elements, expected ${want.length}`);
    else
      for (let i = 0; i < want.length; i++) {
        if (!Object.is(got[i], want[i]))
          one(`${path}[${i}]`, type, got[i] as never, want[i] as never);
      }
  };
  const one = (path: string, type: DataType, got: never, want: never): void => {
    if (type.kind === 'array') list(path, type.element, got, want);
    else if (type.kind === 'vector') list(path, { kind: 'scalar', scalar: type.scalar }, got, want);
    else if (type.kind === 'struct') {
      for (const field of type.fields)
        one(`${path}.${field.name}`, field.type, got[field.name], want[field.name]);
    } else {
      const stored = asStored(type, want) as never;
      if (Object.is(got, stored)) return;
      if (isFloat(type.scalar) && isClose(type.scalar, got, stored, tolerance)) return;
      found.push(`${path} is ${inspect(got)}, expected ${inspect(stored)}`);
    }
  };
  list(name, element, actual, expected);
  return found;
}
