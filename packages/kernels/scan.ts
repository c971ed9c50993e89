import type { DeviceBuffer, DeviceEvent, Queue } from 'tscompute/driver';
import { Arguments } from './arguments.ts';
import { asOperand, NUMBER_TYPES, parameterType, stageFor, untyped } from './elements.ts';
import { foldStage, operationOf, type FoldStage, type OperationOptions } from './operation.ts';
import { SUMS } from './running-sums.ts';
import { blockScans, runScan, type BlockScans } from './scan-stages.ts';
import { Steps } from './steps.ts';

/** The compiled stages that scan elements of `T`. Their names and forms are internal. */
export interface Scanner<T> {
  readonly fold: FoldStage<T, T>;
  readonly blocks: BlockScans<T, T>;
}

/**
 * Compiles an associative operation for the scans. `combine(identity, x)` must equal `x`.
 * @kernel
 */
export function scanner<T>(
  combine: (a: T, b: T) => T,
  identity: NoInfer<T>,
  options: OperationOptions = {},
): Scanner<T> {
  const operation = operationOf<T>(combine, identity, options);
  const same = (x: T): T => x;
  return {
    fold: foldStage<T, T>(same, operation),
    blocks: blockScans<T, T>(operation, same, same),
  };
}

function scan<T>(
  name: 'inclusiveScan' | 'exclusiveScan',
  queue: Queue,
  out: DeviceBuffer<T>,
  xs: DeviceBuffer<T>,
  operation: Scanner<T> | undefined,
): DeviceEvent {
  const given = new Arguments(name, queue, { out, xs });
  if (operation) given.holds('xs', parameterType(operation.fold, 0));
  const type = operation ? undefined : given.pick('xs', NUMBER_TYPES);
  given.holds('out', xs.type);
  given.atLeast('out', xs.length);
  using steps = new Steps(queue);
  if (xs.length === 0) return steps.end();
  const isInPlace = out.subarray(0, 1).overlaps(xs.subarray(0, 1));
  const input = isInPlace ? xs : steps.apartFrom(out.subarray(0, xs.length), xs);
  const operand = (buffer: DeviceBuffer<T>): DeviceBuffer<unknown> =>
    type ? asOperand(buffer, type) : untyped(buffer);
  const plan = type ? stageFor(SUMS, type) : operation!;
  runScan(steps, plan, operand(out), operand(input), name === 'exclusiveScan');
  return steps.end();
}

/** Sets `out[i]` to the sum of `xs[0]` to `xs[i]`, or to what a `scanner` makes of them. */
export function inclusiveScan<T>(
  queue: Queue,
  out: DeviceBuffer<T>,
  xs: DeviceBuffer<T>,
  operation?: Scanner<T>,
): DeviceEvent {
  return scan('inclusiveScan', queue, out, xs, operation);
}

/** Like `inclusiveScan`, for the elements before `xs[i]`. So `out[0]` is 0, or the identity. */
export function exclusiveScan<T>(
  queue: Queue,
  out: DeviceBuffer<T>,
  xs: DeviceBuffer<T>,
  operation?: Scanner<T>,
): DeviceEvent {
  return scan('exclusiveScan', queue, out, xs, operation);
}
