/** The stages that add up blocks of numbers, for `sum` and the scans. */
import { u64 } from 'tscompute/dsl';
import type { f16, f32, f64, Global, i32, Local, u16, u32, u8 } from 'tscompute/dsl';
import { foldBlock, type Operation } from './fold.ts';
import type { Stage } from './steps.ts';

export function floatAddition<A extends number>(): Operation<A> {
  // The sum of two numbers of one type has that type in a kernel.
  const identity: A = 0 as A;
  return { combine: (a: A, b: A): A => (a + b) as A, identity, commutative: true };
}

export const INTEGER_ADDITION: Operation<u64> = {
  combine: (a: u64, b: u64): u64 => a + b,
  identity: 0n,
  commutative: true,
  exact: true,
};

/** An integer's bits, extended to 64. See `biasOf`. */
export function extend(bits: number | bigint, bias: u64): u64 {
  return (u64(bits) ^ bias) - bias;
}

/** @kernel @unchecked */
function addIntegers<T extends number | bigint>(
  totals: Global<u64>,
  stack: Local<u64>,
  perItem: i32,
  xs: Global<T>,
  bias: u64,
): void {
  foldBlock({ totals, stack, perItem }, xs.length, (i) => extend(xs[i]!, bias), INTEGER_ADDITION);
}

/** @kernel @unchecked */
function addFloats<T extends A, A extends number>(
  totals: Global<A>,
  stack: Local<A>,
  perItem: i32,
  xs: Global<T>,
): void {
  foldBlock<A>({ totals, stack, perItem }, xs.length, (i): A => xs[i]!, floatAddition<A>());
}

// Named one by one, so that a bundle holds only those that it uses.
export const ADD_8: Stage = addIntegers<u8>;
export const ADD_16: Stage = addIntegers<u16>;
export const ADD_32: Stage = addIntegers<u32>;
export const ADD_64: Stage = addIntegers<u64>;
export const ADD_F16: Stage = addFloats<f16, f32>;
export const ADD_F32: Stage = addFloats<f32, f32>;
export const ADD_F64: Stage = addFloats<f64, f64>;
