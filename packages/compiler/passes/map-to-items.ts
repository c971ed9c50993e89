/** The `item` mapping: one device thread for each work-item. */
import type { Axis } from '../../dsl/format.ts';
import { binary, compare, convert, launchInput, threadId } from '../ir/expressions.ts';
import type { Expression, Kernel, Statement } from '../ir/nodes.ts';
import { rewriteAllExpressions } from '../ir/traverse.ts';
import { I32 } from '../ir/types.ts';
import { expandChecks } from './lower-faults.ts';

const AXES: readonly Axis[] = [0, 1, 2];

export function mapToItems(kernel: Kernel, usesGroups: boolean): Kernel {
  const body = rewriteAllExpressions(expandChecks(kernel.body), (node): Expression => {
    if (node.kind !== 'id') return node;
    const thread = threadId(node.id, node.axis);
    if (node.id !== 'global') return thread;
    // The driver refuses a launch whose offset and range pass 2^31 - 1.
    return {
      kind: 'binary',
      type: I32,
      op: 'add',
      left: thread,
      right: launchInput('offset', node.axis),
      exact: true,
    };
  });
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
