/** Maps a kernel to a CPU's threads, each of which runs many work-items. See docs/widening.md. */
import type { Axis } from '../../../dsl/format.ts';
import { Builder } from '../../ir/builder.ts';
import { AXES, binary, input, int, launchInput, read, threadId } from '../../ir/expressions.ts';
import type { Expression, Kernel } from '../../ir/nodes.ts';
import { someStatement } from '../../ir/traverse.ts';
import type { CpuSettings, CpuShape, Remarker } from './context.ts';
import { planGroups } from './map-groups.ts';
import { findTallies, plainLocalAtomics, withOwnTallies } from './own-atomics.ts';
import { planRow } from './row-loop.ts';
import { bindIds, type Plan, type RowIndices } from './row.ts';

const RUN_LENGTH = input('run_length', { kind: 'runLength' });

export interface CpuForm {
  readonly kernel: Kernel;
  /** Unset for a plain loop over work-items, which gains nothing on a runtime that makes its own. */
  readonly gains: boolean;
}

export type CpuMapper = (shape: CpuShape, remark: Remarker) => CpuForm;

/** Takes a kernel that still has its `check` statements, and leaves only scalar `fault`s. */
export function mapToCpu(kernel: Kernel, settings: CpuSettings): CpuMapper {
  const { usesGroups } = settings;
  const plan = (usesGroups ? planGroups : planRuns)(kernel, settings);
  const ownsAtomics =
    settings.enabled('private-atomics') &&
    someStatement(kernel.body, ({ kind }) => kind === 'atomic');
  const tallies = ownsAtomics ? findTallies(kernel.body) : undefined;
  const items = usesGroups
    ? AXES.map((axis) => launchInput('group', axis)).reduce((product, size) =>
        binary('mul', product, size),
      )
    : RUN_LENGTH;
  return (shape, remark) => {
    const { body, lanes } = plan({ ...settings, ...shape, remark: withoutRepeats(remark) });
    return {
      kernel: {
        ...kernel,
        body: tallies ? withOwnTallies(plainLocalAtomics(body), tallies, items) : body,
        mapped: { mapping: usesGroups ? 'group' : 'run', lanes },
      },
      gains: lanes > 1 || usesGroups || Boolean(tallies?.size),
    };
  };
}

/** Unrolling and the fields of a struct make many accesses of one place in the source. */
function withoutRepeats(remark: Remarker): Remarker {
  const said = new Set<string>();
  return (kind, message, span) => {
    const key = `${span.file}:${span.line}:${span.column} ${message}`;
    if (!said.has(key)) remark(kind, message, span);
    said.add(key);
  };
}

function planRuns(kernel: Kernel, settings: CpuSettings): Plan {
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
  const row = planRow({ ...indices, item: bindIds(kernel.body, indices), end }, kernel, settings);
  return (context) => {
    const { body, lanes } = row(context);
    return { body: [...b.statements, ...body], lanes };
  };
}
