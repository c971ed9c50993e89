/** `switch`, as a row of `if`s that `break` leaves. */
import ts from 'typescript';
import { FALSE, TRUE } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { walk } from '../source/nodes.ts';
import { binary, not } from '../values/folded.ts';
import { hold, holdExpression } from '../values/holding.ts';
import { branch } from '../values/join.ts';
import { applyBinary, truth } from '../values/operators.ts';
import { known, staticOf, type Cell, type Value } from '../values/value.ts';
import { evaluate } from './expressions.ts';
import { labelled, newTarget, type Completion } from './jumps.ts';
import { executeAll, executeBranch } from './statements.ts';

/** Halves the list, so that a long one makes a shallow expression. */
function anyOf(tests: readonly Expression[]): Expression {
  if (tests.length <= 1) return tests[0] ?? FALSE;
  const middle = tests.length >> 1;
  return binary('or', anyOf(tests.slice(0, middle)), anyOf(tests.slice(middle)));
}

const MOST_TERMS = 8;

/** A growing `||`. A long one goes into a variable, so that no test repeats all those before it. */
class Disjunction {
  private terms: Expression[] = [];

  add(term: Expression): void {
    this.terms.push(term);
  }

  value(cx: Context): Expression {
    if (this.terms.length > MOST_TERMS)
      this.terms = [holdExpression(cx, 'matched', anyOf(this.terms))];
    return anyOf(this.terms);
  }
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
  const earlier = new Disjunction();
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
      earlier.add(matches.at(-1)!);
      seen.add(constant.value);
      continue;
    }
    areDistinct = false;
    const match = branch(
      cx,
      earlier.value(cx),
      () => known(false),
      () => equals(evaluate(cx, clause.expression)),
    );
    matches.push(holdExpression(cx, 'matches', truth(cx, match)));
    earlier.add(matches.at(-1)!);
  }
  return matches;
}

export function executeSwitch(cx: Context, node: ts.SwitchStatement): Completion {
  const { clauses } = node.caseBlock;
  const matches = matchesOf(cx, node);
  const fallback = clauses.findIndex(ts.isDefaultClause);
  const { cells } = cx.scope!;
  const hidden = new Map<ts.Node, Cell>();
  /** A later clause can be entered without this one, and then its variables do not exist. */
  const hideVariables = ({ statements }: ts.CaseOrDefaultClause): void => {
    for (const statement of statements.filter(ts.isVariableStatement))
      walk(statement, (inner) => {
        const cell = cells.get(inner);
        if (cell) hidden.set(inner, cell);
        cells.delete(inner);
        return !ts.isExpression(inner);
      });
  };
  const body = (): Completion => {
    // The ways into this clause. Those that led to an earlier `break` have all left.
    let entered = new Disjunction();
    let isAfterDefault = false;
    for (const [position, clause] of clauses.entries()) {
      entered.add(matches[position]!);
      isAfterDefault ||= position === fallback;
      if (clause.statements.length === 0) continue;
      if (isAfterDefault) {
        entered = new Disjunction();
        entered.add(not(anyOf(matches.slice(position + 1))));
        isAfterDefault = false;
      }
      const test = position === clauses.length - 1 && fallback >= 0 ? TRUE : entered.value(cx);
      let fallsThrough = false;
      const run = (): Completion => {
        const completion = executeAll(cx, clause.statements);
        fallsThrough = !completion;
        return completion;
      };
      const completion = executeBranch(cx, test, run, () => undefined);
      if (completion) return completion;
      if (test.kind !== 'constant') hideVariables(clause);
      if (!fallsThrough) entered = new Disjunction();
    }
    return undefined;
  };
  const { completion } = labelled(cx, newTarget(cx, 'break', 'switch'), body);
  // A closure may have left the switch with them.
  for (const [variable, cell] of hidden) cells.set(variable, cell);
  return completion;
}
