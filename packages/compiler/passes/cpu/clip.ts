/**
 * Shortens a row to the items that do anything. In `if (i < n) …` or `if (l < stride) …` the test
 * is solved for x once, so the items inside need no mask and those outside are never visited.
 */
import { MIRRORED } from '../../analysis/counters.ts';
import { strideFinder, VARYING } from '../../analysis/stride.ts';
import { hasEffect, mayTrap, usageOf } from '../../analysis/usage.ts';
import type { Builder } from '../../ir/builder.ts';
import {
  binary,
  compare,
  constant,
  convert,
  FALSE,
  inexact,
  read,
  TRUE,
} from '../../ir/expressions.ts';
import type { Block, CompareOp, Expression, Variable } from '../../ir/nodes.ts';
import { mapOperands, operandsOf, rewriter, someExpression } from '../../ir/traverse.ts';
import { BOOLEAN, I64, isIndexType } from '../../ir/types.ts';
import { limitsOf } from '../bounds/facts.ts';
import { wide } from '../bounds/linear.ts';
import { NEGATED } from '../fold.ts';
import { simplify } from '../simplify.ts';
import { dependsOnItem, scalarItem, type Row } from './row.ts';

const MOST_GUARDS = 6;
/** Each test that is tried costs a pass over the whole item. */
const MOST_TRIES = 4;
const LARGEST_TEST = 40;

/** `value op bound`, where `value` grows by one from item to item and `bound` stays. */
interface Limit {
  readonly value: Expression;
  readonly op: Exclude<CompareOp, 'ne'>;
  readonly bound: Expression;
}

interface Guard {
  readonly limits: readonly Limit[];
  /** The work of an item that is within the limits. */
  readonly inside: Block;
  /** What the others do: nothing that needs doing twice. */
  readonly outside: Block;
}

export interface Clipped {
  readonly end: Expression;
  /** The work of an item without the tests that were solved. Only right if `isSolved` holds. */
  readonly item: Block;
  readonly isSolved: Expression;
}

/** Moves `row.x` to the first item that does anything. */
export function clipRow(b: Builder, row: Row): Clipped {
  let { item } = row;
  let guard = findGuard(item, row);
  if (!guard) return { end: row.end, item, isSolved: TRUE };
  const end = b.declare('clipped_end', row.end);
  const isSolved = b.declare('solved', TRUE);
  for (let count = 0; guard && count < MOST_GUARDS; count++) {
    solve(b, guard, row, end, isSolved);
    item = guard.inside;
    guard = findGuard(item, row);
  }
  return { end: read(end), item, isSolved: read(isSolved) };
}

function solve(b: Builder, guard: Guard, row: Row, end: Variable, isSolved: Variable): void {
  const x = read(row.x);
  const count = b.bind('count', wide(binary('sub', read(end), x)));
  let [from, to] = [constant(I64, 0), count];
  for (const { value, op, bound } of guard.limits) {
    const first = b.bind('first', wide(value));
    const staysInType = compare('le', binary('add', first, count), limitsOf(value.type)[1]);
    b.assign(isSolved, binary('and', read(isSolved), staysInType));
    const meets = binary('sub', wide(bound), first);
    const past = binary('add', meets, 1);
    if (op !== 'lt' && op !== 'le') from = binary('max', from, op === 'gt' ? past : meets);
    if (op !== 'gt' && op !== 'ge') to = binary('min', to, op === 'lt' ? meets : past);
  }
  b.if(read(isSolved), () => {
    const low = b.bind('from', binary('min', from, count));
    const high = b.bind('to', binary('max', to, low));
    b.if(compare('lt', binary('sub', high, low), count), () =>
      b.emitAll(scalarItem(guard.outside, row)),
    );
    b.assign(end, binary('add', x, convert('i32', high)));
    b.assign(row.x, binary('add', x, convert('i32', low)));
  });
}

function findGuard(item: Block, row: Row): Guard | undefined {
  // What comes before a test is done by the items outside it too.
  const end = item.findIndex((node) => hasEffect(node) || node.kind === 'check');
  const head = end < 0 ? item : item.slice(0, end);
  const last = head.findLastIndex((node) => node.kind === 'if' && !node.unlikely);
  if (last < 0) return undefined;
  const { declared, assigned } = usageOf(item);
  const strideOf = strideFinder({
    variable: (variable) =>
      variable === row.x ? 1 : declared.has(variable) || variable === row.lane ? VARYING : 0,
    id: () => VARYING,
    varies: () => true,
  });
  const definitions = new Map<Variable, Expression>();
  // The test is made ahead of the row, perhaps for no item at all.
  const expand = rewriter(
    (node) => (node.kind === 'read' && definitions.get(node.variable)) || inexact(node),
  );

  /** Takes out of `condition` the limits that must hold for it to be `holds`. */
  function within(condition: Expression, holds: boolean, limits: Limit[]): Expression {
    if (condition.kind === 'unary')
      return mapOperands(condition, (operand) => within(operand, !holds, limits));
    if (condition.kind === 'binary' && condition.op === (holds ? 'and' : 'or'))
      return mapOperands(condition, (operand) => within(operand, holds, limits));
    const definition = condition.kind === 'read' && definitions.get(condition.variable);
    if (definition) return within(definition, holds, limits);
    if (condition.kind !== 'compare' || !isIndexType(condition.left.type)) return condition;
    const [left, right] = [expand(condition.left), expand(condition.right)];
    const stated = holds ? condition.op : NEGATED[condition.op];
    const isMirrored = strideOf(left) === 0;
    const [value, op, bound] = isMirrored ? [right, MIRRORED[stated], left] : [left, stated, right];
    const isPlain = sizeOf(value) + sizeOf(bound) <= LARGEST_TEST;
    if (op === 'ne' || !isPlain || strideOf(value) !== 1 || strideOf(bound) !== 0) return condition;
    limits.push({ value, op, bound });
    return holds ? TRUE : FALSE;
  }

  const isOwn = (node: Expression): boolean => node.kind === 'read' && declared.has(node.variable);
  let tries = 0;
  for (const [position, node] of head.slice(0, last + 1).entries()) {
    if (node.kind === 'let' && !assigned.has(node.variable)) {
      const { type } = node.variable;
      const value = (isIndexType(type) || type === BOOLEAN) && expand(node.value);
      if (value && sizeOf(value) <= LARGEST_TEST && !someExpression(value, isOwn))
        definitions.set(node.variable, value);
    }
    if (node.kind !== 'if' || node.unlikely) continue;
    for (const holds of [true, false]) {
      const limits: Limit[] = [];
      const narrowed = within(node.condition, holds, limits);
      if (limits.length === 0) continue;
      if (tries++ === MOST_TRIES) return undefined;
      const given = (condition: Expression): Block =>
        simplify(item.with(position, { ...node, condition }), false);
      const outside = given(holds ? FALSE : TRUE);
      if (!dependsOnItem(outside, [row.x, row.lane]))
        return { limits, inside: given(narrowed), outside };
    }
  }
  return undefined;
}

function sizeOf(node: Expression): number {
  return mayTrap(node)
    ? Infinity
    : operandsOf(node).reduce((sum, operand) => sum + sizeOf(operand), 1);
}
