/** The `group` mapping: a thread runs each region between barriers for all items of one group. */
import { analyseGroup } from '../../analysis/barriers.ts';
import { Builder } from '../../ir/builder.ts';
import {
  AXES,
  binary,
  compare,
  constant,
  int,
  launchInput,
  read,
  threadId,
} from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Memory, Statement, Variable } from '../../ir/nodes.ts';
import { rewriteStatements, walkAddresses } from '../../ir/traverse.ts';
import { I32 } from '../../ir/types.ts';
import type { CpuContext, CpuSettings } from './context.ts';
import { Crossing, Scratch } from './crossing.ts';
import { relocateArrays } from './private-arrays.ts';
import { splitAtBarriers, type Region } from './regions.ts';
import { planRow } from './row-loop.ts';
import { bindIds, dependsOnItem, scalarItem, type Plan, type RowIndices } from './row.ts';

const FINISHED = int(-1);

export function planGroups(kernel: Kernel, settings: CpuSettings): Plan {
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
  const rowsBefore = binary('add', binary('mul', read(z), height), read(y));
  const place = {
    item: binary('add', binary('mul', rowsBefore, width), read(x)),
    items: b.bind('items', binary('mul', binary('mul', width, height), depth)),
    lane: read(indices.lane),
  };
  const scratch = new Scratch(place);
  const crossing = new Crossing(group, place, scratch, settings.enabled('recompute'));
  const next = b.declare('region', int(0));

  const bodies = keepArrays(regions, scratch).map((body, number) => {
    const { declared, assigned } = regions[number]!.usage;
    const changed = [...new Set([...declared, ...assigned])];
    return rewriteStatements(body, (node) => {
      if (node.kind !== 'barrier') return node;
      const successor = successors.get(node)!;
      return [
        ...changed.filter(regions[successor]!.needs).flatMap((variable) => crossing.save(variable)),
        { kind: 'assign', variable: next, value: int(successor) },
        { kind: 'return' },
      ];
    });
  });

  function planRegion({ usage, needs }: Region, number: number): Plan {
    const start = new Builder();
    const restores = usage.free.map((variable): Statement => ({
      kind: 'let',
      variable,
      value: needs(variable) ? crossing.restore(variable, start) : constant(variable.type, 0),
    }));
    const item = bindIds([...restores, ...bodies[number]!], indices);
    start.assign(next, FINISHED);
    if (!dependsOnItem(item, position)) {
      const body = [...start.statements, ...scalarItem(item, indices)];
      return () => ({ body, lanes: 1 });
    }
    const row = planRow({ ...indices, item, end: width }, kernel, settings);
    return (context) => {
      const { body, lanes } = row(context);
      const rows = new Builder();
      repeat(rows, z, depth, () =>
        repeat(rows, y, height, () => {
          rows.assign(x, int(0));
          rows.emitAll(body);
        }),
      );
      return { body: [...start.statements, ...rows.statements], lanes };
    };
  }

  const plans = regions.map(planRegion);
  b.emitAll(crossing.declarations.statements);
  for (const variable of position) b.emit({ kind: 'let', variable, value: int(0) });
  return (context) => {
    const rowContext = { ...context, lanes: lanesFor(kernel, context) };
    const mapped = plans.map((plan) => plan(rowContext));
    const dispatch = new Builder();
    const emitRegions = (): void =>
      mapped.forEach(({ body }, number) =>
        dispatch.if(compare('eq', read(next), number), () => dispatch.emitAll(body)),
      );
    if (!regions.some(({ repeats }) => repeats)) emitRegions();
    else
      dispatch.loop('regions', (label) => {
        dispatch.breakUnless(compare('ne', read(next), FINISHED), label);
        emitRegions();
      });
    return {
      body: [...b.statements, ...dispatch.statements],
      lanes: mapped.reduce((most, { lanes }) => Math.max(most, lanes), 1),
    };
  };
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
