/**
 * A value can outlive the block that declares its variables: an object made in one arm of a branch,
 * or a variable shared by the clauses of a `switch`. Such variables move to the top.
 */
import { constant, read } from '../../compiler/ir/expressions.ts';
import type { Block, Expression, Statement, Variable } from '../../compiler/ir/nodes.ts';
import {
  blocksOf,
  expressionsOf,
  rewriteStatements,
  walkExpression,
} from '../../compiler/ir/traverse.ts';

function declaredBy(node: Statement): Variable | undefined {
  return node.kind === 'let' ? node.variable : node.kind === 'atomic' ? node.result : undefined;
}

export function hoistEscaped(body: Block, params: readonly Variable[] = []): Block {
  const visible = new Set(params);
  const escaped = new Set<Variable>();
  const use = (node: Expression | Statement): void => {
    if ((node.kind === 'read' || node.kind === 'assign') && !visible.has(node.variable))
      escaped.add(node.variable);
  };
  const visit = (block: Block): void => {
    for (const node of block) {
      for (const root of expressionsOf(node)) walkExpression(root, use);
      use(node);
      blocksOf(node).forEach(visit);
      const variable = declaredBy(node);
      if (variable) visible.add(variable);
    }
    for (const node of block) visible.delete(declaredBy(node)!);
  };
  visit(body);
  if (escaped.size === 0) return body;
  const declarations = [...escaped].map((variable): Statement => ({
    kind: 'let',
    variable,
    value: constant(variable.type, 0),
  }));
  const assigning = rewriteStatements(body, (node) => {
    const variable = declaredBy(node);
    if (!variable || !escaped.has(variable)) return node;
    if (node.kind === 'let') return { ...node, kind: 'assign' };
    const result = { ...variable };
    return node.kind === 'atomic'
      ? [
          { ...node, result },
          { kind: 'assign', variable, value: read(result), span: node.span },
        ]
      : node;
  });
  return [...declarations, ...assigning];
}
