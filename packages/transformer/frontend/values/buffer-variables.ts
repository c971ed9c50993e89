/** A variable that refers to one of several buffers at run time holds that buffer's number. */
import { int, read } from '../../../compiler/ir/expressions.ts';
import type { Expression, Variable } from '../../../compiler/ir/nodes.ts';
import type { Context, Moment, Site } from '../context.ts';
import { compare, select } from './folded.ts';
import { assignVariable, holdExpression } from './holding.ts';
import { outermostLoop } from './timeline.ts';
import { describe, isUndefined, type Buffer, type Cell, type Value } from './value.ts';

/** What the runs so far have found out about one variable. */
export interface BufferFacts {
  readonly all: Buffer[];
  /** The numbers that are assigned inside each loop, and so can reach the start of its next turn. */
  readonly inLoops: Map<Site, Set<number>>;
}

interface Holder {
  readonly name: string;
  readonly born: Moment;
  readonly facts: BufferFacts;
  /** The numbers that the code so far assigns. */
  readonly reached: Set<number>;
}

export interface BufferVariable extends Holder {
  readonly selector: Variable;
}

function refuse(cx: Context, { name, facts }: Holder, value: Value): never {
  // An array of the kernel's own will be in private memory in the next run, and then has a number.
  if (value.kind === 'list' && value.items[0]?.site) cx.learn(value.identity.site, 'stored');
  if (value.kind === 'place' && value.shape?.form === 'an array' && !value.shape.switches)
    value.shape.switches = cx.stale = true;
  const held = facts.all[0]?.memory.kind === 'declared' ? 'an array in memory' : 'a buffer';
  if (value.kind !== 'list')
    return cx.fail('choice', `'${name}' is given both ${held} and ${describe(value)}.`);
  const message = `'${name}' is given both ${held} and an array made at compile time.`;
  return cx.fail('choice', message, 'Give it a copy, as in [...xs].');
}

function numberOf(cx: Context, holder: Holder, value: Value): Expression {
  const { name, born, facts, reached } = holder;
  if (value.kind === 'choice') {
    return value.options
      .map((option) => numberOf(cx, holder, option))
      .reduce((others, number, at) => select(compare('eq', value.selector, at), number, others));
  }
  if (value.kind !== 'buffer') return refuse(cx, holder, value);
  const { memory, shape } = value;
  let number = facts.all.findIndex(
    (buffer) => buffer.memory === memory || (shape && buffer.shape === shape),
  );
  const loop = outermostLoop(born, cx.region)?.loop;
  if (
    number < 0 &&
    loop &&
    memory.space === 'private' &&
    outermostLoop(born, value.born.region)?.loop === loop
  ) {
    const message = `'${name}' would keep an array from one turn of a loop to the next.`;
    cx.fail('allocation', message, 'Make the arrays before the loop, and swap or copy them.');
  }
  if (number < 0) number = facts.all.length;
  cx.stale ||= facts.all[number]?.memory !== memory;
  facts.all[number] = value;
  reached.add(number);
  if (loop && !facts.inLoops.get(loop)?.has(number)) {
    facts.inLoops.set(loop, (facts.inLoops.get(loop) ?? new Set<number>()).add(number));
    cx.stale = true;
  }
  return int(number);
}

export function newBufferVariable(
  cx: Context,
  { name, born }: Cell,
  site: Site,
  value: Value,
): BufferVariable {
  const facts = (site.buffers ??= { all: [], inLoops: new Map() });
  const holder = { name, born, facts, reached: new Set<number>() };
  const selector = cx.builder.declare(
    name,
    isUndefined(value) ? int(0) : numberOf(cx, holder, value),
  );
  cx.assignedAt.set(selector, 0);
  return { ...holder, selector };
}

export function writeBufferVariable(cx: Context, variable: BufferVariable, value: Value): void {
  assignVariable(cx, variable.selector, numberOf(cx, variable, value));
}

/** A choice among only the buffers that can get here, since code is compiled for each. */
export function readBufferVariable(
  cx: Context,
  { name, born, facts, reached, selector }: BufferVariable,
): Value {
  const loop = outermostLoop(born, cx.region)?.loop;
  const numbers = [...new Set([...reached, ...((loop && facts.inLoops.get(loop)) ?? [])])].sort(
    (a, b) => a - b,
  );
  if (numbers.length === 0) cx.fail('noValue', `'${name}' has no value yet.`);
  const position = numbers.reduce(
    (others, number, at) =>
      number === at ? others : select(compare('eq', read(selector), number), int(at), others),
    read(selector),
  );
  const options = numbers.map((number) => facts.all[number]!);
  return { kind: 'choice', selector: holdExpression(cx, `${name}_now`, position), options };
}
