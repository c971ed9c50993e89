/** Reading and writing `a.b` and `a[b]`. */
import ts from 'typescript';
import { lengthOf } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { isFloat, wrapInteger, roundFloat } from '../../../dsl/conversion.ts';
import type { DataType, Scalar } from '../../../dsl/data-type.ts';
import { IMAGE_SHAPES } from '../../../dsl/image-format.ts';
import { swizzle } from '../../../dsl/vector.ts';
import { intrinsicMember, isMethod } from '../calls/intrinsic-names.ts';
import type { Context } from '../context.ts';
import { nameValue } from '../syntax/expressions.ts';
import { newList } from './aggregates.ts';
import {
  demandStatic,
  newCell,
  readCell,
  requireChangeable,
  requireStatic,
  runsOnceSince,
  writeCell,
} from './cells.ts';
import { coerce } from './coerce.ts';
import { hold } from './holding.ts';
import { dispatch, optionsOf, present } from './join.ts';
import { bufferElement } from './memories.ts';
import { asIndex, asNumber, convertTo, mismatch } from './numbers.ts';
import { elementPlace, fieldPlace, readPlace, writePlace } from './places.ts';
import { recordPart } from './accesses.ts';
import { checkLength } from './static-operators.ts';
import { checkedIndex, classify, tablePlace } from './tables.ts';
import { isText } from './text.ts';
import { partType } from './types.ts';
import {
  describe,
  isIndexed,
  isNullish,
  isUndefined,
  known,
  numeric,
  staticOf,
  UNDEFINED,
} from './value.ts';
import type { List, Place, Struct, Value } from './value.ts';

/** The length of an array, where it is known at compile time. */
export function fixedLength(value: Value): number | undefined {
  if (value.kind === 'list') return value.items.length;
  if (value.kind === 'buffer')
    return value.memory.kind === 'declared' ? value.memory.length : undefined;
  if (value.kind === 'static')
    return typeof value.value === 'string' ? value.value.length : undefined;
  if (value.kind !== 'place' || !isIndexed(value.type)) return undefined;
  return value.type.kind === 'array'
    ? value.type.length
    : value.type.kind === 'struct'
      ? value.type.fields.length
      : undefined;
}

/** The names of an object's fields, or the positions of an array's items. */
export function ownKeys(cx: Context, value: Value): (string | number)[] {
  if (value.kind === 'choice') return sharedKeys(cx, value);
  if (value.kind === 'struct') {
    cx.work(value.fields.size);
    return Object.keys(Object.fromEntries(value.fields));
  }
  const length = fixedLength(value);
  if (length !== undefined) {
    checkLength(cx, length);
    return Array.from({ length }, (_, position) => position);
  }
  if (value.kind === 'place' && value.type.kind === 'struct')
    return value.type.fields.map(({ name }) => name);
  if (value.kind === 'buffer')
    cx.fail(
      'allocation',
      `The length of '${value.memory.name}' is not known at compile time.`,
      'Loop over it.',
    );
  return mismatch(cx, value, 'an object or an array');
}

function sharedKeys(cx: Context, choice: Value): (string | number)[] {
  const [first = UNDEFINED, ...others] = optionsOf(cx, choice).filter(
    (option) => !isNullish(option),
  );
  const keys = ownKeys(cx, first);
  const expected = new Set(keys);
  for (const other of others) {
    const own = ownKeys(cx, other);
    if (own.length === keys.length && own.every((key) => expected.has(key))) continue;
    const what = typeof (keys[0] ?? own[0]) === 'number' ? 'how many items' : 'which fields';
    cx.fail(
      'choice',
      `Only at run time is it known ${what} this has.`,
      'Branch around the whole statement.',
    );
  }
  return keys;
}

/** What iteration sees. A string gives whole characters, where an index gives halves of some. */
export function iterated(cx: Context, value: Value): Value {
  if (value.kind !== 'static' || typeof value.value !== 'string') return value;
  return newList(
    cx,
    'characters',
    Array.from(value.value, (character) => known(character)),
  );
}

