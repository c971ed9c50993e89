/** Loops: compiled as loops, or unrolled where their turns differ at compile time. */
import ts from 'typescript';
import { int, read, TRUE } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Context, Site } from '../context.ts';
import { LIMITS } from '../failure.ts';
import { isBinding, walk } from '../source/nodes.ts';
import { readType } from '../source/type-syntax.ts';
import { newList } from '../values/aggregates.ts';
import { demandStatic, readCell } from '../values/cells.ts';
import { binary, not } from '../values/folded.ts';
import { assignVariable, hold } from '../values/holding.ts';
import { present } from '../values/join.ts';
import { fixedLength, iterated, member, ownKeys } from '../values/members.ts';
import { mismatch } from '../values/numbers.ts';
import { applyBinary, truth } from '../values/operators.ts';
import { classify } from '../values/tables.ts';
import { known, numeric, type Value } from '../values/value.ts';
import { assignTo } from './assignments.ts';
import { evaluate, evaluateUnused } from './expressions.ts';
import { emitJump, labelled, newTarget, withTarget, type Completion } from './jumps.ts';
import { bind, checkDeclarationKind, declareVariables } from './patterns.ts';
import { refuseSyntax } from './refusals.ts';
import { execute, recoveringCondition } from './statements.ts';

/** A `for…of` over no more items than this is unrolled. */
const SHORT_ARRAY = 16;

const STEPS_OF_A_TURN = 4;

interface Loop {
  readonly name: string;
  readonly unrolled: boolean;
  /** Set for `do…while`. */
  readonly testsLast?: boolean;
  test(): Expression;
  body(): Completion;
  step?(): void;
}

export function executeLoop(
  cx: Context,
  node: ts.IterationStatement,
  labels: readonly string[],
): Completion {
  const site = cx.visit('loop');
  const target = newTarget(cx, 'break', labels[0] ?? 'loop', { labels });
  const { scope } = cx;
  cx.scope = { parent: scope, node, cells: new Map() };
  const loop =
    ts.isForOfStatement(node) || ts.isForInStatement(node)
      ? overItems(cx, node, site)
      : counted(cx, node, site);
  const completion = loop.unrolled
    ? labelled(cx, target, () => unroll(cx, loop, site, labels)).completion
    : compile(cx, loop, site, labels);
  cx.scope = scope;
  return completion;
}

function makesClosure(initializer: ts.Node): boolean {
  let found = false;
  walk(initializer, (node) => !(found ||= ts.isFunctionLike(node)));
  return found;
}

/** The turns get variables of their own, and a closure made before them keeps the first ones. */
function renewVariables(cx: Context): void {
  const { parent, node, cells } = cx.scope!;
  cx.scope = { parent, node, cells: new Map(cells) };
  for (const [variable, cell] of cells)
    if (isBinding(variable) && cx.project.isAssigned(variable))
      bind(cx, variable, readCell(cx, cell), cell.type);
}

function counted(cx: Context, node: ts.IterationStatement, site: Site): Loop {
  const unrolled = cx.comptime || site.static === true;
  const body = (): Completion => execute(cx, node.statement);
  if (ts.isWhileStatement(node) || ts.isDoStatement(node)) {
    const test = (): Expression => recoveringCondition(cx, node.expression);
    return { name: 'loop', unrolled, testsLast: ts.isDoStatement(node), test, body };
  }
  if (!ts.isForStatement(node)) return refuseSyntax(cx, node);
  const { initializer, condition, incrementor } = node;
  const discard = (expression: ts.Expression): void =>
    cx.recover(
      () => evaluateUnused(cx, expression),
      () => undefined,
    );
  let name = 'loop';
  if (initializer && ts.isVariableDeclarationList(initializer)) {
    declareVariables(cx, initializer);
    if (makesClosure(initializer)) renewVariables(cx);
    const counter = initializer.declarations[0]?.name;
    if (counter && ts.isIdentifier(counter)) name = `${counter.text}_loop`;
  } else if (initializer) discard(initializer);
  const test = (): Expression => (condition ? recoveringCondition(cx, condition) : TRUE);
  return { name, unrolled, test, body, step: incrementor && (() => discard(incrementor)) };
}

