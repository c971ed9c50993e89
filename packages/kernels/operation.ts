/** A user's own operation, as the stages of reductions and scans take it. */
import type { Global, i32, Local } from 'tscompute/dsl';
import { foldBlock, type Operation } from './fold.ts';

/** What is known of an operation, beyond that it is associative. */
export interface OperationOptions {
  /** Promises that `combine(a, b)` equals `combine(b, a)`, which allows a faster order. */
  readonly commutative?: boolean;
}

export type FoldStage<T, A> = (
  totals: Global<A>,
  stack: Local<A>,
  perItem: i32,
  xs: Global<T>,
) => void;

/** Works on copies, so that `combine` may return or change the structs that it is given. */
export function operationOf<A>(
  combine: (a: A, b: A) => A,
  identity: A,
  { commutative = false }: OperationOptions,
): Operation<A> {
  return {
    combine: (a: A, b: A): A => structuredClone(combine(structuredClone(a), structuredClone(b))),
    identity,
    commutative,
  };
}

export function foldStage<T, A>(f: (x: T) => A, operation: Operation<A>): FoldStage<T, A> {
  return (totals: Global<A>, stack: Local<A>, perItem: i32, xs: Global<T>) => {
    const load = (index: i32): A => f(structuredClone(xs[index]!));
    foldBlock<A>({ totals, stack, perItem }, xs.length, load, operation);
  };
}
