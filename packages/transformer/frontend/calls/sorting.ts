/** The order that `sort` and `toSorted` give. */
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { isFloat } from '../../../dsl/conversion.ts';
import type { Context } from '../context.ts';
import { requireStatic } from '../values/cells.ts';
import { binary } from '../values/folded.ts';
import { hold, holdExpression } from '../values/holding.ts';
import { branch } from '../values/join.ts';
import { itemsOf } from '../values/members.ts';
import { applyBinary, truth } from '../values/operators.ts';
import {
  elementOf,
  isNumber,
  isUndefined,
  known,
  staticOf,
  type Primitive,
  type Value,
} from '../values/value.ts';
import { callValue } from './calls.ts';

/** A typed array's own order, in which NaN comes last and -0 before 0. */
function isAbove(cx: Context, a: Value, b: Value): Expression {
  const test = (op: '>' | '===' | '!==', x: Value, y: Value): Expression =>
    truth(cx, applyBinary(cx, op, x, y));
  if (a.kind !== 'numeric' || !isFloat(a.scalar)) return test('>', a, b);
  const [x, y] = [a, b].map((value) => applyBinary(cx, '/', known(1), value));
  const byZeros = binary('and', test('===', a, b), test('>', x!, y!));
  return binary('or', binary('or', test('>', a, b), test('!==', a, a)), byZeros);
}

function compareBy(cx: Context, order: Value, a: Value, b: Value): Value {
  const outer = cx.comparison;
  cx.comparison = order.kind === 'closure' ? order.node : undefined;
  const verdict = callValue(cx, order, [a, b]);
  cx.comparison = outer;
  if (verdict.kind === 'numeric' && (verdict.scalar[0] === 'u' || verdict.unsigned))
    cx.fail(
      'mismatch',
      'The comparison gives an unsigned integer, which wraps where it should be below 0.',
      'Return a - b directly, or a < b ? -1 : a > b ? 1 : 0.',
    );
  return verdict;
}

/** In pieces of syntax, had the user written it out. */
const SIZE_OF_AN_EXCHANGE = 32;

/** A network of exchanges between neighbours, which is stable as JavaScript's sort is. */
function sortedAtRunTime(cx: Context, items: Value[], isTyped: boolean, order?: Value): Value[] {
  if (!order && !isTyped)
    cx.fail('string', 'Without a comparison, this sorts numbers as text.', 'Pass (a, b) => a - b.');
  for (let end = 1; end < items.length; end++)
    for (let at = end; at > 0; at--) {
      cx.spend(SIZE_OF_AN_EXCHANGE);
      const [a, b] = [items[at - 1]!, items[at]!];
      const above = order
        ? truth(cx, applyBinary(cx, '>', compareBy(cx, order, a, b), known(0)))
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

export function sorted(cx: Context, array: Value, given: Value | undefined): Value[] {
  const order = given && !isUndefined(given) ? given : undefined;
  const element = elementOf(array);
  const items = itemsOf(cx, array);
  if (items.every(isNumber) && !items.every(staticOf))
    return sortedAtRunTime(cx, items, !!element, order);
  const primitive = (value: Value): Primitive =>
    requireStatic(cx, value, 'The order of a sorted array').value;
  return items.sort((a, b) => {
    cx.work(1);
    if (isUndefined(a) || isUndefined(b)) return Number(isUndefined(a)) - Number(isUndefined(b));
    if (order) return Number(primitive(compareBy(cx, order, a, b)));
    const [x, y] = [primitive(a), primitive(b)];
    if (element) return compareStored(x!, y!);
    return String(x) < String(y) ? -1 : Number(String(x) > String(y));
  });
}

/** `isAbove`, for numbers that are known now. */
function compareStored(x: NonNullable<Primitive>, y: NonNullable<Primitive>): number {
  if (x !== x || y !== y) return Number(x !== x) - Number(y !== y);
  if (x === 0 && y === 0) return Number(Object.is(y, -0)) - Number(Object.is(x, -0));
  return x < y ? -1 : Number(x > y);
}
