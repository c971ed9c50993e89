import type { Scalar } from '../../../dsl/data-type.ts';
import { LOWEST_ADDRESS } from '../../../dsl/wasm-convention.ts';
import { resolveAddress, type AddressTerm } from '../../ir/address.ts';
import { binary, extract, pack } from '../../ir/expressions.ts';
import type { Address, Expression } from '../../ir/nodes.ts';
import type { Code } from './encoding.ts';
import { getLocal, i32Constant, op } from './instructions.ts';
import type { Lowering } from './lowering.ts';
import { eachLane } from './registers.ts';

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
  let shared: Code = getLocal(base.local);
  const varying: AddressTerm[] = [];
  for (const { index, stride } of terms) {
    const [rest, steps] = splitConstant(lowering, index);
    fixed = (fixed + Math.imul(steps, stride)) | 0;
    if (!rest) continue;
    if (rest.type.lanes > 1) varying.push({ index: rest, stride });
    else shared = [shared, lowering.scalar(scaled(rest, stride)), op('i32.add')];
  }
  let { offset } = base;
  if (fixed >= 0 && fixed < LOWEST_ADDRESS) offset += fixed;
  else shared = [shared, i32Constant(fixed), op('i32.add')];
  const lanes = Math.max(...terms.map(({ index }) => index.type.lanes));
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
  const pointers = eachLane(lanes, (lane) => [
    start,
    distances.map((distance) => [lowering.scalar(extract(distance, lane)), op('i32.add')]),
  ]);
  return { stored, offset, pointers };
}

function splitConstant(
  lowering: Lowering,
  index: Expression,
): [rest: Expression | undefined, constant: number] {
  const whole = lowering.literalOf(index);
  if (whole !== undefined) return [undefined, Number(whole)];
  if (index.kind !== 'binary' || index.op !== 'add') return [index, 0];
  const added = lowering.literalOf(index.right);
  return added === undefined ? [index, 0] : [index.left, Number(added)];
}

function scaled(index: Expression, stride: number): Expression {
  const shift = Math.log2(stride);
  if (shift === 0) return index;
  return Number.isInteger(shift) ? binary('shl', index, shift) : binary('mul', index, stride);
}
