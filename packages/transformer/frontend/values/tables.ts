/** Constant arrays that are indexed at run time. */
import { int, load, read } from '../../../compiler/ir/expressions.ts';
import type { Expression, Literal, Memory } from '../../../compiler/ir/nodes.ts';
import type { DataType, Scalar } from '../../../dsl/data-type.ts';
import type { Context } from '../context.ts';
import { binary, compare, convert } from './folded.ts';
import { holdExpression } from './holding.ts';
import { member } from './members.ts';
import { asNumber, convertTo, kindOf } from './numbers.ts';
import { addressIn } from './places.ts';
import { extend, Shape, shapeType } from './shapes.ts';
import { partType } from './types.ts';
import { isIndexed, isNumber, known, numeric } from './value.ts';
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
  let result: 'constant' | 'data' = 'constant';
  const layouts = new Set<string>();
  for (const cell of value.kind === 'list' ? value.items : value.fields.values()) {
    const inner = classify(cx, cell.value, depth + 1);
    if (!inner) return undefined;
    if (inner === 'data') result = 'data';
    if (depth === 0 && cell.value) layouts.add(outline(cell.value));
  }
  return layouts.size > 1 ? undefined : result;
}

/** Equal for values that one element type can hold. */
function outline(value: Value | undefined): string {
  if (value?.kind === 'list') return `[${value.items.map((item) => outline(item.value)).join()}]`;
  if (value?.kind === 'struct')
    return `{${[...value.fields]
      .map(([name, cell]) => name + outline(cell.value))
      .sort()
      .join()}}`;
  if (value?.kind === 'numeric' && value.components.length > 1)
    return `x${value.components.length}`;
  return '';
}

export function tablePlace(cx: Context, list: List, name: string, index: Expression): Place {
  const shape = (cx.visit().visit('table', cx.run).shape ??= new Shape());
  cx.atCompileTime(() => {
    for (let at = 0; at < list.items.length; at++)
      extend(cx, shape, member(cx, list, known(at)), `An item of '${name}'`);
  });
  const type = shapeType(shape);
  const root = { kind: 'tables', name, element: type, list } as const;
  const view = list.element ? undefined : partType(list.view, 0);
  return { kind: 'place', root, index, path: [], type, shape, view, indexedAt: cx.node };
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
  const memory = table(cx, name, 'u8', Array<number>(length).fill(0));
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
  const all = (value: Value, length: number): Value[] =>
    Array.from({ length }, (_, at) => member(cx, value, known(at)));
  const count = root.list.items.length;
  let values = cx.atCompileTime(() => all(root.list, count));
  let { index } = place;
  let { name } = root;
  let type: DataType = root.element;
  let isFlattened = false;
  for (const step of place.path) {
    cx.work(values.length);
    const outer: DataType = type;
    if (step.kind === 'element' && outer.kind === 'array') {
      const row = isFlattened ? index : checkedIndex(cx, root.name, index, count);
      const column = checkedIndex(cx, name, step.index, outer.length);
      index = binary('add', binary('mul', row, int(outer.length)), column);
      values = cx.atCompileTime(() => values.flatMap((value) => all(value, outer.length)));
      [type, isFlattened] = [outer.element, true];
    } else if (step.kind === 'member' && outer.kind === 'struct') {
      const field = outer.fields[step.position]!;
      const key = known(isIndexed(outer) ? step.position : field.name);
      values = cx.atCompileTime(() => values.map((value) => member(cx, value, key)));
      [type, name] = [field.type, `${name}_${field.name}`];
    } else if (step.kind === 'member') {
      values = values.map((value) =>
        value.kind === 'numeric' ? numeric(value.scalar, value.components[step.position]!) : value,
      );
    }
  }
  const literals = values.map((value): Literal => {
    const part = convertTo(cx, asNumber(cx, value), scalar).components[0]!;
    return part.kind === 'constant' ? part.value : 0;
  });
  const memory = table(cx, name, scalar === 'f16' ? kindOf(scalar) : scalar, literals);
  const indexedAt = isFlattened ? undefined : place.indexedAt;
  return load(addressIn(cx, { ...place, index, indexedAt }, memory, []));
}
