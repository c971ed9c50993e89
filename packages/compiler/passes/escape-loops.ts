/**
 * In a kernel with barriers a failed work-item goes on with zeros, which could keep it, or others
 * that read what it wrote, in a loop for ever. This gives each loop that memory steers a way out.
 *
 * A failure raises a flag in local memory. A loop that the whole group runs together may steer a
 * barrier, so there the group looks at the flag between two barriers and returns as one. Any other
 * loop is left by each item that knows of a failure.
 */
import { analyseGroup } from '../analysis/barriers.ts';
import { steeredLoops } from '../analysis/steering.ts';
import { addressOf } from '../ir/address.ts';
import { Builder } from '../ir/builder.ts';
import { binary, compare, FALSE, int, load, read, TRUE, workItemId } from '../ir/expressions.ts';
import type { Block, Expression, Kernel, Label, Memory, Statement, Variable } from '../ir/nodes.ts';
import { holdsBarrier } from '../ir/queries.ts';
import { rewriteStatements, someStatement, walkStatements } from '../ir/traverse.ts';
import { BOOLEAN, I32 } from '../ir/types.ts';

const BARRIER: Statement = { kind: 'barrier', fence: 'local' };

/** `insertChecks` gives the checked body, running its argument at each failure that goes on. */
export function escapeLoops(kernel: Kernel, insertChecks: (noteFailure: Block) => Block): Block {
  const canFail = kernel.checked || someStatement(kernel.body, (node) => node.kind === 'assert');
  const steered = canFail ? steeredLoops(kernel.body) : new Set<Label>();
  if (steered.size === 0) return insertChecks([]);
  const together = new Map<Label, boolean>();
  const { body, partial } = analyseGroup(kernel);
  // After the last barrier a failed item returns, so the group can no longer vote.
  const lastBarrier = body.findLastIndex(holdsBarrier);
  body.forEach((outer, position) =>
    walkStatements([outer], (node) => {
      if (node.kind === 'loop' && steered.has(node.label))
        together.set(node.label, position <= lastBarrier && !partial.has(node));
    }),
  );
  const anyApart = [...together.values()].includes(false);

  const memory: Memory = {
    name: 'group_failed',
    element: { kind: 'scalar', scalar: 'i32' },
    kind: 'declared',
    space: 'local',
    length: 1,
  };
  const flag = addressOf(memory, int(0));
  const builder = new Builder();
  const failed = builder.declare('failed', FALSE);
  const localIds = binary(
    'or',
    binary('or', workItemId('local', 0), workItemId('local', 1)),
    workItemId('local', 2),
  );
  builder.if(compare('eq', localIds, 0), () => builder.store(flag, int(0)));
  builder.emit(BARRIER);

  const checked = insertChecks([
    { kind: 'assign', variable: failed, value: TRUE },
    { kind: 'atomic', op: 'store', type: I32, address: flag, args: [int(1)] },
  ]);
  const leaveIf = (condition: Expression, exit: Statement): Statement => ({
    kind: 'if',
    condition,
    then: [exit],
    otherwise: [],
    unlikely: true,
  });
  const look = (seen: Variable): Block => [
    BARRIER,
    { kind: 'let', variable: seen, value: compare('ne', load(flag), 0) },
    BARRIER,
  ];
  builder.emitAll(
    rewriteStatements(checked, (node): Statement | Block => {
      const seen = { name: 'any_failed', type: BOOLEAN };
      if (node.kind === 'barrier' && anyApart) {
        return [
          node,
          ...look(seen).slice(1),
          { kind: 'assign', variable: failed, value: read(seen) },
        ];
      }
      if (node.kind !== 'loop' || !together.has(node.label)) return node;
      const escape = together.get(node.label)
        ? [...look(seen), leaveIf(read(seen), { kind: 'return' })]
        : [leaveIf(read(failed), { kind: 'break', label: node.label })];
      return { ...node, continuing: [...node.continuing, ...escape] };
    }),
  );
  return builder.statements;
}
