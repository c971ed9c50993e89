/** Names declared outside the code being evaluated: functions, enums and host constants. */
import ts from 'typescript';
import type { Span } from '../../../compiler/ir/nodes.ts';
import type { Diagnostic } from '../../diagnostic.ts';
import type { Context, Scope } from '../context.ts';
import { Failure, LIMITS, PROBLEMS } from '../failure.ts';
import { hasFlag } from '../source/declarations.ts';
import type { Entity } from '../source/names.ts';
import { contains, isPlainFunction, unwrap } from '../source/nodes.ts';
import { newStruct } from '../values/aggregates.ts';
import { readCell, requireStatic } from '../values/cells.ts';
import { known, type Cell, type Value } from '../values/value.ts';
import { changeToConstant } from './changed-constants.ts';
import { evaluate } from './expressions.ts';
import { staticKey } from './literals.ts';
import { declareVariable } from './patterns.ts';

export function findCell(cx: Context, declaration: ts.Node): Cell | undefined {
  for (let scope = cx.scope; scope; scope = scope.parent) {
    const cell = scope.cells.get(declaration);
    if (cell) return cell;
  }
  return undefined;
}

/** The scope of the call in which a declaration lies, if one is being evaluated. */
function scopeAround(cx: Context, declaration: ts.Node): Scope | undefined {
  let { scope } = cx;
  while (scope && !(scope.node && scope.node !== declaration && contains(scope.node, declaration)))
    scope = scope.parent;
  return scope;
}

/** The value of a name that is not a variable in scope. */
export function declaredValue(
  cx: Context,
  entity: Entity & { kind: 'declared' },
  name: string,
): Value {
  const node = entity.nodes[0]!;
  const scope = scopeAround(cx, node);
  const implementation = entity.nodes.filter(isPlainFunction).findLast(({ body }) => body);
  if (implementation && ts.isFunctionDeclaration(node) && cx.project.isReplaced(node))
    cx.fail(
      'capture',
      `'${name}' is not a compile-time constant: the program assigns another function to it.`,
      'Give the other function a name of its own.',
    );
  if (implementation) return { kind: 'closure', node: implementation, scope };
  if (ts.isSourceFile(node) || ts.isModuleDeclaration(node)) return { kind: 'module', entity };
  if (ts.isClassDeclaration(node)) cx.fail('class', `Kernel code cannot use the class '${name}'.`);
  if (scope && !ts.isEnumDeclaration(node))
    cx.fail('noValue', `'${name}' is used before its declaration.`, 'Move the declaration up.');
  const { cells } = cx.project.host;
  const cached = cells.get(node);
  if (cached && !cached.value) cx.fail('capture', `'${name}' is defined in terms of itself.`);
  const value = cached?.value ?? hostConstant(cx, entity.nodes, name);
  if (!cached) cells.set(node, { name, born: cx.now(), value });
  const change = changeToConstant(cx, node, value);
  if (change) refuse(cx, name, change.reason, change.note, cx.project.span(change.node));
  return value;
}

function refuse(cx: Context, name: string, reason: string, note: string, span: Span): never {
  const diagnostic = cx.diagnose('capture', `'${name}' is not a compile-time constant: ${reason}.`);
  throw new Failure({ ...diagnostic, notes: [{ message: note, span }, ...diagnostic.notes] });
}

function hostConstant(cx: Context, nodes: readonly ts.Node[], name: string): Value {
  const node = nodes[0]!;
  const root = ts.isBindingElement(node) ? ts.walkUpBindingElementsAndPatterns(node) : node;
  let compute: () => Value;
  if (ts.isEnumDeclaration(root)) compute = () => enumValue(cx, nodes.filter(ts.isEnumDeclaration));
  else if (ts.isExportAssignment(root) || ts.isExpressionStatement(root))
    compute = () => evaluate(cx, root.expression);
  else if (
    ts.isVariableDeclaration(root) &&
    root.initializer &&
    root.parent.flags & ts.NodeFlags.Const
  ) {
    compute = () => {
      declareVariable(cx, root);
      return readCell(cx, cx.scope!.cells.get(node)!);
    };
  } else if (
    root.getSourceFile().isDeclarationFile ||
    ts.isFunctionDeclaration(root) ||
    hasFlag(root, ts.ModifierFlags.Ambient)
  )
    return cx.fail('noSource', `'${name}' is only declared, and the build needs its source.`);
  else
    refuse(cx, name, 'it is a variable of the host', 'It is declared here.', cx.project.span(node));

  return evaluateOutside(cx, node, name, compute, (inner) => {
    const isAsked = ts.isVariableDeclaration(root) && isComptimeCall(cx, root.initializer!);
    if (isAsked || inner.code === PROBLEMS.comptime[0]) throw new Failure(inner);
    refuse(cx, name, 'its value is known only when the host runs', inner.message, inner.span);
  });
}

function isComptimeCall(cx: Context, initializer: ts.Expression): boolean {
  const call = unwrap(initializer);
  const callee = ts.isCallExpression(call)
    ? cx.project.names.path(call.expression, 'value')
    : undefined;
  return callee?.kind === 'dsl' && callee.name === 'comptime';
}

/** Runs `compute` at compile time, outside every call that is being evaluated. */
function evaluateOutside(
  cx: Context,
  node: ts.Node,
  name: string,
  compute: () => Value,
  onError: (diagnostic: Diagnostic) => never,
): Value {
  const { scope, targets, node: use } = cx;
  const frameCount = cx.frames.length;
  if (
    cx.frames.push({ description: `In the value of '${name}', used here.`, node: use }) >
    LIMITS.templateDepth
  )
    cx.stop(
      'templateDepth',
      `Constants depend on one another more than ${LIMITS.templateDepth} deep.`,
    );
  const { cells } = cx.project.host;
  cells.set(node, { name, born: cx.now() });
  cx.scope = { cells: new Map() };
  cx.targets = [];
  const restore = (): void => {
    Object.assign(cx, { scope, targets, node: use });
    cx.frames.length = frameCount;
    cells.delete(node);
  };
  try {
    const value = cx.atCompileTime(compute, true);
    restore();
    return value;
  } catch (error) {
    restore();
    if (error instanceof Failure && !error.fatal && error.diagnostic) onError(error.diagnostic);
    throw error;
  }
}

function enumValue(cx: Context, declarations: readonly ts.EnumDeclaration[]): Value {
  const members = newStruct(cx, 'enum', new Map());
  cx.scope!.cells.set(declarations[0]!, { name: 'enum', born: cx.now(), value: members });
  for (const declaration of declarations) {
    let next = 0;
    for (const node of declaration.members) {
      const name = staticKey(cx, node.name);
      const given = node.initializer ? evaluate(cx, node.initializer) : known(next);
      const value = requireStatic(cx, given, 'A member of an enum');
      next = Number(value.value) + 1;
      const cell = { name, born: cx.now(), value };
      members.fields.set(name, cell);
      if (typeof value.value === 'number')
        members.fields.set(String(value.value), { ...cell, value: known(name) });
      cx.scope!.cells.set(node, cell);
    }
  }
  return members;
}
