/** Unrolls short loops whose counter is known at compile time. */
import { changedBy } from '../analysis/usage.ts';
import { Cloner } from '../ir/clone.ts';
import type {
  Address,
  Block,
  Expression,
  Label,
  Statement,
  StatementOf,
  Variable,
} from '../ir/nodes.ts';
import { exitCondition, jumpsTo } from '../ir/queries.ts';
import {
  mapBlocks,
  rewriteAllExpressions,
  rewriteExpression,
  rewriteStatements,
  someStatement,
  walkOwnExpressions,
} from '../ir/traverse.ts';
import { fold } from './fold.ts';

/** The most trips, and the most expression nodes after unrolling. */
const BUDGET = { trips: 16, nodes: 1000 };
/** Unrolling pays more when it lets a private array live in registers. */
const PRIVATE_ARRAY_BUDGET = { trips: 64, nodes: 6000 };
/** A call may become a library routine. */
const CALL_NODES = 30;
/** How many statements may stand between a counter's first value and its loop. */
const LOOK_BACK = 8;

type Loop = StatementOf<'loop'>;

export function unroll(block: Block): Block {
  const result: Statement[] = [];
  let isSame = true;
  for (const original of block) {
    const node = mapBlocks(original, unroll);
    const unrolled = node.kind === 'loop' && unrollLoop(node, result.slice(-LOOK_BACK));
    if (unrolled) for (const statement of unrolled) result.push(statement);
    else result.push(node);
    isSame &&= !unrolled && node === original;
  }
  return isSame ? block : result;
}

function unrollLoop(loop: Loop, before: Block): Block | undefined {
  const exit = exitCondition(loop);
  if (!exit) return undefined;
  const all = [...loop.body.slice(1), ...loop.continuing];
  for (const step of all.slice(-LOOK_BACK).reverse()) {
    if (step.kind !== 'assign') continue;
    const start = valueBefore(step.variable, before);
    const values = start && counterValues(step, start, exit);
    if (!values || all.some((node) => node !== step && changedBy(node).has(step.variable)))
      continue;
    // A `while` loop steps at the end of its body, which only a `continue` could skip.
    if (!loop.continuing.includes(step) && jumpsTo(loop.body, 'continue', loop.label)) continue;
    if (values.length - 1 <= mostTrips(all)) return repeat(loop, step, values);
  }
  return undefined;
}

function valueBefore(variable: Variable, before: Block): Expression | undefined {
  for (const node of before.toReversed()) {
    if ((node.kind === 'let' || node.kind === 'assign') && node.variable === variable) {
      return node.value.kind === 'constant' ? node.value : undefined;
    }
    if (changedBy(node).has(variable)) return undefined;
  }
  return undefined;
}

function mostTrips(body: Block): number {
  let nodes = 1;
  let budget = BUDGET;
  const touch = ({ memory }: Address): void => {
    if (memory.space === 'private') budget = PRIVATE_ARRAY_BUDGET;
  };
  const count = (node: Expression): void => {
    nodes += node.kind === 'call' ? CALL_NODES : 1;
    if (node.kind === 'load') touch(node.address);
  };
  someStatement(body, (node) => {
    walkOwnExpressions(node, count);
    if (node.kind === 'store') touch(node.address);
    return nodes > PRIVATE_ARRAY_BUDGET.nodes;
  });
  return Math.min(budget.trips, Math.floor(budget.nodes / nodes));
}

function substituting(variable: Variable, value: Expression): (node: Expression) => Expression {
  return (node) => (node.kind === 'read' && node.variable === variable ? value : fold(node, true));
}

/** The counter before each trip, and then its last value. */
function counterValues(
  step: StatementOf<'assign'>,
  start: Expression,
  exit: Expression,
): Expression[] | undefined {
  const values = [start];
  while (values.length <= PRIVATE_ARRAY_BUDGET.trips + 1) {
    const substitute = substituting(step.variable, values.at(-1)!);
    const done = rewriteExpression(exit, substitute);
    if (done.kind !== 'constant') return undefined;
    if (done.value) return values;
    const next = rewriteExpression(step.value, substitute);
    if (next.kind !== 'constant') return undefined;
    values.push(next);
  }
  return undefined;
}

function repeat(loop: Loop, step: StatementOf<'assign'>, values: readonly Expression[]): Block {
  const trip = [...withoutContinues(loop.body.slice(1), loop.label), ...loop.continuing];
  const stepAt = trip.indexOf(step);
  const body = values.slice(0, -1).flatMap((value, count) => {
    const copy = new Cloner().block(trip);
    // The step itself stays, for code that reads the counter after the loop.
    return unroll([
      ...rewriteAllExpressions(copy.slice(0, stepAt + 1), substituting(step.variable, value)),
      ...rewriteAllExpressions(
        copy.slice(stepAt + 1),
        substituting(step.variable, values[count + 1]!),
      ),
    ]);
  });
  return jumpsTo(body, 'break', loop.label)
    ? [{ kind: 'block', label: loop.label, body, span: loop.span }]
    : body;
}

function withoutContinues(body: Block, loop: Label): Block {
  if (!jumpsTo(body, 'continue', loop)) return body;
  const label = { name: `${loop.name}_trip` };
  const redirect = (node: Statement): Statement =>
    node.kind === 'continue' && node.label === loop ? { ...node, kind: 'break', label } : node;
  return [{ kind: 'block', label, body: rewriteStatements(body, redirect) }];
}
