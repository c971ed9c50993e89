/** The constructors and methods of arrays. In a kernel, a method over the items is unrolled. */
import { int } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { isFloat } from '../../../dsl/conversion.ts';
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
import { requireChangeable, requireStatic } from '../values/cells.ts';
import { binary, not } from '../values/folded.ts';
import { hold, holdExpression, Operands } from '../values/holding.ts';
import { branch, dispatch } from '../values/join.ts';
import { fixedLength, itemsOf, member, setMember, storedInTypedArray } from '../values/members.ts';
import { fillBuffer } from '../values/memories.ts';
import { mismatch } from '../values/numbers.ts';
import { applyBinary, fromCondition, truth } from '../values/operators.ts';
import { checkLength, natively } from '../values/static-operators.ts';
import { concatenate, isText } from '../values/text.ts';
import { isNumberType, numberType, TYPED_ARRAYS, type Type } from '../values/types.ts';
import {
  isNumber,
  isUndefined,
  known,
  staticOf,
  UNDEFINED,
  type List,
  type Static,
  type Value,
} from '../values/value.ts';
import { callValue } from './calls.ts';

/** A new array of `items`, typed if `element` is given. */
function arrayOf(cx: Context, items: readonly Value[], element?: Scalar): Value {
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

function elementOf(array: Value): Scalar | undefined {
  if (array.kind === 'list') return array.element;
  const stored = array.kind === 'buffer' && !array.shape ? array.memory.element : undefined;
  return stored?.kind === 'scalar' ? stored.scalar : undefined;
}

/** `structuredClone(value)`. */
export function deepCopy(cx: Context, value: Value, name: string): Value {
  if (value.kind === 'choice') return dispatch(cx, value, (option) => deepCopy(cx, option, name));
  if (value.kind === 'static' || value.kind === 'numeric') return hold(cx, name, value);
  const outer = cx.enter(cx.node);
  const fields = fieldsOf(cx, value, name).map(
    ([key, part]) => [key, deepCopy(cx, part, `${name}_${key}`)] as const,
  );
  cx.leave(outer);
  if (fixedLength(value) === undefined) return newStruct(cx, name, new Map(fields));
  return arrayOf(
    cx,
    fields.map(([, part]) => part),
    elementOf(value),
  );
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
  return zeroedArray(
    cx,
    variable,
    length,
    element ? numberType(element) : declared && isNumberType(declared) ? declared : undefined,
  );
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
  const [source = UNDEFINED, map] = args;
  const length =
    source.kind === 'struct' ? staticLength(cx, member(cx, source, known('length'))) : undefined;
  checkLength(cx, length ?? 0);
  const items = length === undefined ? itemsOf(cx, source) : Array<Value>(length).fill(UNDEFINED);
  const mapped =
    map && items.map((item, at) => hold(cx, 'item', callValue(cx, map, [item, known(at)])));
  return arrayOf(cx, mapped ?? items, element);
}

interface Receiver {
  readonly cx: Context;
  readonly array: Value;
  readonly length: number;
  /** The element of a typed array, which arrays made from it keep. */
  readonly element?: Scalar;
  item(position: number): Value;
  /** Calls a callback with the item at `position`. */
  visit(callback: Value | undefined, position: number): Value;
  /** An optional position, counted from the end when negative. */
  bound(value: Value | undefined, otherwise: number): number;
}

type Method = (receiver: Receiver, ...args: Value[]) => Value;

function positions(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, at) => from + at);
}

/** The first position at which `test` holds, given to `found`; or else `missing`. */
function search(
  self: Receiver,
  test: (position: number) => Expression,
  found: (position: number) => Value,
  missing: Value,
  from = 0,
): Value {
  const { cx, length } = self;
  for (let at = from; at < length; at++) {
    const holds = test(at);
    if (holds.kind === 'constant' && !holds.value) continue;
    const outer = cx.enter(cx.node);
    const rest = (): Value => search(self, test, found, missing, at + 1);
    const value = branch(cx, holds, () => found(at), rest);
    cx.leave(outer);
    return value;
  }
  return missing;
}

