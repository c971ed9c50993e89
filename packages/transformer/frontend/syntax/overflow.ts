/**
 * Warns of `s = (s * A + C) % M` where the product can overflow. JavaScript keeps 53 bits of it and a
 * kernel 32, so a ported generator or hash would silently give other numbers.
 */
import ts from 'typescript';
import { integerRange } from '../../../dsl/conversion.ts';
import type { Context } from '../context.ts';
import { unwrap } from '../source/nodes.ts';
import { staticOf, type Value } from '../values/value.ts';

function isOperation(node: ts.Node, ...operators: ts.SyntaxKind[]): node is ts.BinaryExpression {
  return ts.isBinaryExpression(node) && operators.includes(node.operatorToken.kind);
}

/** The `%` that reduces a sum with this product in it, and is assigned to the product's `factor`. */
function reductionOf(product: ts.Node, factor: ts.Expression): ts.BinaryExpression | undefined {
  const { PlusToken, PercentToken, EqualsToken } = ts.SyntaxKind;
  let node = product;
  while (ts.isParenthesizedExpression(node.parent) || isOperation(node.parent, PlusToken))
    node = node.parent;
  const remainder = node.parent;
  if (!isOperation(remainder, PercentToken) || remainder.left !== node) return undefined;
  const { parent } = remainder;
  const feedsBack =
    isOperation(parent, EqualsToken) && unwrap(parent.left).getText() === unwrap(factor).getText();
  return feedsBack ? remainder : undefined;
}

/** What each remainder's own result is multiplied by. */
const multipliers = new WeakMap<ts.Node, number | 'itself'>();
/** Any factor that is not a constant is taken to reach this. */
const SMALL_FACTOR = 3;

export function checkOverflow(cx: Context, node: ts.BinaryExpression, a: Value, b: Value): void {
  const [variable, constant] = a.kind === 'numeric' ? [a, b] : [b, a];
  if (variable.kind !== 'numeric' || (variable.scalar !== 'i32' && variable.scalar !== 'u32'))
    return;
  const number = Number(staticOf(constant)?.value);
  if (isOperation(node, ts.SyntaxKind.AsteriskToken)) {
    const remainder = reductionOf(node, variable === a ? node.left : node.right);
    const other = variable === a ? node.right : node.left;
    if (constant.kind === 'numeric' && Number.isNaN(number)) {
      const either = remainder ?? reductionOf(node, other);
      const isSquare = node.left.getText() === node.right.getText();
      if (either) multipliers.set(either, isSquare ? 'itself' : SMALL_FACTOR);
    } else if (remainder) multipliers.set(remainder, number);
    return;
  }
  const multiplier = multipliers.get(node) ?? 0;
  const largest = (number - 1) * (multiplier === 'itself' ? number - 1 : multiplier);
  const wrapsAlike = variable.scalar === 'u32' && 2 ** 32 % number === 0;
  if (largest > integerRange(variable.scalar)[1] && !wrapsAlike)
    cx.warn('overflow', `The product can reach ${largest}, and wraps at 32 bits before the %.`);
}
