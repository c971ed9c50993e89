/** Maps a kernel to a CPU's threads, each of which runs many work-items. See docs/widening.md. */
import type { Axis } from '../../../dsl/format.ts';
import { Builder } from '../../ir/builder.ts';
import { binary, input, int, launchInput, read, threadId } from '../../ir/expressions.ts';
import type { Expression, Kernel } from '../../ir/nodes.ts';
import type { CpuContext } from './context.ts';
import { mapGroups } from './map-groups.ts';
import { findTallies, plainLocalAtomics, withOwnTallies } from './own-atomics.ts';
import { emitRow } from './row-loop.ts';
import { bindIds, type Mapped, type RowIndices } from './row.ts';

const RUN_LENGTH = input('run_length', { kind: 'runLength' });

/** Takes a kernel that still has its `check` statements, and leaves only scalar `fault`s. */
export function mapToCpu(kernel: Kernel, context: CpuContext): Kernel {
  const { usesGroups } = context;
  // Unrolling and the fields of a struct make many accesses of one place in the source.
  const said = new Set<string>();
  const remark: CpuContext['remark'] = (kind, message, span) => {
    const key = `${span.file}:${span.line}:${span.column} ${message}`;
    if (!said.has(key)) context.remark(kind, message, span);
    said.add(key);
  };
  const { body: shared, lanes } = (usesGroups ? mapGroups : mapRuns)(kernel, {
    ...context,
    remark,
  });
  let body = shared;
  if (context.enabled('private-atomics')) {
    const group = (axis: Axis): Expression => launchInput('group', axis);
    const items = usesGroups
      ? binary('mul', binary('mul', group(0), group(1)), group(2))
      : RUN_LENGTH;
    body = withOwnTallies(plainLocalAtomics(body), findTallies(kernel.body), items);
  }
  return { ...kernel, body, mapped: { mapping: usesGroups ? 'group' : 'run', lanes } };
}

function mapRuns(kernel: Kernel, context: CpuContext): Mapped {
  const b = new Builder();
  const before = b.bind('before', binary('mul', threadId('global', 0), RUN_LENGTH));
  const count = binary('min', RUN_LENGTH, binary('sub', launchInput('range', 0), before));
  const x = b.declare('item_x', binary('add', launchInput('offset', 0), before));
  const end = b.bind('end', binary('add', read(x), count));
  const along = (axis: Axis): Expression =>
    b.bind(
      `item_${'xyz'[axis]}`,
      binary('add', launchInput('offset', axis), threadId('global', axis)),
    );
  const ids = [read(x), along(1), along(2)];
  const indices: RowIndices = {
    x,
    lane: b.declare('lane', int(0)),
    idOf: ({ axis }) => ids[axis]!,
  };
  const lanes = emitRow(
    b,
    { ...indices, item: bindIds(kernel.body, indices), end },
    kernel,
    context,
  );
  return { body: b.statements, lanes };
}
