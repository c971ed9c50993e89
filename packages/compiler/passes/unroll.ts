/** Unrolls short loops whose counter is known at compile time. */
import { changedBy } from '../analysis/usage.ts';
import { Cloner, continuesAsBreaks } from '../ir/clone.ts';
import type {
  Address,
  Block,
  Expression,
  Label,
  Span,
  Statement,
  StatementOf,
  Variable,
} from '../ir/nodes.ts';
import { exitCondition, jumpsTo } from '../ir/queries.ts';
import {
  mapBlocks,
  rewriteAllExpressions,
  rewriteExpression,
  someStatement,
  walkOwnExpressions,
} from '../ir/traverse.ts';
import { fold } from './fold.ts';

/** The most trips, and the most expression nodes after unrolling. */
const BUDGET = { trips: 16, nodes: 1000 };
/** Unrolling pays more when it lets a private array live in registers. */
const PRIVATE_ARRAY_BUDGET = { trips: 64, nodes: 6000 };
/** The most nodes that all the unrolled loops of a kernel may have. */
const KERNEL_NODES = 200_000;
/** A call may become a library routine. */
const CALL_NODES = 30;
/** How many statements may stand between a counter's first value and its loop. */
const LOOK_BACK = 8;

type Loop = StatementOf<'loop'>;

/** The counter's assignment, and its value before each trip and after the last. */
interface Trips {
  readonly step: StatementOf<'assign'>;
  readonly values: readonly Expression[];
  readonly nodes: number;
}

/** `onSpent` hears of the first loop that is left because the kernel has grown too large. */
export function unroll(body: Block, onSpent?: (span: Span | undefined) => void): Block {
  let left = KERNEL_NODES;

  function unrollLoop(loop: Loop, before: Block): Block | undefined {
    const trips = left >= 0 ? tripsOf(loop, before) : undefined;
    if (!trips) return undefined;
    left -= trips.nodes;
    if (left >= 0) return repeat(loop, trips, visit);
    onSpent?.(loop.span);
    return undefined;
  }

  function visit(block: Block): Block {
    const result: Statement[] = [];
    let isSame = true;
    for (const original of block) {
      const node = mapBlocks(original, visit);
      const unrolled = node.kind === 'loop' && unrollLoop(node, result.slice(-LOOK_BACK));
      if (unrolled) for (const statement of unrolled) result.push(statement);
      else result.push(node);
      isSame &&= !unrolled && node === original;
    }
    return isSame ? block : result;
  }

  return visit(body);
}

/** Nothing unless the trips are known, and few and short enough. */
function tripsOf(loop: Loop, before: Block): Trips | undefined {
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
    const trips = values.length - 1;
    const { size, budget } = measure(all);
    const nodes = trips * size;
    if (trips <= budget.trips && nodes <= budget.nodes) return { step, values, nodes };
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

/** Stops counting past the largest budget. */
function measure(body: Block): { size: number; budget: typeof BUDGET } {
  let size = 1;
  let budget = BUDGET;
  const touch = ({ memory }: Address): void => {
    if (memory.space === 'private') budget = PRIVATE_ARRAY_BUDGET;
  };
  const count = (node: Expression): void => {
    size += node.kind === 'call' ? CALL_NODES : 1;
    if (node.kind === 'load') touch(node.address);
  };
  someStatement(body, (node) => {
    walkOwnExpressions(node, count);
    if (node.kind === 'store') touch(node.address);
    return size > PRIVATE_ARRAY_BUDGET.nodes;
  });
  return { size, budget };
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

/** `unrollInner` gets each copy, where a loop's bound may have become a constant. */
function repeat(loop: Loop, { step, values }: Trips, unrollInner: (copy: Block) => Block): Block {
  const trip = [...withoutContinues(loop.body.slice(1), loop.label), ...loop.continuing];
  const stepAt = trip.indexOf(step);
  const body = values.slice(0, -1).flatMap((value, count) => {
    const copy = new Cloner().block(trip);
    // The step itself stays, for code that reads the counter after the loop.
    return unrollInner([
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
  return [{ kind: 'block', label, body: continuesAsBreaks(body, loop, label) }];
}
