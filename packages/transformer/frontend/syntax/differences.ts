/**
 * `sort((a, b) => a - b)` needs only the sign of the difference, which would be lost if it wrapped,
 * as it does for half of all pairs of `u32`s.
 */
import ts from 'typescript';
import type { Context } from '../context.ts';
import { ownerOf, wrapped } from '../source/nodes.ts';
import { share } from '../values/holding.ts';
import { widthOfValue } from '../values/numbers.ts';
import { applyBinary, applyUnary, integerOperands } from '../values/operators.ts';
import { isNumber, type Value } from '../values/value.ts';

/** Whether the function around an expression returns it, as it is or by a way that needs only its sign. */
function isReturned(expression: ts.Node): boolean {
  const node = wrapped(expression);
  const { parent } = node;
  if (ts.isConditionalExpression(parent)) return parent.condition !== node && isReturned(parent);
  if (ts.isBinaryExpression(parent))
    return parent.operatorToken.kind === ts.SyntaxKind.BarBarToken && isReturned(parent);
  if (ts.isCallExpression(parent))
    return /^(?:Number|Math\.sign)$/.test(parent.expression.getText()) && isReturned(parent);
  if (ts.isPrefixUnaryExpression(parent))
    return parent.operator === ts.SyntaxKind.MinusToken && isReturned(parent);
  return ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
}

/** The sign of `left - right`, if they are integers and that is the verdict of a sort's comparison. */
export function verdictOf(
  cx: Context,
  node: ts.Node,
  left: Value,
  right: Value,
): Value | undefined {
  if (!cx.comparison || !isNumber(left) || !isNumber(right)) return undefined;
  if (left.kind === 'static' && right.kind === 'static') return undefined;
  if (ownerOf(node) !== cx.comparison || !isReturned(node)) return undefined;
  if ([left, right].some((each) => widthOfValue(each) > 1) || !integerOperands(cx, left, right))
    return undefined;
  const [a, b] = [share(cx, 'left', left), share(cx, 'right', right)];
  const count = (op: '>' | '<'): Value => applyUnary(cx, '+', applyBinary(cx, op, a, b));
  return applyBinary(cx, '-', count('>'), count('<'));
}
