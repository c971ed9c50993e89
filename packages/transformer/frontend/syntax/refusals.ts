/** Syntax that kernels do not have. */
import ts from 'typescript';
import type { Context } from '../context.ts';
import type { Problem } from '../failure.ts';

const { SyntaxKind } = ts;

const REFUSALS = new Map<ts.SyntaxKind, readonly [Problem, string]>([
  [SyntaxKind.ClassDeclaration, ['class', 'classes']],
  [SyntaxKind.ClassExpression, ['class', 'classes']],
  [SyntaxKind.ThisKeyword, ['class', "'this'"]],
  [SyntaxKind.SuperKeyword, ['class', "'super'"]],
  [SyntaxKind.InstanceOfKeyword, ['class', "'instanceof'"]],
  [SyntaxKind.GetAccessor, ['class', 'getters']],
  [SyntaxKind.SetAccessor, ['class', 'setters']],
  [SyntaxKind.TryStatement, ['exception', 'exceptions']],
  [SyntaxKind.ThrowStatement, ['exception', 'exceptions']],
  [SyntaxKind.AwaitExpression, ['async', "'await'"]],
  [SyntaxKind.AwaitKeyword, ['async', "'for await'"]],
  [SyntaxKind.AsyncKeyword, ['async', 'async functions']],
  [SyntaxKind.AsteriskToken, ['async', 'generators']],
  [SyntaxKind.YieldExpression, ['async', 'generators']],
  [SyntaxKind.ImportKeyword, ['async', "'import()'"]],
  [SyntaxKind.RegularExpressionLiteral, ['string', 'regular expressions']],
  [SyntaxKind.TaggedTemplateExpression, ['string', 'tagged templates']],
  [SyntaxKind.DeleteExpression, ['syntax', "'delete'"]],
  [SyntaxKind.WithStatement, ['syntax', "'with'"]],
  [SyntaxKind.ModuleDeclaration, ['syntax', 'namespaces']],
  [SyntaxKind.MetaProperty, ['hostOnly', "'import.meta' or 'new.target'"]],
]);

export function refuseSyntax(cx: Context, node: ts.Node): never {
  const [problem, what] = REFUSALS.get(node.kind) ?? ['syntax', 'this syntax'];
  cx.node = node;
  return cx.fail(problem, `Kernel code cannot use ${what}.`);
}