const accepts =
  (self: Receiver, callback: Value | undefined) =>
  (at: number): Expression =>
    truth(self.cx, self.visit(callback, at));
const matches =
  (self: Receiver, wanted: Value = UNDEFINED) =>
  (at: number): Expression =>
    truth(self.cx, applyBinary(self.cx, '===', self.item(at), wanted));
/** Unlike `indexOf`, `includes` finds NaN. */
const contains =
  (self: Receiver, wanted: Value = UNDEFINED) =>
  (at: number): Expression => {
    const { cx } = self;
    const isNaN = (value: Value): Expression => truth(cx, applyBinary(cx, '!==', value, value));
    const [item, same] = [self.item(at), matches(self, wanted)(at)];
    if (!isNumber(item) || !isNumber(wanted)) return same;
    return binary('or', same, binary('and', isNaN(wanted), isNaN(item)));
  };

function reduceOver(
  self: Receiver,
  order: number[],
  callback: Value = UNDEFINED,
  initial?: Value,
): Value {
  const { cx } = self;
  if (!initial && order.length === 0)
    cx.fail('noValue', 'This reduces an empty array without a first value.');
  let total = initial ?? self.item(order.shift()!);
  for (const at of order) {
    const args = new Operands(cx).add(total).add(self.item(at)).finish();
    total = callValue(cx, callback, [...args, known(at), self.array]);
  }
  return total;
}

function flatten(cx: Context, items: readonly Value[]): Value[] {
  return items.flatMap((item) =>
    fixedLength(item) === undefined || isText(item) ? [item] : itemsOf(cx, item),
  );
}

function mapped(self: Receiver, callback: Value | undefined): Value[] {
  return positions(0, self.length).map((at) => hold(self.cx, 'item', self.visit(callback, at)));
}

function store({ cx, array }: Receiver, items: readonly Value[], start = 0): Value {
  items.forEach((item, at) => setMember(cx, array, known(start + at), item));
  return array;
}

/** A typed array's own order, in which NaN comes last and -0 before 0. */
function isAbove(cx: Context, a: Value, b: Value): Expression {
  const test = (op: '>' | '===' | '!==', x: Value, y: Value): Expression =>
    truth(cx, applyBinary(cx, op, x, y));
  if (a.kind !== 'numeric' || !isFloat(a.scalar)) return test('>', a, b);
  const [x, y] = [a, b].map((value) => applyBinary(cx, '/', known(1), value));
  const byZeros = binary('and', test('===', a, b), test('>', x!, y!));
  return binary('or', binary('or', test('>', a, b), test('!==', a, a)), byZeros);
}

/** In pieces of syntax, had the user written it out. */
const SIZE_OF_AN_EXCHANGE = 32;

/** A network of exchanges between neighbours, which is stable as JavaScript's sort is. */
function sortedAtRunTime({ cx, element }: Receiver, items: Value[], order?: Value): Value[] {
  if (!order && !element)
    cx.fail('string', 'Without a comparison, this sorts numbers as text.', 'Pass (a, b) => a - b.');
  for (let end = 1; end < items.length; end++)
    for (let at = end; at > 0; at--) {
      cx.spend(SIZE_OF_AN_EXCHANGE);
      const [a, b] = [items[at - 1]!, items[at]!];
      const above = order
        ? truth(cx, applyBinary(cx, '>', callValue(cx, order, [a, b]), known(0)))
        : isAbove(cx, a, b);
      const swaps = holdExpression(cx, 'swaps', above);
      const pick = (x: Value, y: Value): Value =>
        hold(
          cx,
          'item',
          branch(
            cx,
            swaps,
            () => x,
            () => y,
          ),
        );
      [items[at - 1], items[at]] = [pick(b, a), pick(a, b)];
    }
  return items;
}