/** `key in value`. */
export function hasKey(cx: Context, value: Value, key: string): boolean {
  if (value.kind === 'struct') return value.fields.has(key);
  const length = fixedLength(value);
  if (length === undefined) return ownKeys(cx, value).includes(key);
  return key === 'length' || (/^(?:0|[1-9]\d*)$/.test(key) && Number(key) < length);
}

/** The items of an array whose length is known at compile time, each as it is now. */
export function itemsOf(cx: Context, value: Value): Value[] {
  const array = hold(cx, 'items', iterated(cx, present(cx, value)));
  const keys = ownKeys(cx, array);
  if (typeof keys[0] === 'string') mismatch(cx, array, 'an array');
  return keys.map((key) => hold(cx, 'item', member(cx, array, known(key))));
}

/** The source's name for the array being indexed. */
function arrayName({ node }: Context): string {
  const access = ts.isBinaryExpression(node) ? node.left : node;
  const array =
    ts.isElementAccessExpression(access) || ts.isForOfStatement(access)
      ? access.expression
      : access;
  const name = ts.isPropertyAccessExpression(array) ? array.name : array;
  return ts.isIdentifier(name) ? name.text : 'array';
}

function noMember(cx: Context, object: Value, name: unknown): never {
  if (isNullish(object)) cx.fail('noValue', `This reads '${String(name)}' of ${describe(object)}.`);
  return cx.fail('member', `In a kernel, ${describe(object)} has no '${String(name)}'.`);
}

function outOfRange(cx: Context, position: unknown, length: number): never {
  return cx.fail('range', `The index ${String(position)} is outside an array of ${length}.`);
}

/** Whether a computed index may never be used at run time, so that being out of range is no error yet. */
function isGuarded(cx: Context): boolean {
  const { node } = cx;
  const isComputed =
    ts.isElementAccessExpression(node) && !ts.isLiteralExpression(node.argumentExpression);
  return isComputed && !cx.comptime && !runsOnceSince(cx, { time: 0, region: cx.region });
}

const fieldPositions = new WeakMap<DataType, ReadonlyMap<string, number>>();

function positionOf(type: DataType & { kind: 'struct' }, field: string): number | undefined {
  if (!fieldPositions.has(type))
    fieldPositions.set(type, new Map(type.fields.map(({ name }, position) => [name, position])));
  return fieldPositions.get(type)!.get(field);
}

/** The place of `object[key]`, where that is in memory, a table or a variable's struct. */
function locate(cx: Context, object: Value, key: Value): Place | undefined {
  const name = staticOf(key)?.value;
  if (object.kind === 'place' && object.type.kind === 'struct' && !isIndexed(object.type)) {
    const text = String(requireStatic(cx, key, "A field's name").value);
    const position = positionOf(object.type, text);
    return position === undefined ? undefined : fieldPlace(object, position);
  }
  if (isText(key) || !['buffer', 'place', 'list'].includes(object.kind)) return undefined;
  if (
    object.kind === 'list' &&
    name !== undefined &&
    (object.items[Number(name)] || !isGuarded(cx))
  )
    return undefined;
  const index = asIndex(cx, key);
  if (object.kind === 'buffer') return bufferElement(cx, object, index);
  if (object.kind === 'list') return locateInList(cx, object, index);
  if (object.kind !== 'place') return undefined;
  if (index.kind === 'constant') {
    const [position, length] = [Number(index.value), fixedLength(object)!];
    return position < 0 || position >= length
      ? outOfRange(cx, position, length)
      : fieldPlace(object, position);
  }
  if (object.root.kind === 'registers') cx.learn(object.root.site, 'stored');
  if (object.shape?.makeUniform()) cx.stale = true;
  // Until the next run gives a tuple's items one type, the first stands for any.
  if (object.type.kind === 'struct') return fieldPlace(object, 0);
  return { ...elementPlace(object, index), indexedAt: cx.node };
}

