/** Barriers, fences and copies that a whole group makes together. */
import { describeType, typeKey, type DataType } from '../../dsl/data-type.ts';
import type { Builder } from '../ir/builder.ts';
import { convert, int, launchInput, load, workItemId } from '../ir/expressions.ts';
import type { Address, Expression, Step } from '../ir/nodes.ts';
import type { Builtin } from './builtin.ts';
import { asMemory, asScalar, asStatic, choice, misuse, parameters, type Lower } from './define.ts';
import { add, mul } from './formulas.ts';
import { requireWritable } from './vectors.ts';

function ordering(name: string, kind: 'barrier' | 'fence'): Builtin {
  const lower: Lower = ([memory], context) => {
    const fence = choice('kind of memory', asStatic(memory), ['local', 'global'], context);
    context.builder.emit({ kind, fence: fence ?? 'both' });
    return [];
  };
  const params = [{ name: 'memory', role: 'static', optional: true }] as const;
  return { name, params, types: [], effects: true, lower };
}

function copyElement(builder: Builder, type: DataType, to: Address, from: Address): void {
  const copyPart = (part: DataType, step: Step): void => {
    const extend = (address: Address): Address => ({ ...address, path: [...address.path, step] });
    copyElement(builder, part, extend(to), extend(from));
  };
  switch (type.kind) {
    case 'scalar':
      return builder.store(to, load(from));
    case 'vector':
      for (let position = 0; position < type.width; position++)
        copyPart({ kind: 'scalar', scalar: type.scalar }, { kind: 'member', position });
      return;
    case 'struct':
      return type.fields.forEach((field, position) =>
        copyPart(field.type, { kind: 'member', position }),
      );
    case 'array':
      return builder.count('part', int(0), int(type.length), (index) =>
        copyPart(type.element, { kind: 'element', index }),
      );
  }
}

/** The work-items take the elements in turn. A stride applies to the side that is not local. */
function groupCopy(name: string, extra: Parameters<typeof parameters>[0]): Builtin {
  const lower: Lower = (args, context) => {
    const { builder } = context;
    const [target, source] = [asMemory(args[0]), asMemory(args[2])];
    const integer = (position: number): Expression => convert('i32', asScalar(args[position]));
    requireWritable(name, target, context);
    const spaces = [target.space, source.space];
    if (spaces.includes('private') || spaces.filter((space) => space === 'local').length !== 1) {
      const message = `${name} cannot copy from ${source.space} to ${target.space} memory.`;
      misuse('memory', context, message, 'Copy between local memory and a buffer.');
    }
    if (typeKey(target.element) !== typeKey(source.element)) {
      const message = `${name} cannot copy ${describeType(source.element)} to ${describeType(target.element)}.`;
      misuse('memory', context, message, 'Give both sides the same element type.');
    }
    const [width, height] = [launchInput('group', 0), launchInput('group', 1)];
    const row = add(mul(workItemId('local', 2), height), workItemId('local', 1));
    const item = add(mul(row, width), workItemId('local', 0));
    const items = builder.bind('items', mul(mul(width, height), launchInput('group', 2)));
    // The barrier makes it a build error for only part of the group to get here.
    builder.emit({ kind: 'barrier', fence: 'both' });
    const copy = (index: Expression): void => {
      const at = (memory: typeof target, start: Expression): Address =>
        memory.at(add(start, args[5] && memory.space !== 'local' ? mul(index, integer(5)) : index));
      copyElement(builder, target.element, at(target, integer(1)), at(source, integer(3)));
    };
    builder.count('element', item, integer(4), copy, items);
    return [];
  };
  const params = parameters({
    target: 'memory',
    targetStart: 'index',
    source: 'memory',
    sourceStart: 'index',
    count: 'index',
    ...extra,
  });
  return { name, params, types: [], effects: true, lower };
}

export const GROUPS: readonly Builtin[] = [
  ordering('barrier', 'barrier'),
  ordering('memFence', 'fence'),
  ordering('readMemFence', 'fence'),
  ordering('writeMemFence', 'fence'),
  groupCopy('asyncWorkGroupCopy', {}),
  groupCopy('asyncWorkGroupStridedCopy', { stride: 'index' }),
  { ...ordering('waitGroupEvents', 'barrier'), params: [] },
  {
    name: 'prefetch',
    params: parameters({ buffer: 'memory', start: 'index', count: 'index' }),
    types: [],
    effects: true,
    lower: () => [],
  },
];
