/** What the suites of the standard kernels share: a device in one shape, and seeded inputs. */
import fc from 'fast-check';
import type { Device, DeviceBuffer, Queue } from 'tscompute/driver';
import * as dsl from 'tscompute/dsl';
import { expect } from 'vitest';
import type { Shape } from '../../packages/kernels/shape.ts';

export const INTEGERS = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64'] as const;
export const FLOATS = ['f16', 'f32', 'f64'] as const;
export const NUMBERS = [...INTEGERS, ...FLOATS];
export type NumberName = (typeof NUMBERS)[number];
export type Value = number | bigint;

export interface Setting {
  readonly device: Device;
  readonly queue: Queue;
  readonly shape: Shape;
  /** Whether kernels load quickly enough to try every element type. */
  readonly isThorough: boolean;
  /** It takes many seconds to compile a large kernel with checks, and cuts long loops short. */
  readonly isLlvmpipe?: boolean;
  /** The most elements that this device gets through in a moment. */
  readonly longest: number;
}

export const widthOf = (name: NumberName) => Number(name.slice(1));
export const isFloat = (name: NumberName) => name.startsWith('f');

/** `all` where kernels load quickly, and otherwise `few`. */
export function choose<T>({ isThorough }: Setting, all: readonly T[], ...few: T[]): readonly T[] {
  return isThorough ? all : few;
}

/** Marsaglia's xorshift, from 0 up to 1. */
export function generator(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Integers across the whole type, and floats from -2 to 6. */
export function numbers(name: NumberName, length: number, random: () => number): Value[] {
  const word = () => Math.floor(random() * 2 ** 32);
  return Array.from({ length }, () => {
    if (isFloat(name)) return dsl[name](8 * random() - 2 + random() * 2 ** -30);
    return widthOf(name) === 64
      ? dsl[name]((BigInt(word()) << 32n) | BigInt(word()))
      : dsl[name](BigInt(word()));
  });
}

/** The values at the ends of a type, and those that order strangely. */
export function oddities(name: NumberName): Value[] {
  const top = 1n << BigInt(widthOf(name) - 1);
  if (isFloat(name)) return [0, -0, Infinity, -Infinity, NaN, -1, 1];
  return [0n, 1n, -1n, top, top - 1n].map((bits) => dsl[name](bits));
}

export function pickFrom<T>(pool: readonly T[], length: number, random: () => number): T[] {
  return Array.from({ length }, () => pool[Math.floor(random() * pool.length)]!);
}

/** A buffer that starts one element into its memory, as a user's subarray might. */
export function upload({ device }: Setting, type, values: readonly unknown[]): DeviceBuffer<never> {
  const element = typeof type === 'string' ? dsl[type as NumberName] : type;
  return device.buffer(element, [...values.slice(0, 1), ...values]).subarray(+(values.length > 0));
}

export function download({ queue }: Setting, buffer): Promise<never[]> {
  return queue.read(buffer, []);
}

/** `toEqual`, but quick on long arrays. */
export function expectSame(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>): void {
  expect(actual.length).toBe(expected.length);
  for (let at = 0; at < expected.length; at++) {
    if (Object.is(actual[at], expected[at])) continue;
    if (
      typeof expected[at] === 'object' &&
      JSON.stringify(actual[at]) === JSON.stringify(expected[at])
    )
      continue;
    expect(actual[at], `element ${at} of ${expected.length}`).toEqual(expected[at]);
  }
}

export function expectWithin(actual: number[], expected: number[], bound: (at: number) => number) {
  expect(actual.length).toBe(expected.length);
  const at = expected.findIndex((value, i) => !(Math.abs(actual[i]! - value) <= bound(i)));
  expect(at, `${actual[at]} is not within ${at < 0 || bound(at)} of ${expected[at]}`).toBe(-1);
}

/** A seeded property over `values`, of which `examples` are always tried. */
export function check<T>(
  values: fc.Arbitrary<T>,
  examples: readonly T[],
  property: (value: T, random: () => number) => Promise<unknown>,
): Promise<void> {
  return fc.assert(
    fc.asyncProperty(values, fc.nat(), async (value, seed) => {
      await property(value, generator(seed));
    }),
    {
      seed: Number(process.env.TEST_SEED ?? 7),
      numRuns: examples.length + Number(process.env.TEST_RUNS ?? 2),
      examples: examples.map((value, at): [T, number] => [value, at]),
      endOnFailure: true,
    },
  );
}

/** Lengths of 0, 1, a whole block, one that takes several blocks if it can, and some at random. */
export function forLengths(
  { longest }: Setting,
  several: number,
  property: (length: number, random: () => number) => Promise<unknown>,
): Promise<void> {
  const examples = [0, 1, Math.min(2048, several - 1), Math.min(several, longest)];
  return check(fc.integer({ min: 2, max: 400 }), examples, property);
}