function overItems(cx: Context, node: ts.ForOfStatement | ts.ForInStatement, site: Site): Loop {
  if (ts.isForOfStatement(node) && node.awaitModifier) refuseSyntax(cx, node.awaitModifier);
  const { initializer, expression } = node;
  const subject = hold(cx, 'items', present(cx, evaluate(cx, expression)));
  const array = ts.isForOfStatement(node) ? iterated(cx, subject) : subject;
  const keys = ts.isForInStatement(node) ? cx.at(expression, () => ownKeys(cx, array)) : undefined;
  const length = fixedLength(array);
  if (!keys && length === undefined && array.kind !== 'buffer' && array.kind !== 'choice')
    cx.at(expression, () => mismatch(cx, array, 'an array to loop over'));
  const isLong =
    array.kind === 'list' &&
    length! > SHORT_ARRAY &&
    !cx.comptime &&
    classify(cx, array) === 'constant';
  const inMemory =
    array.kind === 'buffer' ||
    (array.kind === 'place' && array.root.kind !== 'registers' && array.type.kind === 'array');
  const unrolled = cx.comptime || !!keys || !(isLong || inMemory || array.kind === 'choice');
  const counter = unrolled ? undefined : cx.builder.declare('item', int(0));
  if (counter) {
    cx.assignedAt.set(counter, 0);
    site.static = false;
  }
  let turn = 0;
  const position = (): Value => (counter ? numeric('i32', read(counter)) : known(turn));
  const source = (array.kind === 'list' && array.entriesOf) || array;
  const count = (): Value => (keys ? known(keys.length) : member(cx, source, known('length')));
  const next = (): Value => {
    const item = member(cx, source, position());
    return source === array ? item : newList(cx, 'entry', [position(), item]);
  };
  return {
    name: 'items',
    unrolled,
    test: () => truth(cx, applyBinary(cx, '<', position(), count())),
    body() {
      const item = keys ? known(String(keys[turn])) : cx.at(expression, next);
      if (ts.isVariableDeclarationList(initializer)) {
        checkDeclarationKind(cx, initializer);
        for (const variable of initializer.declarations)
          bind(cx, variable, item, variable.type && readType(cx, variable.type));
      } else assignTo(cx, initializer, (_, write) => write(item), false);
      return execute(cx, node.statement);
    },
    step() {
      if (counter) assignVariable(cx, counter, binary('add', read(counter), 1));
      turn++;
    },
  };
}

function unroll(cx: Context, loop: Loop, site: Site, labels: readonly string[]): Completion {
  const { failures, site: outerSite } = cx;
  const own = [...cx.scope!.cells.keys()];
  for (let turn = 0; cx.failures === failures; turn++) {
    if (!cx.comptime && turn > LIMITS.unrolledTurns) {
      if (site.static) cx.learn(site, 'static', false);
      if (cx.stale) break;
      cx.stop(
        'growth',
        `This loop must be unrolled, and has more than ${LIMITS.unrolledTurns} turns.`,
      );
    }
    cx.spend(STEPS_OF_A_TURN);
    if (!cx.comptime) cx.site = site.child(turn);
    const test = loop.testsLast && turn === 0 ? TRUE : loop.test();
    if (test.kind !== 'constant') {
      if (!demandStatic(cx, test)) cx.learn(site, 'static', false);
      break;
    }
    if (!test.value) break;
    const { completion } = labelled(cx, newTarget(cx, 'continue', 'turn', { labels }), () =>
      loop.body(),
    );
    if (completion) {
      cx.site = outerSite;
      return completion;
    }
    // Each turn has its own variables, which closures may have captured.
    const { parent, node, cells } = cx.scope!;
    cx.scope = { parent, node, cells: new Map() };
    for (const variable of own) cx.scope.cells.set(variable, { ...cells.get(variable)! });
    loop.step?.();
  }
  cx.site = outerSite;
  return undefined;
}

function compile(cx: Context, loop: Loop, site: Site, labels: readonly string[]): Completion {
  const { builder } = cx;
  const { span } = builder;
  const exit = newTarget(cx, 'break', labels[0] ?? loop.name, { labels });
  const { label } = exit;
  const next = newTarget(cx, 'continue', label.name, { labels, label, jump: 'continue' });
  let ends = false;
  /** Says whether the loop can go on. */
  const test = (): boolean => {
    builder.span = span;
    const holds = loop.test();
    if (holds.kind === 'constant' && holds.value) return true;
    ends = true;
    if (holds.kind === 'constant') builder.emit({ kind: 'break', label });
    else builder.if(not(holds), () => builder.emit({ kind: 'break', label }));
    return holds.kind !== 'constant';
  };
  let continuing: ReturnType<Context['nest']> = [];
  const body = cx.nest({ loop: site }, () => {
    if (!loop.testsLast && !test()) return;
    const completion = withTarget(cx, exit, () => withTarget(cx, next, () => loop.body()));
    if (typeof completion === 'object' && completion.target !== next) emitJump(cx, completion);
    continuing = builder.nest(() => {
      builder.span = span;
      loop.step?.();
      if (loop.testsLast) test();
    });
  });
  builder.emit({ kind: 'loop', label, body, continuing, span });
  return ends || exit.arms.length > 0 || cx.stale ? undefined : 'gone';
}
