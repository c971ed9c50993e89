/** Constant arrays that are indexed at run time. */
import { int, load, read } from '../../../compiler/ir/expressions.ts';
import type { Expression, Literal, Memory } from '../../../compiler/ir/nodes.ts';
import type { Scalar } from '../../../dsl/data-type.ts';
import type { Context } from '../context.ts';
import { binary, compare, convert } from './folded.ts';
import { holdExpression } from './holding.ts';
import { member } from './members.ts';
import { asNumber, convertTo } from './numbers.ts';
import { addressIn, rootPlace } from './places.ts';
import { extend, Shape, shapeType } from './shapes.ts';
import { itemType, numberType } from './types.ts';
import { isIndexed, isNumber, known } from './value.ts';
import type { List, Place, Tables, Value } from './value.ts';

const DEEPEST_DATA = 16;

/** Whether a value is numbers in objects and arrays alone, and whether all of them are known now. */
export function classify(
  cx: Context,
  value: Value | undefined,
  depth = 0,
): 'constant' | 'data' | undefined {
  cx.work(1);
  if (!value) return 'data';
  if (value.kind === 'numeric')
    return value.components.every(({ kind }) => kind === 'constant') ? 'constant' : 'data';
  if (isNumber(value)) return 'constant';
  if ((value.kind !== 'list' && value.kind !== 'struct') || depth > DEEPEST_DATA) return undefined;
  if (cx.constantArrays.has(value.identity)) return 'constant';
  let result: 'constant' | 'data' = 'constant';
  const layouts = new Set<string>();
  for (const cell of value.kind === 'list' ? value.items : value.fields.values()) {
    const inner = classify(cx, cell.value, depth + 1);
    if (!inner) return undefined;
    if (inner === 'data' || cell.site?.assigned) result = 'data';
    if (depth === 0 && cell.value) layouts.add(outline(cell.value));
  }
  return layouts.size > 1 ? undefined : result;
}

/** Equal for values that one element type can hold. */
function outline(value: Value | undefined): string {
  if (value?.kind === 'list')
    return `${value.element}[${value.items.map((item) => outline(item.value)).join()}]`;
  if (value?.kind === 'struct')
    return `{${[...value.fields]
      .map(([name, cell]) => name + outline(cell.value))
      .sort()
      .join()}}`;
  if (value?.kind === 'numeric' && value.components.length > 1)
    return `x${value.components.length}`;
  return '';
}

function tablesOf(cx: Context, list: List, name: string): Tables {
  const tables = { kind: 'tables', name, list, made: new Map<string, Memory>() } as const;
  if (list.element) return { ...tables, element: numberType(list.element) };
  const shape = (cx.visit('table').shape ??= new Shape());
  for (const item of partsOf(cx, [list], list.items.keys()))
    extend(cx, shape, item, `An item of '${name}'`);
  return { ...tables, element: shapeType(shape), shape };
}

export function tablePlace(cx: Context, list: List, name: string, index: Expression): Place {
  const root =
    cx.constantArrays.get(list.identity) ??
    tablesOf(cx, { ...list, view: undefined, seenAs: undefined }, name);
  cx.constantArrays.set(list.identity, root);
  return rootPlace(root, index, root.shape, itemType(list.view, index), cx.node);
}

function partsOf(cx: Context, values: readonly Value[], keys: Iterable<string | number>): Value[] {
  const all = [...keys];
  cx.work(values.length * all.length);
  return cx.unrecorded(() =>
    values.flatMap((value) => all.map((key) => member(cx, value, known(key)))),
  );
}

function table(cx: Context, name: string, scalar: Scalar, values: readonly Literal[]): Memory {
  const key = `${name} ${scalar} ${values.map((value) => (Object.is(value, -0) ? '-0' : value)).join()}`;
  let memory = cx.tables.get(key);
  const element = { kind: 'scalar', scalar } as const;
  if (!memory)
    cx.tables.set(key, (memory = { kind: 'table', space: 'constant', name, element, values }));
  return memory;
}

/** `index` as an `i32`, failing the launch as any bad index does unless it is below `length`. */
export function checkedIndex(
  cx: Context,
  name: string,
  given: Expression,
  length: number,
): Expression {
  const index = holdExpression(cx, 'index', given);
  const isValid =
    index.kind === 'constant' && Number(index.value) >= 0 && Number(index.value) < length;
  if (!cx.checked || isValid) return convert('i32', index);
  const checked = cx.builder.declare('index', convert('i32', index));
  // Only an access is checked, so a bad index is used on a table of the right length.
  const key = `${length} zeros of ${name}`;
  const memory = cx.tables.get(key) ?? table(cx, name, 'u8', Array<number>(length).fill(0));
  cx.tables.set(key, memory);
  const failure = load({ memory, index, path: [], span: cx.span });
  const then = cx.builder.nest(() => cx.builder.assign(checked, failure));
  const condition = compare('ge', convert('u32', index), length);
  cx.builder.emit({ kind: 'if', condition, then, otherwise: [], unlikely: true });
  return read(checked);
}

/** Loads one scalar from the table that holds the same scalar of every element. */
export function loadFromTables(
  cx: Context,
  root: Tables,
  place: Place,
  scalar: Scalar,
): Expression {
  const { items } = root.list;
  let values = (): Value[] => partsOf(cx, [root.list], items.keys());
  let { index, indexedAt } = place;
  let { name, element: type } = root;
  let key: string = scalar;
  for (const step of place.path) {
    const [outer, outerValues] = [type, values];
    key += step.kind === 'member' ? `.${step.position}` : '[]';
    if (step.kind === 'element' && outer.kind === 'array') {
      // The rows lie end to end, so each index is checked on its own.
      const row = indexedAt ? checkedIndex(cx, root.name, index, items.length) : index;
      const column = checkedIndex(cx, name, step.index, outer.length);
      index = binary('add', binary('mul', convert('i32', row), int(outer.length)), column);
      values = () => partsOf(cx, outerValues(), Array(outer.length).keys());
      [type, indexedAt] = [outer.element, undefined];
    } else if (step.kind === 'member' && outer.kind === 'struct') {
      const field = outer.fields[step.position]!;
      values = () => partsOf(cx, outerValues(), [isIndexed(outer) ? step.position : field.name]);
      [type, name] = [field.type, `${name}_${field.name}`];
    } else if (step.kind === 'member') {
      values = () => partsOf(cx, outerValues(), [`s${step.position.toString(16)}`]);
    }
  }
  const literalOf = (value: Value): Literal => {
    const part = convertTo(cx, asNumber(cx, value), scalar).components[0]!;
    // An item stops being constant only in a stale run.
    return part.kind === 'constant' ? part.value : 0;
  };
  const memory =
    root.made.get(key) ??
    table(cx, name, scalar === 'f16' ? 'f32' : scalar, values().map(literalOf));
  root.made.set(key, memory);
  return load(addressIn(cx, { ...place, index, indexedAt }, memory, []));
}
