/** The `@kernel` comment, and what kind of thing it marks. */
import ts from 'typescript';
import type { Entity, Names } from './names.ts';
import { isPlainFunction, unwrap, walk, wrapped, type FunctionNode } from './nodes.ts';

/** A `#!` line may come before a file's first comment. */
const COMMENT_AHEAD = /\s*[/#]/y;

/** The tags of the documentation comments directly before a node. */
export function tagsBefore(node: ts.Node): Set<string> {
  const { text } = node.getSourceFile();
  const tags = new Set<string>();
  COMMENT_AHEAD.lastIndex = node.pos;
  if (!COMMENT_AHEAD.test(text)) return tags;
  const comments = [
    ...(ts.getTrailingCommentRanges(text, node.pos) ?? []),
    ...(ts.getLeadingCommentRanges(text, node.pos) ?? []),
  ];
  for (const { pos, end } of comments) {
    if (!text.startsWith('/**', pos)) continue;
    for (const [, tag] of text.slice(pos, end).matchAll(/(?<=[\s*])@(\w+)(?=[\s*])/g))
      tags.add(tag!);
  }
  return tags;
}

/** The nodes that a comment about a function may stand before. */
export function commentHolders(node: FunctionNode): ts.Node[] {
  const outer = wrapped(node);
  const { parent } = outer;
  if (ts.isExportAssignment(parent) || ts.isPropertyAssignment(parent))
    return [node, outer, parent];
  if (!ts.isVariableDeclaration(parent)) return [node, outer];
  const list = parent.parent;
  const isFirst = ts.isVariableDeclarationList(list) && list.declarations[0] === parent;
  return isFirst ? [node, outer, parent, list, list.parent] : [node, outer, parent];
}

export function tagsOf(node: FunctionNode): Set<string> {
  return new Set(commentHolders(node).flatMap((holder) => [...tagsBefore(holder)]));
}

/** The function that a name was declared as, through constants that merely rename it. */
export function functionOf(
  names: Names,
  entity: Entity | undefined,
  depth = 0,
): FunctionNode | undefined {
  if (entity?.kind !== 'declared' || depth > 16) return undefined;
  for (const node of entity.nodes) {
    if (isPlainFunction(node) && node.body) return node;
    const value = initialValue(node);
    if (!value) continue;
    return isPlainFunction(value)
      ? value
      : functionOf(names, names.path(value, 'value'), depth + 1);
  }
  return undefined;
}

function initialValue(node: ts.Node): ts.Expression | undefined {
  if (ts.isExportAssignment(node)) return unwrap(node.expression);
  const isConstant = ts.isVariableDeclaration(node) && node.parent.flags & ts.NodeFlags.Const;
  return isConstant && node.initializer ? unwrap(node.initializer) : undefined;
}

function returnedExpressions({ body }: FunctionNode): ts.Expression[] {
  if (!body || !ts.isBlock(body)) return body ? [body] : [];
  const returned: ts.Expression[] = [];
  walk(body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) returned.push(node.expression);
    return !ts.isFunctionLike(node) && !ts.isExpression(node);
  });
  return returned;
}

/** Whether a function returns a kernel or an object of kernels. */
export function isTemplate(names: Names, node: FunctionNode, seen = new Set<ts.Node>()): boolean {
  const givesKernels = (expression: ts.Expression): boolean => {
    const value = unwrap(expression);
    if (seen.has(value)) return false;
    seen.add(value);
    if (isPlainFunction(value) || ts.isExpressionWithTypeArguments(value)) return true;
    if (ts.isConditionalExpression(value))
      return givesKernels(value.whenTrue) || givesKernels(value.whenFalse);
    if (ts.isObjectLiteralExpression(value)) return value.properties.some(holdsKernels);
    if (ts.isCallExpression(value)) {
      const callee = functionOf(names, names.path(unwrap(value.expression), 'value'));
      return callee ? isTemplate(names, callee, seen) : ts.isCallExpression(value.expression);
    }
    const entity = names.path(value, 'value');
    if (entity?.kind === 'declared') return entity.nodes.some(declaresKernels);
    const isMember = ts.isPropertyAccessExpression(value) || ts.isElementAccessExpression(value);
    return isMember && givesKernels(value.expression);
  };
  const declaresKernels = (declaration: ts.Node): boolean => {
    if (ts.isBindingElement(declaration)) return declaresKernels(declaration.parent.parent);
    if (ts.isParameter(declaration))
      return !!declaration.type && ts.isFunctionTypeNode(declaration.type);
    const value = initialValue(declaration);
    return value ? givesKernels(value) : isPlainFunction(declaration);
  };
  const holdsKernels = (property: ts.ObjectLiteralElementLike): boolean => {
    if (ts.isPropertyAssignment(property)) return givesKernels(property.initializer);
    if (ts.isShorthandPropertyAssignment(property)) return givesKernels(property.name);
    return !ts.isSpreadAssignment(property) || givesKernels(property.expression);
  };
  const takesMemory = node.parameters.some(({ type }) => {
    const entity =
      type && ts.isTypeReferenceNode(type) ? names.path(type.typeName, 'type') : undefined;
    return entity?.kind === 'dsl' && /^(Global|Constant|Local|Image)/.test(entity.name);
  });
  return !takesMemory && returnedExpressions(node).some(givesKernels);
}
