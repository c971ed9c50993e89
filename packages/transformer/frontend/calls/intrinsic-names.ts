/** The names that the DSL and JavaScript give to kernels. */
import { launchInput, workItemId } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { BUILTINS } from '../../../compiler/builtins/table.ts';
import type { Axis } from '../../../dsl/format.ts';
import type { Context } from '../context.ts';
import type { Entity } from '../source/names.ts';
import { binary } from '../values/folded.ts';
import { IMAGE_TYPES, NAMED_TYPES, TYPED_ARRAYS } from '../values/types.ts';
import { isIndexed, known, numeric, type Value } from '../values/value.ts';

const INDICES = new Map<string, (axis: Axis) => Expression>([
  ['globalId', (axis) => workItemId('global', axis)],
  ['localId', (axis) => workItemId('local', axis)],
  ['groupId', (axis) => workItemId('group', axis)],
  ['globalSize', (axis) => launchInput('range', axis)],
  ['groupSize', (axis) => launchInput('group', axis)],
  [
    'groupCount',
    (axis) => binary('rawDiv', launchInput('range', axis), launchInput('group', axis)),
  ],
]);
const AXES = new Map<string, Axis>([
  ['x', 0],
  ['y', 1],
  ['z', 2],
]);

const DIRECTIVES = ['assert', 'comptime', 'layoutOf', 'local', 'requireGroupSize'];
const DSL_TYPES = ['Constant', 'ElementType', 'FixedArray', 'Global', 'Local'];
const GLOBALS = new Set([
  ...'Array BigInt Boolean console isFinite isNaN Math Number Object parseFloat parseInt String structuredClone'.split(
    ' ',
  ),
  ...TYPED_ARRAYS.keys(),
]);
const CONSTANTS = new Map([
  ['undefined', undefined],
  ['NaN', NaN],
  ['Infinity', Infinity],
]);

const DSL_NAMES = new Set([
  ...[...BUILTINS.keys()].map((name) => name.split('.')[0]!).filter((name) => !GLOBALS.has(name)),
  ...INDICES.keys(),
  ...NAMED_TYPES.keys(),
  ...DIRECTIVES,
  ...DSL_TYPES,
  ...IMAGE_TYPES.keys(),
]);

export function isDslName(name: string): boolean {
  return DSL_NAMES.has(name);
}

export function intrinsicValue(
  cx: Context,
  { kind, name }: Entity & { kind: 'dsl' | 'global' },
): Value {
  const [first = '', ...rest] = name.split('.');
  if (rest.length > 0)
    return rest.reduce<Value>(
      (outer, key) => (outer.kind === 'intrinsic' ? intrinsicMember(cx, outer.name, key) : outer),
      intrinsicValue(cx, { kind, name: first }),
    );
  if (kind === 'dsl') {
    if (name === '') return { kind: 'module', entity: { kind, name } };
    const type = NAMED_TYPES.get(name);
    if (type) return { kind: 'elementType', type };
    if (!isDslName(name))
      cx.fail('noSource', `'tscompute/dsl' has no '${name}'.`, 'Check the spelling.');
    return { kind: 'intrinsic', name };
  }
  if (CONSTANTS.has(name)) return known(CONSTANTS.get(name));
  if (GLOBALS.has(name)) return { kind: 'intrinsic', name };
  if (isDslName(name))
    cx.fail('noSource', `'${name}' is not declared.`, "Import it from 'tscompute/dsl'.");
  if (!(name in globalThis))
    cx.fail('noSource', `'${name}' is not declared.`, 'Declare it or import it.');
  return cx.fail('hostOnly', `'${name}' exists only on the host.`);
}

export function intrinsicMember(cx: Context, owner: string, key: string): Value {
  const index = INDICES.get(owner);
  if (index) {
    const axis = AXES.get(key);
    return axis === undefined
      ? cx.fail('member', `'${owner}' has only x, y and z.`)
      : numeric('i32', index(axis));
  }
  const holder: object | undefined =
    owner === 'Math' ? Math : owner === 'Number' ? Number : undefined;
  const constant: unknown = holder && key !== 'length' && Reflect.get(holder, key);
  if (typeof constant === 'number') return known(constant);
  return { kind: 'intrinsic', name: `${owner}.${key}` };
}

/** Whether JavaScript has a method of this name on such a value. */
export function isMethod(object: Value, name: string): boolean {
  if (object.kind === 'static')
    return object.value != null && typeof Reflect.get(Object(object.value), name) === 'function';
  const isArray =
    object.kind === 'list' ||
    object.kind === 'buffer' ||
    (object.kind === 'place' && isIndexed(object.type));
  return isArray && (name === 'set' || typeof Reflect.get(Array.prototype, name) === 'function');
}
