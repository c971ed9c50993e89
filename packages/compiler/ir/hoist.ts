import { Builder } from './builder.ts';
import type { Block, Expression, Statement } from './nodes.ts';
import { mapExpressions, rewriter, rewriteStatements } from './traverse.ts';

/**
 * Rewrites every expression, operands first, letting `rewrite` emit statements that run just before
 * the one that holds it. That keeps the meaning, since expressions are pure and eager.
 */
export function rewriteWithBuilder(
  block: Block,
  rewrite: (node: Expression, builder: Builder) => Expression,
): Block {
  const builder = new Builder();
  const visit = rewriter((node) => rewrite(node, builder));
  return expandStatements(block, (node) => builder.emit(mapExpressions(node, visit)), builder);
}

/** Replaces every statement, nested ones first, with what `expand` emits at its span. */
export function expandStatements(
  block: Block,
  expand: (node: Statement, builder: Builder) => void,
  builder = new Builder(),
): Block {
  return rewriteStatements(block, (node) => {
    const statements: Statement[] = (builder.statements = []);
    builder.span = node.span;
    expand(node, builder);
    return statements.length === 1 ? statements[0]! : statements;
  });
}
