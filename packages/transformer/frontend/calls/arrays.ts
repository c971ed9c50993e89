/** The functions that make arrays. */
import type { Scalar } from '../../../dsl/data-type.ts';
import type { Context } from '../context.ts';
import { fieldsOf, nameFor } from '../syntax/literals.ts';
import {
  newList,
  newStruct,
  privateArray,
  repeatedList,
  staticLength,
  zeroedArray,
} from '../values/aggregates.ts';
import { hold } from '../values/holding.ts';
import { dispatch, present } from '../values/join.ts';
import {
  fixedLength,
  itemsOf,
  iterated,
  member,
  setMember,
  storedInTypedArray,
} from '../values/members.ts';
import { checkLength } from '../values/static-operators.ts';
import { isText } from '../values/text.ts';
import { isNumberType, numberType, TYPED_ARRAYS, type Type } from '../values/types.ts';
import { elementOf, isNumber, known, UNDEFINED, type Value } from '../values/value.ts';
import { callValue } from './calls.ts';

/** A new array of `items`, typed if `element` is given. */
export function arrayOf(cx: Context, items: readonly Value[], element?: Scalar): Value {
  const name = nameFor(cx.node, 'array');
  checkLength(cx, items.length);
  if (!element) return newList(cx, name, items);
  if (!cx.comptime) {
    const buffer = privateArray(
      cx,
      name,
      cx.visit('memory'),
      numberType(element),
      staticLength(cx, known(items.length)),
    );
    items.forEach((item, at) => setMember(cx, buffer, known(at), item));
    return buffer;
  }
  const list = repeatedList(cx, name, items.length, UNDEFINED, element);
  list.items.forEach((cell, at) => (cell.value = storedInTypedArray(cx, items[at]!, element)));
  return list;
}

/** `Array.isArray(value)`, for a value that is no choice. */
export function isPlainArray(value: Value): boolean {
  return fixedLength(value) !== undefined && !isText(value) && !elementOf(value);
}

/** `structuredClone(value)`, in which an object that is met twice is copied once. */
export function deepCopy(
  cx: Context,
  value: Value,
  name: string,
  copies = new Map<object, Value>(),
): Value {
  if (value.kind === 'choice')
    return dispatch(cx, value, (option) => deepCopy(cx, option, name, new Map(copies)));
  if (value.kind === 'static' || value.kind === 'numeric') return hold(cx, name, value);
  const identity =
    'identity' in value ? value.identity : value.kind === 'buffer' ? value.memory : {};
  if (copies.has(identity)) return copies.get(identity)!;
  const outer = cx.enter(cx.node);
  const fields = fieldsOf(cx, value, name).map(
    ([key, part]) => [key, deepCopy(cx, part, `${name}_${key}`, copies)] as const,
  );
  cx.leave(outer);
  const parts = fields.map(([, part]) => part);
  const copy =
    fixedLength(value) === undefined
      ? newStruct(cx, name, new Map(fields))
      : arrayOf(cx, parts, elementOf(value));
  copies.set(identity, copy);
  return copy;
}

export function construct(
  cx: Context,
  name: string,
  given: readonly Value[],
  types: readonly Type[] = [],
): Value {
  const element = TYPED_ARRAYS.get(name);
  if (!element && name !== 'Array') cx.fail('class', "Kernel code can use 'new' only for arrays.");
  const args = given.map((argument) => hold(cx, 'item', argument));
  const [first] = args;
  if (!first || args.length > 1 || !isNumber(first))
    return arrayOf(cx, element && first ? itemsOf(cx, first) : args, element);
  const [variable, length] = [nameFor(cx.node, 'array'), staticLength(cx, first)];
  if (cx.comptime)
    return repeatedList(
      cx,
      variable,
      length,
      element ? storedInTypedArray(cx, known(0), element) : UNDEFINED,
      element,
    );
  const [declared] = types;
  const type = element
    ? numberType(element)
    : declared && isNumberType(declared)
      ? declared
      : undefined;
  return { ...zeroedArray(cx, variable, length, type), isPlain: !element };
}

/** `Array.from`, `Float32Array.of` and their like. */
export function arrayFunction(
  cx: Context,
  name: string,
  args: readonly Value[],
  types: readonly Type[],
): Value | undefined {
  if (name === 'Array') return construct(cx, name, args, types);
  const [owner, method] = name.split('.');
  const element = TYPED_ARRAYS.get(owner!);
  if (owner !== 'Array' && !element) return undefined;
  if (method === 'of')
    return arrayOf(
      cx,
      args.map((item) => hold(cx, 'item', item)),
      element,
    );
  if (method !== 'from') return undefined;
  const [given = UNDEFINED, map] = args;
  const source = hold(cx, 'items', iterated(cx, present(cx, given)));
  const length =
    source.kind === 'struct' ? staticLength(cx, member(cx, source, known('length'))) : undefined;
  checkLength(cx, length ?? 0);
  const read = (at: number): Value => hold(cx, 'item', member(cx, source, known(at)));
  const items =
    length === undefined ? itemsOf(cx, source) : Array.from({ length }, (_, at) => read(at));
  // `map` may change a plain array's later items, where a typed array is made from a copy.
  const mapped =
    map &&
    items.map((item, at) =>
      hold(cx, 'item', callValue(cx, map, [element ? item : read(at), known(at)])),
    );
  return arrayOf(cx, mapped ?? items, element);
}
