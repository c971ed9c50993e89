/** Runs or compiles statements. */
import ts from 'typescript';
import { input } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { tagsBefore } from '../source/annotations.ts';
import { coerce } from '../values/coerce.ts';
import { compare } from '../values/folded.ts';
import { holdNamed } from '../values/holding.ts';
import { textParts } from '../values/text.ts';
import { UNDEFINED } from '../values/value.ts';
import { condition, evaluate, evaluateUnused } from './expressions.ts';
import { emitJump, labelled, newTarget, type Completion } from './jumps.ts';
import { executeLoop } from './loops.ts';
import { declareVariables } from './patterns.ts';
import { refuseSyntax } from './refusals.ts';
import { executeSwitch } from './switch.ts';

const { SyntaxKind } = ts;

/** Declarations that are found by name, and statements with nothing to do. */
const INERT = new Set([
  SyntaxKind.EmptyStatement,
  SyntaxKind.DebuggerStatement,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.InterfaceDeclaration,
  SyntaxKind.TypeAliasDeclaration,
  SyntaxKind.EnumDeclaration,
]);

export function executeAll(cx: Context, statements: readonly ts.Statement[]): Completion {
  for (const statement of statements) {
    const completion = execute(cx, statement);
    if (completion) return completion;
  }
  return undefined;
}

export function execute(
  cx: Context,
  node: ts.Statement,
  labels: readonly string[] = [],
): Completion {
  const run = (): Completion => {
    const outer = cx.enter(node);
    if (!cx.comptime) cx.builder.span = cx.span;
    const completion = executeKind(cx, node, labels);
    cx.leave(outer);
    return completion;
  };
  const hasLeft = ts.isReturnStatement(node) || ts.isThrowStatement(node);
  return cx.recover(run, () => (hasLeft ? 'gone' : undefined));
}

function executeKind(cx: Context, node: ts.Statement, labels: readonly string[]): Completion {
  if (ts.isExpressionStatement(node)) return void evaluateUnused(cx, node.expression);
  if (ts.isVariableStatement(node)) return void declareVariables(cx, node.declarationList);
  if (ts.isBlock(node)) return executeAll(cx, node.statements);
  if (ts.isIfStatement(node)) {
    const otherwise = node.elseStatement;
    return executeBranch(
      cx,
      recoveringCondition(cx, node.expression),
      () => execute(cx, node.thenStatement),
      () => otherwise && execute(cx, otherwise),
      !cx.comptime && tagsBefore(node).has('unlikely'),
    );
  }
  if (ts.isIterationStatement(node, false)) return executeLoop(cx, node, labels);
  if (ts.isReturnStatement(node)) return executeReturn(cx, node.expression);
  if (ts.isBreakOrContinueStatement(node)) return executeJump(cx, node);
  if (ts.isSwitchStatement(node)) return executeSwitch(cx, node);
  if (ts.isLabeledStatement(node)) {
    const all = [...labels, node.label.text];
    const { statement } = node;
    if (ts.isIterationStatement(statement, true)) return execute(cx, statement, all);
    const target = newTarget(cx, 'break', node.label.text, { labels: all, named: true });
    return labelled(cx, target, () => execute(cx, statement)).completion;
  }
  if (ts.isThrowStatement(node) && cx.comptime) {
    const thrown = ts.isNewExpression(node.expression)
      ? node.expression.arguments
      : [node.expression];
    const parts = textParts(cx, thrown?.slice(0, 1).map((part) => evaluate(cx, part)) ?? []);
    cx.fail(
      'comptime',
      `At build time, this throws: ${parts.filter((part) => typeof part === 'string').join('')}`,
    );
  }
  return INERT.has(node.kind) ? undefined : refuseSyntax(cx, node);
}

/** Stands for a condition that had an error, so that both of its branches are still checked. */
const UNKNOWN = compare('ne', input('unknown', { kind: 'faultRecord' }), 0);

export function recoveringCondition(cx: Context, node: ts.Expression): Expression {
  return cx.recover(
    () => condition(cx, node),
    () => UNKNOWN,
  );
}

export function executeBranch(
  cx: Context,
  test: Expression,
  whenTrue: () => Completion,
  whenFalse: () => Completion,
  unlikely = false,
): Completion {
  if (test.kind === 'constant') return test.value ? whenTrue() : whenFalse();
  const { span } = cx.builder;
  const region = { branch: { condition: test } };
  let continues = false;
  const compile = (body: () => Completion): ReturnType<Context['nest']> =>
    cx.nest(region, () => {
      const completion = body();
      emitJump(cx, completion);
      continues ||= !completion;
    });
  cx.builder.emit({
    kind: 'if',
    condition: test,
    then: compile(whenTrue),
    otherwise: compile(whenFalse),
    ...(unlikely && { unlikely }),
    span,
  });
  return continues ? undefined : 'gone';
}

export function executeReturn(cx: Context, expression: ts.Expression | undefined): Completion {
  const target = cx.targets.findLast(({ kind }) => kind === 'return')!;
  if (!expression) return { target, value: UNDEFINED };
  const given = evaluate(cx, expression);
  const value = cx.at(expression, () => coerce(cx, given, target.returns));
  // A statement gives a debugger somewhere to stop, but would hide an exact division.
  const isShown = value.kind === 'numeric' && !value.quotient && target.jump !== 'return';
  return { target, value: isShown ? holdNamed(cx, 'result', value) : value };
}

function executeJump(cx: Context, node: ts.BreakOrContinueStatement): Completion {
  const kind = ts.isBreakStatement(node) ? 'break' : 'continue';
  const target = cx.targets.findLast(
    (candidate) =>
      candidate.kind === 'return' ||
      (candidate.kind === kind &&
        (node.label ? candidate.labels.includes(node.label.text) : !candidate.named)),
  );
  if (target?.kind !== kind) cx.fail('syntax', `This '${kind}' has nowhere to go.`);
  return { target, value: UNDEFINED };
}
