/** The `item` mapping: one device thread for each work-item. */
import {
  AXES,
  binary,
  compare,
  convert,
  exactly,
  launchInput,
  threadId,
} from '../ir/expressions.ts';
import type { Kernel, Statement } from '../ir/nodes.ts';
import { rewriteAllExpressions } from '../ir/traverse.ts';
import { expandChecks } from './lower-faults.ts';

// The driver refuses a launch whose offset and range pass 2^31 - 1.
const GLOBAL_IDS = AXES.map((axis) =>
  exactly('add', threadId('global', axis), launchInput('offset', axis)),
);

export function mapToItems(kernel: Kernel, usesGroups: boolean): Kernel {
  const bound = rewriteAllExpressions(kernel.body, (node) => {
    if (node.kind !== 'id') return node;
    return node.id === 'global' ? GLOBAL_IDS[node.axis]! : threadId(node.id, node.axis);
  });
  const body = expandChecks(bound, GLOBAL_IDS);
  return {
    ...kernel,
    body: usesGroups ? body : [leaveIfSurplus(), ...body],
    mapped: { mapping: 'item', lanes: 1 },
  };
}

/** Compares as unsigned, since rounding the range up may pass 2^31. */
function leaveIfSurplus(): Statement {
  const condition = AXES.map((axis) =>
    compare(
      'ge',
      convert('u32', threadId('global', axis)),
      convert('u32', launchInput('range', axis)),
    ),
  ).reduce((left, right) => binary('or', left, right));
  return { kind: 'if', condition, then: [{ kind: 'return' }], otherwise: [] };
}