function sorted(self: Receiver, order: Value | undefined): Value[] {
  const { cx, array, element } = self;
  const items = itemsOf(cx, array);
  if (items.every(isNumber) && !items.every(staticOf)) return sortedAtRunTime(self, items, order);
  const primitive = (value: Value): Static['value'] =>
    requireStatic(cx, value, 'The order of a sorted array').value;
  return items.sort((a, b) => {
    cx.work(1);
    if (order) return Number(primitive(callValue(cx, order, [a, b])));
    const [x, y] = [a, b].map((value) =>
      element ? Number(primitive(value)) : String(primitive(value)),
    );
    return x! < y! ? -1 : x! > y! ? 1 : 0;
  });
}

/** A method that changes an array's length, which only compile-time code can do. */
function resizing(
  change: (cells: List['items'], added: List['items']) => Value | undefined,
): Method {
  return ({ cx, array }, ...args) => {
    if (!cx.comptime || array.kind !== 'list' || array.element)
      return cx.fail(
        'allocation',
        "An array's length cannot change in a kernel.",
        'Make it as long as it can get, and count its items in a variable.',
      );
    requireChangeable(cx, array.identity.born, 'This array');
    if (array.items.length % 1024 < args.length) checkLength(cx, array.items.length + args.length);
    return (
      change(
        array.items,
        args.map((value) => ({ name: 'item', born: array.identity.born, value })),
      ) ?? UNDEFINED
    );
  };
}

const METHODS = new Map<string, Method>(
  Object.entries<Method>({
    at: (self, position) => {
      const at = Number(requireStatic(self.cx, position ?? known(0), "The argument of 'at'").value);
      return self.item(at < 0 ? at + self.length : at);
    },
    forEach: (self, callback) => (
      positions(0, self.length).forEach((at) => self.visit(callback, at)),
      UNDEFINED
    ),
    map: (self, callback) => arrayOf(self.cx, mapped(self, callback), self.element),
    flatMap: (self, callback) => arrayOf(self.cx, flatten(self.cx, mapped(self, callback))),
    flat: ({ cx, array }) => arrayOf(cx, flatten(cx, itemsOf(cx, array))),
    concat: ({ cx, array }, ...others) => arrayOf(cx, flatten(cx, [array, ...others])),
    reduce: (self, callback, initial) =>
      reduceOver(self, positions(0, self.length), callback, initial),
    reduceRight: (self, callback, initial) =>
      reduceOver(self, positions(0, self.length).reverse(), callback, initial),
    some: (self, callback) =>
      search(self, accepts(self, callback), () => known(true), known(false)),
    every: (self, callback) => {
      const fails = (at: number): Expression => not(accepts(self, callback)(at));
      return search(self, fails, () => known(false), known(true));
    },
    find: (self, callback) =>
      search(self, accepts(self, callback), (at) => self.item(at), UNDEFINED),
    findIndex: (self, callback) => search(self, accepts(self, callback), known, known(-1)),
    indexOf: (self, wanted, from) =>
      search(self, matches(self, wanted), known, known(-1), self.bound(from, 0)),
    includes: (self, wanted, from) =>
      search(self, contains(self, wanted), () => known(true), known(false), self.bound(from, 0)),
    filter: (self, callback) => {
      const isKept = (at: number): unknown =>
        requireStatic(
          self.cx,
          fromCondition(accepts(self, callback)(at)),
          'What filter keeps',
          'allocation',
        ).value;
      return arrayOf(
        self.cx,
        positions(0, self.length)
          .filter(isKept)
          .map((at) => hold(self.cx, 'item', self.item(at))),
        self.element,
      );
    },
    slice: (self, start, end) =>
      arrayOf(
        self.cx,
        positions(self.bound(start, 0), self.bound(end, self.length)).map((at) =>
          hold(self.cx, 'item', self.item(at)),
        ),
        self.element,
      ),
    keys: ({ cx, length }) => arrayOf(cx, positions(0, length).map(known)),
    values: ({ array }) => array,
    entries: ({ cx, array }) =>
      arrayOf(
        cx,
        itemsOf(cx, array).map((item, at) => newList(cx, 'entry', [known(at), item])),
      ),
    join: ({ cx, array }, separator = known(',')) =>
      concatenate(
        cx,
        itemsOf(cx, array).flatMap((item, at) => (at ? [separator, item] : [item])),
      ),
    fill: (self, value = UNDEFINED, start, end) => {
      const [from, to] = [self.bound(start, 0), self.bound(end, self.length)];
      if (self.array.kind !== 'buffer')
        return store(
          self,
          positions(from, to).map(() => value),
          from,
        );
      fillBuffer(self.cx, self.array, value, int(from), int(to));
      return self.array;
    },
    set: (self, source = UNDEFINED, start) => (
      store(self, itemsOf(self.cx, source), self.bound(start, 0)),
      UNDEFINED
    ),
    reverse: (self) => store(self, itemsOf(self.cx, self.array).reverse()),
    toReversed: ({ cx, array, element }) => arrayOf(cx, itemsOf(cx, array).reverse(), element),
    sort: (self, order) => store(self, sorted(self, order)),
    toSorted: (self, order) => arrayOf(self.cx, sorted(self, order), self.element),
    push: resizing((cells, added) => known(cells.push(...added))),
    unshift: resizing((cells, added) => known(cells.unshift(...added))),
    pop: resizing((cells) => cells.pop()?.value),
    shift: resizing((cells) => cells.shift()?.value),
  }),
);

