import type { DeviceBuffer, Queue } from 'tscompute/driver';
import type { f16, f32, f64, Global, i32, Local, u16, u32, u64, u8 } from 'tscompute/dsl';
import { ADD_16, ADD_32, ADD_64, ADD_8, ADD_F16, ADD_F32, ADD_F64 } from './addition.ts';
import { extend, floatAddition, INTEGER_ADDITION } from './addition.ts';
import { Arguments } from './arguments.ts';
import { asOperand, biasOf, NUMBER_TYPES, stageFor } from './elements.ts';
import type { HostNumber, NumberStages, NumberType } from './elements.ts';
import { foldBlock, foldBlocks } from './fold.ts';
import { Steps, type Stage } from './steps.ts';

/** @kernel @unchecked */
function dotIntegers<T extends number | bigint>(
  totals: Global<u64>,
  stack: Local<u64>,
  perItem: i32,
  xs: Global<T>,
  ys: Global<T>,
  bias: u64,
): void {
  const product = (i: i32): u64 => extend(xs[i]!, bias) * extend(ys[i]!, bias);
  foldBlock({ totals, stack, perItem }, xs.length, product, INTEGER_ADDITION);
}

/** @kernel @unchecked */
function dotFloats<T extends A, A extends number>(
  totals: Global<A>,
  stack: Local<A>,
  perItem: i32,
  xs: Global<T>,
  ys: Global<T>,
): void {
  // A product of `T`s is an `A` in a kernel.
  const product = (i: i32): A => (xs[i]! * ys[i]!) as A;
  foldBlock({ totals, stack, perItem }, xs.length, product, floatAddition<A>());
}

const ADD: NumberStages<Stage> = {
  integer: { 8: ADD_8, 16: ADD_16, 32: ADD_32, 64: ADD_64 },
  float: { 16: ADD_F16, 32: ADD_F32, 64: ADD_F64 },
};

const DOT: NumberStages<Stage> = {
  integer: { 8: dotIntegers<u8>, 16: dotIntegers<u16>, 32: dotIntegers<u32>, 64: dotIntegers<u64> },
  float: { 16: dotFloats<f16, f32>, 32: dotFloats<f32, f32>, 64: dotFloats<f64, f64> },
};

function addPairwise(totals: readonly number[], from: number, to: number): number {
  if (to - from === 1) return totals[from]!;
  const middle = (from + to) >>> 1;
  return addPairwise(totals, from, middle) + addPairwise(totals, middle, to);
}

/** The blocks' totals are few, so the host adds them sooner than another launch would. */
async function addUp<T>(
  queue: Queue,
  stages: NumberStages<Stage>,
  type: NumberType,
  buffers: readonly DeviceBuffer<T>[],
): Promise<number | bigint> {
  using steps = new Steps(queue);
  const inputs: unknown[] = buffers.map((buffer) => asOperand(buffer, type));
  if (type.kind !== 'float') inputs.push(biasOf(type));
  const totals = foldBlocks(steps, stageFor(stages, type), buffers[0]!.length, inputs);
  if (type.kind === 'float')
    return 0 + addPairwise(await steps.read<unknown, number>(totals), 0, totals.length);
  const total = (await steps.read<unknown, bigint>(totals)).reduce((a, b) => a + b);
  const wrapped = type.kind === 'signed' ? BigInt.asIntN(64, total) : BigInt.asUintN(64, total);
  return type.width === 64 ? wrapped : Number(wrapped);
}

/** The sum of the elements. Floats are added pairwise, and integers in 64 bits. */
export async function sum<T extends number | bigint>(
  queue: Queue,
  xs: DeviceBuffer<T>,
): Promise<HostNumber<T>> {
  const type = new Arguments('sum', queue, { xs }).pick('xs', NUMBER_TYPES);
  // Exactly the 64-bit integers give bigints.
  return (await addUp(queue, ADD, type, [xs])) as HostNumber<T>;
}

/** The sum of the products `xs[i] * ys[i]`, added as `sum` does. */
export async function dot<T extends number | bigint>(
  queue: Queue,
  xs: DeviceBuffer<T>,
  ys: DeviceBuffer<T>,
): Promise<HostNumber<T>> {
  const given = new Arguments('dot', queue, { xs, ys });
  const type = given.pick('xs', NUMBER_TYPES);
  given.holds('ys', xs.type);
  given.exactly('ys', xs.length);
  // Exactly the 64-bit integers give bigints.
  return (await addUp(queue, DOT, type, [xs, ys])) as HostNumber<T>;
}