function locateInList(cx: Context, list: List, index: Expression): Place | undefined {
  if (list.items.length === 0) cx.fail('range', 'This indexes an empty array.');
  if (list.identity.site.stored) return undefined;
  const kind = classify(cx, list);
  if (kind === 'constant') return tablePlace(cx, list, arrayName(cx), index);
  if (kind === 'data' && list.items[0]!.site) cx.learn(list.identity.site, 'stored');
  else demandStatic(cx, index);
  return undefined;
}

/** A list of functions or the like, indexed at run time: each position is one arm of a branch. */
function positionChoice(cx: Context, object: List | Struct, key: Value): Value {
  const count = object.kind === 'list' ? object.items.length : object.fields.size;
  // An array that the next run will store needs only enough arms to give a run-time value now.
  const length = object.identity.site.stored ? Math.min(count, 2) : count;
  const selector = checkedIndex(cx, arrayName(cx), asIndex(cx, key), length);
  return { kind: 'choice', selector, options: Array.from({ length }, (_, at) => known(at)) };
}

/** Whether the keys are 0, 1, 2 and so on, as those of a `Record` over an enum often are. */
function isNumbered({ fields }: Struct): boolean {
  return fields.size > 0 && [...fields].every((_, position) => fields.has(String(position)));
}

function readPart(cx: Context, object: Struct | List, key: string | number): Value {
  const cell = object.kind === 'list' ? object.items[Number(key)] : object.fields.get(String(key));
  if (!cell) return UNDEFINED;
  recordPart(cx, 'read', object, key);
  const value = readCell(cx, cell);
  if (object.kind === 'struct' || !object.element)
    return isUndefined(value) ? value : coerce(cx, value, partType(object.view, key));
  return cx.comptime ? value : convertTo(cx, asNumber(cx, value), object.element);
}

/** `object[key]`. A field that an object lacks is `undefined`, as options need. */
export function member(cx: Context, given: Value, key: Value): Value {
  const object = present(cx, given);
  const value = readMember(cx, object, key);
  const type = 'seenAs' in object ? object.seenAs : undefined;
  if (!type || isUndefined(value)) return value;
  const name = staticOf(key)?.value ?? (type.kind === 'tuple' ? '' : 0);
  return coerce(cx, value, partType(type, typeof name === 'string' ? name : Number(name)));
}

function readMember(cx: Context, object: Value, key: Value): Value {
  if (object.kind === 'choice') {
    const held = hold(cx, 'index', key);
    return dispatch(cx, object, (option) => member(cx, option, held));
  }
  const place = locate(cx, object, key);
  if (place) return readPlace(cx, place);
  const isComputed = !staticOf(key) && !isText(key);
  if (isComputed && (object.kind === 'list' || (object.kind === 'struct' && isNumbered(object))))
    return dispatch(cx, positionChoice(cx, object, key), (at) => member(cx, object, at));
  const { value: name } = requireStatic(cx, key, "A field's name");
  if (object.kind === 'struct') return readPart(cx, object, String(name));
  if (object.kind === 'list' && /^-?\d/.test(String(name))) {
    const position = Number(name);
    if (!cx.comptime && !object.items[position]) outOfRange(cx, name, object.items.length);
    return readPart(cx, object, position);
  }
  return property(cx, object, String(name)) ?? noMember(cx, object, name);
}

