/** Questions about syntax. */
import ts from 'typescript';

export type FunctionNode =
  ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction | ts.MethodDeclaration;

/** Syntax that leaves the value as it is. */
export type Wrapper =
  | ts.ParenthesizedExpression
  | ts.AsExpression
  | ts.SatisfiesExpression
  | ts.NonNullExpression
  | ts.TypeAssertion;

export const WRAPPERS: readonly Wrapper['kind'][] = [
  ts.SyntaxKind.ParenthesizedExpression,
  ts.SyntaxKind.AsExpression,
  ts.SyntaxKind.SatisfiesExpression,
  ts.SyntaxKind.NonNullExpression,
  ts.SyntaxKind.TypeAssertionExpression,
];
const WRAPPER_KINDS = new Set<ts.SyntaxKind>(WRAPPERS);

function isWrapper(node: ts.Node): node is Wrapper {
  return WRAPPER_KINDS.has(node.kind);
}

export function unwrap(node: ts.Expression): ts.Expression {
  while (isWrapper(node)) node = node.expression;
  return node;
}

/** The node together with the wrappers around it. */
export function wrapped(node: ts.Node): ts.Node {
  while (isWrapper(node.parent)) node = node.parent;
  return node;
}

export function isPlainFunction(
  node: ts.Node,
): node is Exclude<FunctionNode, ts.MethodDeclaration> {
  return (
    ts.isFunctionDeclaration(node) || ts.isFunctionExpression(node) || ts.isArrowFunction(node)
  );
}

export type Binding = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

export function isBinding(node: ts.Node): node is Binding {
  return ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
}

/** The function or file that a node lies in. */
export function ownerOf(node: ts.Node): ts.Node {
  return ts.findAncestor(node.parent, ts.isFunctionLike) ?? node.getSourceFile();
}

export function isAssignment(kind: ts.SyntaxKind): boolean {
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export function isIncrement(
  node: ts.Node,
): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  return (
    (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
    (node.operator === ts.SyntaxKind.PlusPlusToken ||
      node.operator === ts.SyntaxKind.MinusMinusToken)
  );
}

/** Whether an assignment, `++`, `delete` or destructuring writes to this expression. */
export function isWritten(target: ts.Node): boolean {
  const node = wrapped(target);
  const { parent } = node;
  if (ts.isBinaryExpression(parent))
    return parent.left === node && isAssignment(parent.operatorToken.kind);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return parent.initializer === node;
  if (ts.isArrayLiteralExpression(parent)) return isWritten(parent);
  if (ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent)) return isWritten(parent.parent);
  if (ts.isShorthandPropertyAssignment(parent))
    return parent.name === node && isWritten(parent.parent);
  if (ts.isPropertyAssignment(parent))
    return parent.initializer === node && isWritten(parent.parent);
  return isIncrement(parent) || ts.isDeleteExpression(parent);
}

/** Visits nodes in source order, without recursion. `visit` returns false to skip the children. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean): void {
  const pending = [root];
  const children: ts.Node[] = [];
  const add = (child: ts.Node): void => void children.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node)) ts.forEachChild(node, add);
    while (children.length > 0) pending.push(children.pop()!);
  }
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return (
    outer.pos <= inner.pos &&
    inner.end <= outer.end &&
    outer.getSourceFile() === inner.getSourceFile()
  );
}

/** The name that JavaScript would give the function, if it has one. */
export function functionName(node: FunctionNode): string | undefined {
  const { parent } = wrapped(node);
  const holder = ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent);
  const name = holder ? parent.name : node.name;
  return name && (ts.isIdentifier(name) || ts.isStringLiteral(name)) ? name.text : undefined;
}
