/** Declarations and destructuring. */
import ts from 'typescript';
import type { Context } from '../context.ts';
import type { Binding } from '../source/nodes.ts';
import { readType } from '../source/type-syntax.ts';
import { newList, newStruct } from '../values/aggregates.ts';
import { newCell, readCell } from '../values/cells.ts';
import { coerce } from '../values/coerce.ts';
import { hold, holdNamed } from '../values/holding.ts';
import { dispatch, optionsOf } from '../values/join.ts';
import { fixedLength, itemsOf, iterated, member } from '../values/members.ts';
import type { Type } from '../values/types.ts';
import { isUndefined, known, UNASSIGNED, UNDEFINED, type Value } from '../values/value.ts';
import { assignTo } from './assignments.ts';
import { evaluate, noteType } from './expressions.ts';
import { fieldsOf, staticKey } from './literals.ts';

/** One target of a pattern, in a declaration or in an assignment. */
interface Slot {
  readonly key?: ts.PropertyName;
  readonly isRest: boolean;
  readonly node: ts.Node;
  readonly fallback?: ts.Expression;
  readonly take: (compute: () => Value) => void;
}

export function withDefault(cx: Context, value: Value, fallback: ts.Expression | undefined): Value {
  if (!fallback || !optionsOf(cx, value).some(isUndefined)) return value;
  return dispatch(cx, value, (option) => (isUndefined(option) ? evaluate(cx, fallback) : option));
}

function destructure(
  cx: Context,
  given: Value,
  isArray: boolean,
  slots: readonly (Slot | undefined)[],
): void {
  const source = hold(cx, 'source', isArray ? iterated(cx, given) : given);
  const taken = new Set<string>();
  slots.forEach((slot, position) => {
    if (!slot) return;
    const outer = cx.enter(slot.node);
    const key = slot.key && staticKey(cx, slot.key);
    if (key !== undefined) taken.add(key);
    slot.take(() => {
      if (slot.isRest && isArray) return newList(cx, 'rest', itemsOf(cx, source).slice(position));
      if (slot.isRest)
        return newStruct(
          cx,
          'rest',
          new Map(fieldsOf(cx, source, 'rest').filter(([name]) => !taken.has(name))),
        );
      const isPastEnd = isArray && position >= (fixedLength(source) ?? Infinity);
      const value = isPastEnd ? UNDEFINED : member(cx, source, known(key ?? position));
      return withDefault(cx, value, slot.fallback);
    });
    cx.leave(outer);
  });
}

export function assignPattern(
  cx: Context,
  pattern: ts.ArrayLiteralExpression | ts.ObjectLiteralExpression,
  value: Value,
): Value {
  const slotFor = (node: ts.Expression, key?: ts.PropertyName, isRest = false): Slot => {
    const hasDefault =
      ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    const take = (compute: () => Value): void =>
      void assignTo(cx, hasDefault ? node.left : node, (_, write) => write(compute()), false);
    return { node, key, isRest, take, fallback: hasDefault ? node.right : undefined };
  };
  const isArray = ts.isArrayLiteralExpression(pattern);
  const slots = (isArray ? [...pattern.elements] : [...pattern.properties]).map((part) => {
    if (ts.isOmittedExpression(part)) return undefined;
    if (ts.isSpreadElement(part) || ts.isSpreadAssignment(part))
      return slotFor(part.expression, undefined, true);
    if (ts.isPropertyAssignment(part)) return slotFor(part.initializer, part.name);
    if (ts.isShorthandPropertyAssignment(part))
      return { ...slotFor(part.name, part.name), fallback: part.objectAssignmentInitializer };
    return ts.isExpression(part) ? slotFor(part) : cx.fail('syntax', 'This cannot be assigned to.');
  });
  destructure(cx, value, isArray, slots);
  return value;
}

/** Declares the names of a variable, parameter or pattern. With no value, it is unassigned. */
export function bind(cx: Context, node: Binding, given: Value | undefined, type?: Type): void {
  const unassigned = type && type.kind !== 'optional' ? UNASSIGNED : UNDEFINED;
  const value = given ? coerce(cx, given, type) : unassigned;
  const { name } = node;
  if (!ts.isIdentifier(name)) {
    const isArray = ts.isArrayBindingPattern(name);
    const slots = [...name.elements].map((element): Slot | undefined => {
      if (ts.isOmittedExpression(element)) return undefined;
      const isRest = !!element.dotDotDotToken;
      const own = ts.isIdentifier(element.name) ? element.name : undefined;
      const key = isArray || isRest ? undefined : (element.propertyName ?? own);
      const take = (compute: () => Value): void => bind(cx, element, compute());
      return { node: element, key, isRest, take, fallback: element.initializer };
    });
    return destructure(cx, value, isArray, slots);
  }
  const site = cx.visit(node);
  site.assigned = cx.project.isAssigned(node);
  const isNamed = !site.assigned && !ts.isParameter(node);
  const cell = newCell(
    cx,
    name.text,
    isNamed ? holdNamed(cx, name.text, value) : value,
    site,
    type,
  );
  cx.scope!.cells.set(node, cell);
  const held = cell.place?.type.kind === 'scalar' ? readCell(cx, cell) : value;
  noteType(cx, name, held);
}

/** Lets the uses of a declaration that had an error pass without errors of their own. */
export function bindFailed(cx: Context, node: Binding): void {
  if (ts.isIdentifier(node.name))
    cx.scope!.cells.set(node, { name: node.name.text, born: cx.now() });
  else
    for (const element of node.name.elements)
      if (ts.isBindingElement(element)) bindFailed(cx, element);
}

export function checkDeclarationKind(cx: Context, list: ts.VariableDeclarationList): void {
  const kind = list.flags & ts.NodeFlags.BlockScoped;
  if (kind === ts.NodeFlags.Let || kind === ts.NodeFlags.Const) return;
  for (const declaration of list.declarations) bindFailed(cx, declaration);
  cx.fail('syntax', `Kernel code cannot use '${kind ? 'using' : 'var'}'.`, "Use 'let' or 'const'.");
}

export function declareVariable(cx: Context, node: ts.VariableDeclaration): void {
  const value = node.initializer && evaluate(cx, node.initializer);
  const type = node.type && readType(cx, node.type);
  cx.at(node.initializer ?? node, () => bind(cx, node, value, type));
}

export function declareVariables(cx: Context, list: ts.VariableDeclarationList): void {
  checkDeclarationKind(cx, list);
  for (const node of list.declarations)
    cx.recover(
      () => declareVariable(cx, node),
      () => bindFailed(cx, node),
    );
}
