/** The methods of arrays and compile-time text. In a kernel, a method over the items is unrolled. */
import { int } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Scalar } from '../../../dsl/data-type.ts';
import type { Context } from '../context.ts';
import { newList } from '../values/aggregates.ts';
import { requireChangeable, requireStatic } from '../values/cells.ts';
import { binary, not } from '../values/folded.ts';
import { hold, Operands } from '../values/holding.ts';
import { branch, optionsOf } from '../values/join.ts';
import { fixedLength, itemsOf, member, setMember } from '../values/members.ts';
import { fillBuffer } from '../values/memories.ts';
import { mismatch } from '../values/numbers.ts';
import { applyBinary, fromCondition, truth } from '../values/operators.ts';
import { checkLength, natively } from '../values/static-operators.ts';
import { concatenate } from '../values/text.ts';
import {
  elementOf,
  isNullish,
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
import { arrayOf, isPlainArray } from './arrays.ts';
import { sorted } from './sorting.ts';

interface Receiver {
  readonly cx: Context;
  readonly array: Value;
  readonly length: number;
  /** The element of a typed array, which arrays made from it keep. */
  readonly element?: Scalar;
  readonly item: (position: number) => Value;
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

/** Unlike an index, a position outside the array gives `undefined`. */
function itemAt({ cx, array, length, item }: Receiver, position: Value): Value {
  const fixed = staticOf(position);
  const at = fixed && (Math.trunc(Number(fixed.value)) || 0);
  if (at !== undefined)
    return at < -length || at >= length ? UNDEFINED : item(at < 0 ? at + length : at);
  const isBelow = (bound: number): Expression =>
    truth(cx, applyBinary(cx, '<', position, known(bound)));
  const fromEnd = (): Value => applyBinary(cx, '+', position, known(length));
  const index = (): Value => branch(cx, isBelow(0), fromEnd, () => position);
  const isInside = binary('and', not(isBelow(-length)), isBelow(length));
  return branch(
    cx,
    isInside,
    () => member(cx, array, index()),
    () => UNDEFINED,
  );
}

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

function flatten(cx: Context, items: readonly Value[], depth = 1): Value[] {
  const outer = cx.enter(cx.node);
  const flat = items.flatMap((item) =>
    depth >= 1 && optionsOf(cx, item).some(isPlainArray)
      ? flatten(cx, itemsOf(cx, item), depth - 1)
      : [item],
  );
  cx.leave(outer);
  return flat;
}

/** An item as it was before the callback could change it, and whether the callback accepts it. */
function tested(
  { cx, array, item }: Receiver,
  callback: Value = UNDEFINED,
  at: number,
): [Value, Expression] {
  const held = hold(cx, 'item', item(at));
  return [held, truth(cx, callValue(cx, callback, [held, known(at), array]))];
}

function mapped(self: Receiver, callback: Value | undefined): Value[] {
  return positions(0, self.length).map((at) => hold(self.cx, 'item', self.visit(callback, at)));
}

function store({ cx, array }: Receiver, items: readonly Value[], start = 0): Value {
  items.forEach((item, at) => setMember(cx, array, known(start + at), item));
  return array;
}

const ITEMS_MOVED_IN_A_STEP = 256;

/** A method that changes an array's length, which only compile-time code can do. */
function resizing(
  change: (cells: List['items'], added: List['items']) => Value | undefined,
  movesItems = false,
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
    if (movesItems) cx.work(array.items.length / ITEMS_MOVED_IN_A_STEP);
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
    at: (self, position = known(0)) => itemAt(self, position),
    forEach: (self, callback) => (
      positions(0, self.length).forEach((at) => self.visit(callback, at)),
      UNDEFINED
    ),
    map: (self, callback) => arrayOf(self.cx, mapped(self, callback), self.element),
    flatMap: (self, callback) => arrayOf(self.cx, flatten(self.cx, mapped(self, callback))),
    flat: ({ cx, array }, depth = UNDEFINED) => {
      const { value = 1 } = requireStatic(cx, depth, "An argument of 'flat'");
      return arrayOf(cx, flatten(cx, itemsOf(cx, array), Number(value)));
    },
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
    find: (self, callback) => {
      let last: [Value, Expression];
      return search(
        self,
        (at) => (last = tested(self, callback, at))[1],
        () => last[0],
        UNDEFINED,
      );
    },
    findIndex: (self, callback) => search(self, accepts(self, callback), known, known(-1)),
    indexOf: (self, wanted, from) =>
      search(self, matches(self, wanted), known, known(-1), self.bound(from, 0)),
    includes: (self, wanted, from) =>
      search(self, contains(self, wanted), () => known(true), known(false), self.bound(from, 0)),
    filter: (self, callback) => {
      const { cx } = self;
      const kept = positions(0, self.length).flatMap((at) => {
        const [item, isKept] = tested(self, callback, at);
        return requireStatic(cx, fromCondition(isKept), 'What filter keeps', 'allocation').value
          ? [item]
          : [];
      });
      return arrayOf(cx, kept, self.element);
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
    entries: ({ cx, array }) => {
      const pairs = itemsOf(cx, array).map((item, at) => newList(cx, 'entry', [known(at), item]));
      const entries = arrayOf(cx, pairs);
      return entries.kind === 'list' ? { ...entries, entriesOf: array } : entries;
    },
    join: ({ cx, array }, given = UNDEFINED) => {
      const separator = isUndefined(given) ? known(',') : given;
      const texts = itemsOf(cx, array).map((item) => (isNullish(item) ? known('') : item));
      return concatenate(
        cx,
        texts.flatMap((item, at) => (at ? [separator, item] : [item])),
      );
    },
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
    set: (self, source = UNDEFINED, start) => {
      const items = itemsOf(self.cx, source);
      const offset = Math.trunc(Number(start && staticOf(start)?.value)) || 0;
      if (offset < 0 || offset + items.length > self.length)
        self.cx.fail(
          'range',
          `${items.length} items at ${offset} do not fit an array of ${self.length}.`,
        );
      store(self, items, self.bound(start, 0));
      return UNDEFINED;
    },
    reverse: (self) => store(self, itemsOf(self.cx, self.array).reverse()),
    toReversed: ({ cx, array, element }) => arrayOf(cx, itemsOf(cx, array).reverse(), element),
    sort: (self, order) => store(self, sorted(self.cx, self.array, order)),
    toSorted: (self, order) => arrayOf(self.cx, sorted(self.cx, self.array, order), self.element),
    push: resizing((cells, added) => known(cells.push(...added))),
    unshift: resizing((cells, added) => known(cells.unshift(...added)), true),
    pop: resizing((cells) => cells.pop()?.value),
    shift: resizing((cells) => cells.shift()?.value, true),
  }),
);

const READS_ONE_CHARACTER = new Set(['at', 'charAt', 'charCodeAt', 'codePointAt']);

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
  const size = READS_ONE_CHARACTER.has(name) ? 1 : String(value).length + 1;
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
  const item = (position: number): Value => {
    cx.spend(1);
    if (position >= fixedLength(array)!)
      cx.fail('range', `This array shrinks while '${name}' visits it.`, 'Write a loop.');
    return member(cx, array, known(position));
  };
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
