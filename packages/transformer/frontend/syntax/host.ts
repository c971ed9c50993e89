/** Names declared outside the code being evaluated: functions, enums and host constants. */
import ts from 'typescript';
import type { Context, Scope } from '../context.ts';
import { Failure, LIMITS, PROBLEMS } from '../failure.ts';
import { findMutation, isExportedNew } from '../source/mutation.ts';
import type { Entity } from '../source/names.ts';
import { contains, isPlainFunction, unwrap } from '../source/nodes.ts';
import { newStruct } from '../values/aggregates.ts';
import { readCell, requireStatic } from '../values/cells.ts';
import { known, type Cell, type Value } from '../values/value.ts';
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
  const implementation = entity.nodes.filter(isPlainFunction).find(({ body }) => body);
  if (implementation) return { kind: 'closure', node: implementation, scope };
  if (ts.isSourceFile(node) || ts.isModuleDeclaration(node)) return { kind: 'module', entity };
  if (ts.isClassDeclaration(node)) cx.fail('class', `Kernel code cannot use the class '${name}'.`);
  if (scope && !ts.isEnumDeclaration(node))
    cx.fail('noValue', `'${name}' is used before its declaration.`, 'Move the declaration up.');
  const cached = cx.project.host.cells.get(node);
  if (cached?.value) return cached.value;
  if (cached) cx.fail('capture', `'${name}' is defined in terms of itself.`);
  const value = hostConstant(cx, entity.nodes, name);
  cx.project.host.cells.set(node, { name, born: cx.now(), value });
  return value;
}

function hostConstant(cx: Context, nodes: readonly ts.Node[], name: string): Value {
  const node = nodes[0]!;
  const root = ts.isBindingElement(node) ? ts.walkUpBindingElementsAndPatterns(node) : node;
  const refuse = (
    reason: string,
    at: ts.Node,
    note: string,
    inner: readonly Note[] = [],
  ): never => {
    const diagnostic = cx.diagnose(
      'capture',
      `'${name}' is not a compile-time constant: ${reason}.`,
    );
    const notes = [
      ...(inner.length > 0 ? inner : [{ message: note, span: cx.project.span(at) }]),
      ...diagnostic.notes,
    ];
    throw new Failure({ ...diagnostic, notes });
  };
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
    isAmbient(root)
  )
    return cx.fail('noSource', `'${name}' is only declared, and the build needs its source.`);
  else return refuse('it is a variable of the host', node, 'It is declared here.');

  const value = evaluateOutside(cx, node, name, compute, (inner) => {
    const isAsked = ts.isVariableDeclaration(root) && isComptimeCall(cx, root.initializer!);
    if (isAsked || inner.code === PROBLEMS.comptime[0]) throw new Failure(inner);
    const cause = { message: inner.message, span: inner.span };
    return refuse('its value is known only when the host runs', node, '', [cause]);
  });
  if (value.kind !== 'struct' && value.kind !== 'list') return value;
  const change = findMutation(cx.project, node);
  if (change) refuse('the program changes its contents', change, 'It may be changed here.');
  // Modules that import this one are never seen, but an array of zeros is there to be filled.
  const isZero = ({ value: item }: Cell): boolean => item?.kind === 'static' && !item.value;
  if (value.kind === 'list' && isExportedNew(node) && value.items.every(isZero))
    refuse('it is exported blank, for another module to fill', node, 'It is declared here.');
  return value;
}

type Note = NonNullable<Failure['diagnostic']>['notes'][number];

function isAmbient(node: ts.Node): boolean {
  return (
    ts.isVariableDeclaration(node) &&
    !!(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient)
  );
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
  onError: (diagnostic: NonNullable<Failure['diagnostic']>) => never,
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
