import { Builder } from './builder.ts';
import type { Block, Expression, Statement } from './nodes.ts';
import { mapExpressions, rewriteExpression, rewriteStatements } from './traverse.ts';

/**
 * Rewrites every expression, operands first, letting `rewrite` emit statements that run just before
 * the one that holds it. That keeps the meaning, since expressions are pure and eager.
 */
export function rewriteWithBuilder(
  block: Block,
  rewrite: (node: Expression, builder: Builder) => Expression,
): Block {
  return expandStatements(block, (node, builder) => {
    builder.emit(
      mapExpressions(node, (root) => rewriteExpression(root, (inner) => rewrite(inner, builder))),
    );
  });
}

/** Replaces every statement, nested ones first, with what `expand` emits at its span. */
export function expandStatements(
  block: Block,
  expand: (node: Statement, builder: Builder) => void,
): Block {
  return rewriteStatements(block, (node) => {
    const builder = new Builder(node.span);
    expand(node, builder);
    return builder.statements;
  });
}