/** A method of a compile-time string or number. */
function callOnPrimitive(
  cx: Context,
  { value }: Static,
  name: string,
  args: readonly Value[],
): Value {
  const plain = args.map(
    (argument) => requireStatic(cx, argument, `An argument of '${name}'`, 'string').value,
  );
  const size = String(value).length + 1;
  const grows =
    name === 'repeat' ? size * Number(plain[0]) : name.startsWith('pad') ? Number(plain[0]) : size;
  checkLength(cx, name.startsWith('replace') ? size * String(plain[1]).length : grows || 0);
  // `isMethod` found this function on the value.
  const method = Reflect.get(Object(value), name) as (...args: unknown[]) => unknown;
  const result = natively(cx, () => method.apply(value, plain));
  if (Array.isArray(result))
    return arrayOf(
      cx,
      result.map((item) => known(String(item))),
    );
  if (typeof result === 'string' || typeof result === 'number' || typeof result === 'boolean')
    return known(result);
  return result === undefined
    ? UNDEFINED
    : cx.fail('hostOnly', `Kernel code cannot call '${name}'.`);
}

export function callMethod(cx: Context, array: Value, name: string, args: readonly Value[]): Value {
  if (array.kind === 'static') return callOnPrimitive(cx, array, name, args);
  const method = METHODS.get(name);
  const length = fixedLength(array);
  if (!method || (array.kind === 'buffer' && array.memory.space !== 'private'))
    cx.fail('member', `In a kernel, this array has no method '${name}'.`, 'Write a loop.');
  if (length === undefined) return mismatch(cx, array, 'an array');
  const item = (position: number): Value => (cx.spend(1), member(cx, array, known(position)));
  const receiver: Receiver = {
    cx,
    array,
    length,
    element: elementOf(array),
    item,
    visit: (callback = UNDEFINED, position) =>
      callValue(cx, callback, [item(position), known(position), array]),
    bound(value, otherwise) {
      if (!value || isUndefined(value)) return otherwise;
      const at =
        Math.trunc(Number(requireStatic(cx, value, `An argument of '${name}'`).value)) || 0;
      return Math.max(0, Math.min(length, at < 0 ? at + length : at));
    },
  };
  return method(receiver, ...args.map((argument) => hold(cx, 'argument', argument)));
}
