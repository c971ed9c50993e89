/** `switch`, as a row of `if`s that `break` leaves. */
import ts from 'typescript';
import { FALSE, TRUE } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { binary, not } from '../values/folded.ts';
import { hold, holdExpression } from '../values/holding.ts';
import { branch } from '../values/join.ts';
import { applyBinary, truth } from '../values/operators.ts';
import { known, staticOf, type Value } from '../values/value.ts';
import { evaluate } from './expressions.ts';
import { labelled, newTarget, type Completion } from './jumps.ts';
import { executeAll, executeBranch } from './statements.ts';

/** Halves the list, so that a long one makes a shallow expression. */
function anyOf(tests: readonly Expression[]): Expression {
  if (tests.length <= 1) return tests[0] ?? FALSE;
  const middle = tests.length >> 1;
  return binary('or', anyOf(tests.slice(0, middle)), anyOf(tests.slice(middle)));
}

function isName(node: ts.Expression): boolean {
  if (ts.isPrefixUnaryExpression(node)) return ts.isLiteralExpression(node.operand);
  if (ts.isPropertyAccessExpression(node)) return isName(node.expression);
  return ts.isIdentifier(node) || ts.isLiteralExpression(node);
}

/** For each clause, whether it is the first whose value matches. */
function matchesOf(cx: Context, node: ts.SwitchStatement): Expression[] {
  const subject = hold(cx, 'subject', evaluate(cx, node.expression));
  const seen = new Set<unknown>();
  const matches: Expression[] = [];
  let areDistinct = true;
  for (const clause of node.caseBlock.clauses) {
    if (ts.isDefaultClause(clause)) {
      matches.push(FALSE);
      continue;
    }
    const equals = (value: Value): Value =>
      cx.at(clause.expression, () => applyBinary(cx, '===', subject, value));
    const constant =
      areDistinct && isName(clause.expression) && staticOf(evaluate(cx, clause.expression));
    if (constant) {
      matches.push(seen.has(constant.value) ? FALSE : truth(cx, equals(constant)));
      seen.add(constant.value);
      continue;
    }
    areDistinct = false;
    const match = branch(
      cx,
      anyOf(matches),
      () => known(false),
      () => equals(evaluate(cx, clause.expression)),
    );
    matches.push(holdExpression(cx, 'matches', truth(cx, match)));
  }
  return matches;
}

export function executeSwitch(cx: Context, node: ts.SwitchStatement): Completion {
  const { clauses } = node.caseBlock;
  const matches = matchesOf(cx, node);
  const fallback = clauses.findIndex(ts.isDefaultClause);
  const body = (): Completion => {
    // Clauses before `first` have all left, so only those from there on can have started this run.
    let first = 0;
    for (const [position, clause] of clauses.entries()) {
      if (clause.statements.length === 0) continue;
      const hasDefault = fallback >= first && fallback <= position;
      const isLast = position === clauses.length - 1 && fallback >= 0;
      const later = hasDefault && not(anyOf(matches.slice(position + 1)));
      const test = isLast ? TRUE : later || anyOf(matches.slice(first, position + 1));
      cx.work(position - first);
      let fallsThrough = false;
      const run = (): Completion => {
        const completion = executeAll(cx, clause.statements);
        fallsThrough = !completion;
        return completion;
      };
      const completion = executeBranch(cx, test, run, () => undefined);
      if (completion) return completion;
      if (!fallsThrough) first = position + 1;
    }
    return undefined;
  };
  return labelled(cx, newTarget(cx, 'break', 'switch'), body).completion;
}
