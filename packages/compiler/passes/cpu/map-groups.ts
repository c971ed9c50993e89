/** The `group` mapping: a thread runs each region between barriers for all items of one group. */
import type { Axis } from '../../../dsl/format.ts';
import { analyseGroup } from '../../analysis/barriers.ts';
import { usageOf } from '../../analysis/usage.ts';
import { Builder } from '../../ir/builder.ts';
import {
  binary,
  compare,
  constant,
  int,
  launchInput,
  read,
  threadId,
} from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Memory, Variable } from '../../ir/nodes.ts';
import { rewriteStatements, walkAddresses } from '../../ir/traverse.ts';
import { I32 } from '../../ir/types.ts';
import type { CpuContext } from './context.ts';
import { Crossing, Scratch } from './crossing.ts';
import { relocateArrays } from './private-arrays.ts';
import { splitAtBarriers, type Region } from './regions.ts';
import { emitRow } from './row-loop.ts';
import { bindIds, dependsOnItem, scalarItem, type Mapped, type RowIndices } from './row.ts';

const AXES: readonly Axis[] = [0, 1, 2];
const FINISHED = int(-1);

export function mapGroups(kernel: Kernel, context: CpuContext): Mapped {
  const group = analyseGroup(kernel);
  const { regions, successors } = splitAtBarriers(group);
  const b = new Builder();
  const sizes = AXES.map((axis) =>
    kernel.requiredGroup ? int(kernel.requiredGroup[axis]) : launchInput('group', axis),
  );
  const origins = AXES.map((axis) => {
    const before = binary('mul', threadId('global', axis), sizes[axis]!);
    return b.bind(`origin_${'xyz'[axis]}`, binary('add', launchInput('offset', axis), before));
  });
  const [width, height, depth] = sizes as [Expression, Expression, Expression];
  const position = AXES.map((axis): Variable => ({ name: `local_${'xyz'[axis]}`, type: I32 }));
  const [x, y, z] = position as [Variable, Variable, Variable];
  const indices: RowIndices = {
    x,
    lane: b.declare('lane', int(0)),
    idOf({ id, axis }) {
      if (id === 'group') return threadId('global', axis);
      const local = read(position[axis]!);
      return id === 'local' ? local : binary('add', origins[axis]!, local);
    },
  };
  const row = binary('add', binary('mul', read(z), height), read(y));
  const place = {
    item: binary('add', binary('mul', row, width), read(x)),
    items: b.bind('items', binary('mul', binary('mul', width, height), depth)),
    lane: read(indices.lane),
  };
  const scratch = new Scratch(place);
  const crossing = new Crossing(group, place, scratch, context.enabled('recompute'));
  const next = b.declare('region', int(0));

  const bodies = keepArrays(regions, scratch).map((body) => {
    const { declared, assigned } = usageOf(body);
    return rewriteStatements(body, (node): Block => {
      if (node.kind !== 'barrier') return [node];
      const successor = successors.get(node)!;
      const changed = [...regions[successor]!.live].filter(
        (variable) => declared.has(variable) || assigned.has(variable),
      );
      return [
        ...changed.flatMap((variable) => crossing.save(variable)),
        { kind: 'assign', variable: next, value: int(successor) },
        { kind: 'return' },
      ];
    });
  });

  const ofKernel = usageOf(group.body).declared;
  const rowContext = { ...context, lanes: lanesFor(kernel, context) };
  let lanes = 1;
  function emitRegion(body: Block, { live }: Region): void {
    const restores = usageOf(body)
      .free.filter((variable) => ofKernel.has(variable))
      .map((variable) => ({
        kind: 'let' as const,
        variable,
        value: live.has(variable) ? crossing.restore(variable, b) : constant(variable.type, 0),
      }));
    const item = bindIds([...restores, ...body], indices);
    b.assign(next, FINISHED);
    for (const variable of position) b.assign(variable, int(0));
    if (!dependsOnItem(item, position)) return b.emitAll(scalarItem(item, indices));
    repeat(b, z, depth, () =>
      repeat(b, y, height, () => {
        b.assign(x, int(0));
        lanes = Math.max(lanes, emitRow(b, { ...indices, item, end: width }, kernel, rowContext));
      }),
    );
  }

  const emitRegions = (): void =>
    regions.forEach((region, number) =>
      b.if(compare('eq', read(next), number), () => emitRegion(bodies[number]!, region)),
    );
  const dispatch = b.nest(() => {
    for (const variable of position) b.emit({ kind: 'let', variable, value: int(0) });
    if (!regions.some(({ repeats }) => repeats)) return emitRegions();
    b.loop('regions', (label) => {
      b.breakUnless(compare('ne', read(next), FINISHED), label);
      emitRegions();
    });
  });
  return { body: [...b.statements, ...crossing.declarations.statements, ...dispatch], lanes };
}

/** A group that is known to be narrow gets fewer lanes, so that its rows are whole vectors. */
function lanesFor({ requiredGroup }: Kernel, context: CpuContext): number {
  const width = requiredGroup?.[0] ?? Infinity;
  let { lanes } = context;
  while (lanes > 4 && (lanes > width || width % lanes > width / 4)) lanes /= 2;
  return lanes > width ? 1 : lanes;
}

/** Runs `body` with `counter` from 0 to `count - 1`. The count is at least one. */
function repeat(b: Builder, counter: Variable, count: Expression, body: () => void): void {
  if (count.kind === 'constant' && count.value === 1) return body();
  b.assign(counter, int(0));
  b.loop(counter.name, (label) => {
    body();
    b.assign(counter, binary('add', read(counter), 1));
    b.breakUnless(compare('lt', read(counter), count), label);
  });
}

/** Moves the private arrays that outlive a region into scratch memory. */
function keepArrays(regions: readonly Region[], scratch: Scratch): Block[] {
  const firstUser = new Map<Memory, Region>();
  const kept = new Set<Memory>();
  for (const region of regions) {
    walkAddresses(region.body, ({ memory }) => {
      if (memory.space !== 'private') return;
      if (!firstUser.has(memory)) firstUser.set(memory, region);
      if (region.repeats || firstUser.get(memory) !== region) kept.add(memory);
    });
  }
  const relocate = relocateArrays(kept, (_, stored, length) => scratch.reserve(stored, length));
  return regions.map(({ body }) => relocate(body));
}
