/**
 * Looks for code that changes a host constant's contents. The build evaluates the constant's
 * initialiser alone, so a table filled by a later loop would otherwise be silently empty.
 */
import ts from 'typescript';
import { functionOf } from './annotations.ts';
import { isWritten, unwrap, walk, wrapped } from './nodes.ts';
import type { Project } from './project.ts';

const CHANGING_METHODS = new Set(
  'copyWithin fill pop push reverse set shift sort splice unshift'.split(' '),
);
/** Methods that give out the array's own items or storage. */
const SHARING_METHODS = new Set(['at', 'find', 'subarray']);
/** Functions without source that write to an argument, by its position. */
const WRITERS = new Map([
  ['assign', 0],
  ['defineProperty', 0],
  ['getRandomValues', 0],
  ['randomFillSync', 0],
  ['read', 1],
]);

const identifierIndex = new WeakMap<Project, Map<ts.SourceFile, Map<string, ts.Identifier[]>>>();

function identifiersOf(project: Project, file: ts.SourceFile): Map<string, ts.Identifier[]> {
  if (!identifierIndex.has(project)) identifierIndex.set(project, new Map());
  const files = identifierIndex.get(project)!;
  let index = files.get(file);
  if (index) return index;
  files.set(file, (index = new Map<string, ts.Identifier[]>()));
  walk(file, (node) => {
    if (ts.isIdentifier(node) && !index.get(node.text)?.push(node)) index.set(node.text, [node]);
    return !ts.isTypeNode(node);
  });
  return index;
}

/** The expressions that name a declaration, in its own file and in the module being compiled. */
function usesOf(project: Project, declaration: ts.Node, name: string): ts.Node[] {
  const files = new Set([declaration.getSourceFile(), project.file ?? declaration.getSourceFile()]);
  return [...files].flatMap((file) => {
    const index = identifiersOf(project, file);
    const renames = (index.get(name) ?? []).flatMap(({ parent }) =>
      ts.isImportSpecifier(parent) ? [parent.name.text] : [],
    );
    return [...new Set([name, ...renames])]
      .flatMap((text) => index.get(text) ?? [])
      .map((use) =>
        ts.isPropertyAccessExpression(use.parent) && use.parent.name === use ? use.parent : use,
      )
      .filter((use) => {
        const entity = project.names.path(use, 'value');
        return (
          entity?.kind === 'declared' &&
          entity.nodes[0] === declaration &&
          use.parent !== declaration
        );
      });
  });
}

/** As in `export const table = new Float32Array(8)`. */
export function isExportedNew(declaration: ts.Node): boolean {
  return (
    ts.isVariableDeclaration(declaration) &&
    !!(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export) &&
    !!declaration.initializer &&
    ts.isNewExpression(unwrap(declaration.initializer))
  );
}

export function findMutation(
  project: Project,
  declaration: ts.Node,
  seen = new Set<ts.Node>(),
): ts.Node | undefined {
  const isBinding =
    ts.isVariableDeclaration(declaration) ||
    ts.isParameter(declaration) ||
    ts.isBindingElement(declaration);
  if (!isBinding || seen.has(declaration)) return undefined;
  seen.add(declaration);
  const { name } = declaration;
  const candidates = ts.isIdentifier(name)
    ? usesOf(project, declaration, name.text)
    : name.elements;
  for (const candidate of candidates) {
    const found = ts.isIdentifier(name)
      ? changeThrough(project, candidate, seen)
      : findMutation(project, candidate, seen);
    if (found) return found;
  }
  return undefined;
}

/** Follows an expression that may be the object, or a part of it, outwards. */
function changeThrough(project: Project, use: ts.Node, seen: Set<ts.Node>): ts.Node | undefined {
  const node = wrapped(use);
  const { parent } = node;
  if (
    (ts.isPropertyAccessExpression(parent) || ts.isElementAccessExpression(parent)) &&
    parent.expression === node
  ) {
    if (isWritten(parent)) return parent;
    const call = wrapped(parent).parent;
    if (
      !ts.isPropertyAccessExpression(parent) ||
      !ts.isCallExpression(call) ||
      call.expression !== wrapped(parent)
    )
      return changeThrough(project, parent, seen);
    if (CHANGING_METHODS.has(parent.name.text)) return call;
    if (SHARING_METHODS.has(parent.name.text)) return changeThrough(project, call, seen);
    const [first] = call.arguments;
    const callback =
      first &&
      (ts.isFunctionLike(first)
        ? first
        : functionOf(project.names, project.names.path(first, 'value')));
    // A reducer's first parameter is its own total.
    const given = callback?.parameters.slice(parent.name.text.startsWith('reduce') ? 1 : 0) ?? [];
    return given.map((parameter) => findMutation(project, parameter, seen)).find(Boolean);
  }
  if (ts.isVariableDeclaration(parent) && parent.initializer === node)
    return findMutation(project, parent, seen);
  if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer)) {
    const [item] = parent.initializer.declarations;
    return item && findMutation(project, item, seen);
  }
  if (!ts.isCallExpression(parent) || parent.expression === node) return undefined;
  const position = parent.arguments.findIndex((argument) => argument === node);
  const callee = functionOf(project.names, project.names.path(parent.expression, 'value'));
  const parameter = callee?.parameters[position];
  if (parameter) return findMutation(project, parameter, seen);
  const { expression } = parent;
  const method = ts.isPropertyAccessExpression(expression) ? expression.name : expression;
  return ts.isIdentifier(method) && WRITERS.get(method.text) === position ? parent : undefined;
}
