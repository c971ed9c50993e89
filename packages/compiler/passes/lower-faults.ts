/** Turns checks into branches, and defines what a fault writes to the launch's fault record. */
import { FAULT_RECORD } from '../../dsl/format.ts';
import { addressOf } from '../ir/address.ts';
import type { Builder } from '../ir/builder.ts';
import { AXES, binary, compare, convert, input, int, read, workItemId } from '../ir/expressions.ts';
import type { Address, Block, Expression, Memory, Statement, StatementOf } from '../ir/nodes.ts';
import { rewriteStatements } from '../ir/traverse.ts';
import { I32 } from '../ir/types.ts';

export const FAULTS: Memory & { kind: 'passed' } = {
  name: 'faults',
  element: { kind: 'scalar', scalar: 'i32' },
  kind: 'passed',
  space: 'global',
  slot: { kind: 'faults' },
};
export const FAULT_RECORD_INPUT = input('fault_record', { kind: 'faultRecord' });

export const WORK_ITEM = AXES.map((axis) => workItemId('global', axis));

/** A fault of the running work-item, for a kernel that is not mapped yet. */
export function faultAt(
  site: number,
  index: Expression = int(0),
  length: Expression = int(0),
  workItem: readonly Expression[] = WORK_ITEM,
): Statement {
  return { kind: 'fault', site, index: convert('i32', index), length, workItem, span: undefined };
}

/** `workItem` stands for `WORK_ITEM` in code whose ids are bound already. */
export function expandChecks(body: Block, workItem?: readonly Expression[]): Block {
  return rewriteStatements(body, (node) =>
    node.kind === 'check' ? expandCheck(node, workItem) : node,
  );
}

function expandCheck(
  { site, index, length, onFailure, span }: StatementOf<'check'>,
  workItem: readonly Expression[] | undefined,
): Statement {
  // As unsigned, a negative index is above every length.
  const condition = compare('ge', convert('u32', index), convert('u32', length));
  return {
    kind: 'if',
    condition,
    then: [faultAt(site, index, length, workItem), ...onFailure],
    otherwise: [],
    unlikely: true,
    span,
  };
}

/** `details` are the index, the length and the work-item's three ids. */
export function recordFault(
  builder: Builder,
  claim: Expression,
  details: readonly Expression[],
): void {
  const word = (offset: number): Address =>
    addressOf(FAULTS, offset ? binary('add', FAULT_RECORD_INPUT, offset) : FAULT_RECORD_INPUT);
  const earlier = { name: 'earlier_fault', type: I32 };
  builder.emit({
    kind: 'atomic',
    op: 'compareExchange',
    type: I32,
    address: word(FAULT_RECORD.site),
    args: [int(0), claim],
    result: earlier,
  });
  builder.if(compare('eq', read(earlier), 0), () => {
    details.forEach((detail, position) =>
      builder.store(word(FAULT_RECORD.index + position), detail),
    );
    builder.emit({
      kind: 'atomic',
      op: 'store',
      type: I32,
      address: addressOf(FAULTS, int(0)),
      args: [int(1)],
    });
  });
}