function property(cx: Context, object: Value, name: string): Value | undefined {
  if (name === 'length') {
    const length = fixedLength(object);
    if (length !== undefined) return known(length);
    if (object.kind === 'buffer') return numeric('i32', lengthOf(object.memory));
  }
  if (object.kind === 'intrinsic') return intrinsicMember(cx, object.name, name);
  if (object.kind === 'image') {
    const { axes, layered } = IMAGE_SHAPES[object.shape];
    const sizes = [...['width', 'height', 'depth'].slice(0, axes), ...(layered ? ['layers'] : [])];
    const size = object.size[sizes.indexOf(name)];
    return size && numeric('i32', size);
  }
  if (object.kind === 'module') {
    const entity = cx.project.names.member(object.entity, name, 'value');
    return entity && nameValue(cx, entity, name);
  }
  if (object.kind === 'numeric' && object.components.length > 1) {
    const picked = swizzle(name, object.components.length);
    const source =
      picked && new Set(picked).size < picked.length ? hold(cx, 'vector', object) : object;
    return (
      picked && {
        ...source,
        components: picked.map((at) => source.components[at]!),
        quotient: undefined,
      }
    );
  }
  if (object.kind === 'static' && typeof object.value === 'string' && /^\d+$/.test(name))
    return known(object.value[Number(name)]);
  return isMethod(object, name) ? { kind: 'intrinsic', name, receiver: object } : undefined;
}

/** What a store to a typed array leaves there, as JavaScript would read it back. */
export function storedInTypedArray(cx: Context, value: Value, element: Scalar): Value {
  const given = requireStatic(cx, value, 'A value in a compile-time array').value;
  const number = typeof given === 'bigint' ? given : Number(given);
  if (isFloat(element)) return known(roundFloat(element, number));
  const whole =
    typeof number === 'bigint' ? number : BigInt(Number.isFinite(number) ? Math.trunc(number) : 0);
  return known(element === 'boolean' ? !!whole : wrapInteger(element, whole));
}

function writePart(cx: Context, object: Struct | List, key: string | number, given: Value): void {
  const element = object.kind === 'list' ? object.element : undefined;
  if (element) requireChangeable(cx, object.identity.born, 'This array');
  const value = element
    ? storedInTypedArray(cx, given, element)
    : coerce(cx, given, partType(object.view, key));
  const cell = object.kind === 'list' ? object.items[Number(key)] : object.fields.get(String(key));
  if (cell) {
    writeCell(cx, cell, value);
    return recordPart(cx, 'write', object, key);
  }
  if (!cx.comptime)
    return object.kind === 'list'
      ? outOfRange(cx, key, object.items.length)
      : noMember(cx, object, key);
  requireChangeable(cx, object.identity.born, 'This object');
  const create = (initial: Value): List['items'][number] =>
    newCell(cx, String(key), initial, object.identity.site);
  if (object.kind === 'struct') object.fields.set(String(key), create(value));
  else if (!Number.isInteger(key) || Number(key) < 0) outOfRange(cx, key, object.items.length);
  else if (!element) {
    if (Number(key) > object.items.length || Number(key) % 1024 === 0) checkLength(cx, Number(key));
    while (object.items.length < Number(key)) object.items.push(create(UNDEFINED));
    object.items.push(create(value));
  }
}

export function setMember(cx: Context, given: Value, key: Value, value: Value): void {
  const object = present(cx, given);
  const eachOption = (
    choice: Value,
    write: (option: Value, key: Value, value: Value) => void,
  ): void => {
    const [heldKey, held] = [hold(cx, 'index', key), hold(cx, 'value', value)];
    dispatch(cx, choice, (option) => (write(option, heldKey, held), UNDEFINED));
  };
  if (object.kind === 'choice') return eachOption(object, (...args) => setMember(cx, ...args));
  const place = locate(cx, object, key);
  if (place) return writePlace(cx, place, value);
  if (object.kind === 'list' && !staticOf(key) && !isText(key))
    return eachOption(positionChoice(cx, object, key), (at, _, held) =>
      setMember(cx, object, at, held),
    );
  const { value: name } = requireStatic(cx, key, "A field's name");
  if (object.kind === 'struct') return writePart(cx, object, String(name), value);
  if (object.kind === 'list' && typeof name !== 'string')
    return writePart(cx, object, Number(name), value);
  if (object.kind === 'numeric')
    cx.fail('readOnly', 'A vector cannot be changed.', 'Build a new one, as in f32x2(1, v.y).');
  if (!property(cx, object, String(name))) noMember(cx, object, name);
  cx.fail('readOnly', `'${String(name)}' cannot be changed.`);
}
