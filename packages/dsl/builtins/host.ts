/** Gives built-ins their behaviour on the host, where floats are doubles and vectors are arrays. */
import { kernelOnly } from '../kernel-only.ts';
import { hostVector, type Component } from '../vector.ts';

/** Gives an implementation its public type, in which a vector is a number as tsc needs it to be. */
export function declared<F>(implementation: (...args: never[]) => unknown): F {
  return implementation as F;
}

export function componentsOf<T>(value: T | readonly T[]): readonly T[] {
  // `Array.isArray` does not narrow a read-only array.
  return Array.isArray(value) ? value : [value as T];
}

/** A vector, or the scalar itself if there is only one. */
export function fromComponents(components: readonly Component[]): unknown {
  return components.length === 1 ? components[0] : hostVector(components);
}

type Formula<T> = (...args: T[]) => Component | boolean;

/** Applies `formula` to scalars, or to each component. In a vector, true is -1 and false is 0. */
export function mapLanes<T>(formula: Formula<T>, args: readonly (T | readonly T[])[]): unknown {
  const lists = args.map((arg) => componentsOf(arg));
  const width = Math.max(...lists.map((list) => list.length));
  if (lists.some((list) => list.length !== 1 && list.length !== width))
    throw new TypeError('The vectors differ in their number of components.');
  const results = Array.from({ length: width }, (_, position) =>
    formula(...lists.map((list) => list[position % list.length]!)),
  );
  if (width === 1) return results[0];
  const toLane = lists.some(([first]) => typeof first === 'bigint') ? BigInt : Number;
  return hostVector(results.map((each) => (typeof each === 'boolean' ? toLane(-each | 0) : each)));
}

export function lanewise<F, T = number>(...results: Formula<T>[]): F {
  return declared((...args: T[]) => {
    const values = results.map((formula) => mapLanes(formula, args));
    return values.length === 1 ? values[0] : values;
  });
}

export function deviceOnly<F>(name: string): F {
  return declared(() => kernelOnly(`${name}()`));
}

export function hasSignBit(x: number): boolean {
  return x < 0 || Object.is(x, -0);
}

export function withSignOf(x: number, y: number): number {
  return hasSignBit(y) ? -Math.abs(x) : Math.abs(x);
}

export function roundToEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}
