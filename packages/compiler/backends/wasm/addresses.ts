import type { Scalar } from '../../../dsl/data-type.ts';
import { LOWEST_ADDRESS } from '../../../dsl/wasm-convention.ts';
import { resolveAddress, type AddressTerm } from '../../ir/address.ts';
import { binary, extract, pack } from '../../ir/expressions.ts';
import type { Address, Expression } from '../../ir/nodes.ts';
import type { Code } from './encoding.ts';
import { getLocal, i32Constant, op } from './instructions.ts';
import type { Lowering } from './lowering.ts';
import { eachLane } from './registers.ts';

const ADD = op('i32.add');

/**
 * An access is at a pointer, which is computed with wrapping and taken as unsigned, plus `offset`,
 * which the instruction adds for free.
 */
export interface Location {
  readonly stored: Scalar;
  readonly offset: number;
  /** One for each lane, or a single one where lanes are consecutive. */
  readonly pointers: readonly Code[];
}

export function locate(lowering: Lowering, address: Address): Location {
  const { stored, byteOffset, terms } = resolveAddress(address);
  const base = lowering.frame.baseOf(address.memory);
  let fixed = byteOffset;
  let shared = getLocal(base.local);
  const varying: AddressTerm[] = [];
  let lanes = 1;
  for (const { index, stride } of terms) {
    lanes = Math.max(lanes, index.type.lanes);
    const { rest, steps } = splitConstant(lowering, index);
    fixed = (fixed + Math.imul(steps, stride)) | 0;
    if (!rest) continue;
    if (rest.type.lanes > 1) varying.push({ index: rest, stride });
    else shared += lowering.scalar(scaled(rest, stride)) + ADD;
  }
  let { offset } = base;
  if (fixed >= 0 && fixed < LOWEST_ADDRESS) offset += fixed;
  else shared += i32Constant(fixed) + ADD;
  if (lanes === 1) return { stored, offset, pointers: [shared] };

  const start = lowering.hold(shared, 'i32');
  // Lanes that are still scalars are scaled as scalars, and the others together.
  const distances = varying.map(({ index, stride }) =>
    lowering.bind(
      index.kind === 'pack'
        ? pack(index.args.map((lane) => scaled(lane, stride)))
        : scaled(index, stride),
    ),
  );
  const pointers = eachLane(lanes, (lane) =>
    distances.reduce(
      (sum, distance) => sum + lowering.scalar(extract(distance, lane)) + ADD,
      start,
    ),
  );
  return { stored, offset, pointers };
}

function splitConstant(
  lowering: Lowering,
  index: Expression,
): { rest: Expression | undefined; steps: number } {
  const whole = lowering.literalOf(index);
  if (whole !== undefined) return { rest: undefined, steps: Number(whole) };
  if (index.kind !== 'binary' || index.op !== 'add') return { rest: index, steps: 0 };
  const added = lowering.literalOf(index.right);
  return added === undefined
    ? { rest: index, steps: 0 }
    : { rest: index.left, steps: Number(added) };
}

function scaled(index: Expression, stride: number): Expression {
  const shift = Math.log2(stride);
  if (shift === 0) return index;
  return Number.isInteger(shift) ? binary('shl', index, shift) : binary('mul', index, stride);
}
