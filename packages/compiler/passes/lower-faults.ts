/** Turns checks into branches, and faults into writes to the launch's fault record. */
import { FAULT_RECORD } from '../../dsl/format.ts';
import { addressOf } from '../ir/address.ts';
import type { Builder } from '../ir/builder.ts';
import { binary, compare, convert, input, int, read, workItemId } from '../ir/expressions.ts';
import { expandStatements } from '../ir/hoist.ts';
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

const WORK_ITEM = [workItemId('global', 0), workItemId('global', 1), workItemId('global', 2)];

/** A fault of the running work-item, for a kernel that is not mapped yet. */
export function faultAt(
  site: number,
  index: Expression = int(0),
  length: Expression = int(0),
): Statement {
  return { kind: 'fault', site, index: convert('i32', index), length, workItem: WORK_ITEM };
}

export function expandCheck({
  site,
  index,
  length,
  onFailure,
  span,
}: StatementOf<'check'>): Statement {
  // As unsigned, a negative index is above every length.
  const condition = compare('ge', convert('u32', index), convert('u32', length));
  return {
    kind: 'if',
    condition,
    then: [faultAt(site, index, length), ...onFailure],
    otherwise: [],
    unlikely: true,
    span,
  };
}

export function expandChecks(body: Block): Block {
  return rewriteStatements(body, (node) => (node.kind === 'check' ? expandCheck(node) : node));
}

export function lowerFaults(body: Block): Block {
  return expandStatements(body, (node, builder) => {
    if (node.kind === 'fault')
      recordFault(builder, int(node.site + 1), [node.index, node.length, ...node.workItem]);
    else builder.emit(node);
  });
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
