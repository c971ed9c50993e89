/** Reductions by a user's own operation. */
import type { DeviceBuffer, HostArray, Queue } from 'tscompute/driver';
import { Arguments } from './arguments.ts';
import { parameterType } from './elements.ts';
import { foldBlocks } from './fold.ts';
import { foldStage, operationOf, type FoldStage, type OperationOptions } from './operation.ts';
import { Steps } from './steps.ts';

/** The compiled stages that reduce elements of `T` to an `A`. Their names and forms are internal. */
export interface Reducer<T, A = T> {
  readonly elements: FoldStage<T, A>;
  readonly totals?: FoldStage<A, A>;
}

/** What the host gets for a `T`: a number, a tuple for a vector, an object for a struct. */
type Reduced<T> = HostArray<[T]>[number][0];

/**
 * Compiles an associative operation for `reduce`. `combine(identity, x)` must equal `x`.
 * @kernel
 */
export function reducer<T>(
  combine: (a: T, b: T) => T,
  identity: NoInfer<T>,
  options: OperationOptions = {},
): Reducer<T> {
  return { elements: foldStage<T, T>((x) => x, operationOf<T>(combine, identity, options)) };
}

/**
 * Like `reducer`, for the values that `f` makes of the elements. They are never stored.
 * @kernel
 */
export function mapReducer<T, A>(
  f: (x: T) => A,
  combine: (a: A, b: A) => A,
  identity: NoInfer<A>,
  options: OperationOptions = {},
): Reducer<T, A> {
  const operation = operationOf<A>(combine, identity, options);
  return { elements: foldStage<T, A>(f, operation), totals: foldStage<A, A>((x) => x, operation) };
}

/** Combines the elements pairwise, by a `reducer` or `mapReducer`. Of none, it gives the identity. */
export async function reduce<T, A>(
  queue: Queue,
  xs: DeviceBuffer<T>,
  operation: Reducer<T, A>,
): Promise<Reduced<A>> {
  new Arguments('reduce', queue, { xs }).holds('xs', parameterType(operation?.elements, 3));
  using steps = new Steps(queue);
  let totals = foldBlocks(steps, operation.elements, xs.length, [xs]);
  while (totals.length > 1)
    totals = foldBlocks(steps, operation.totals ?? operation.elements, totals.length, [totals]);
  return (await steps.read<unknown, Reduced<A>>(totals))[0]!;
}
