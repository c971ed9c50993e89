/** Object and array literals. */
import ts from 'typescript';
import type { Context } from '../context.ts';
import { wrapped } from '../source/nodes.ts';
import { newList, newStruct } from '../values/aggregates.ts';
import { requireStatic } from '../values/cells.ts';
import { hold } from '../values/holding.ts';
import { itemsOf, member, ownKeys } from '../values/members.ts';
import { isNullish, known, type Value } from '../values/value.ts';
import { evaluate } from './expressions.ts';
import { refuseSyntax } from './refusals.ts';

/** The name of the variable or field that an expression is written into. */
export function nameFor(node: ts.Node, otherwise: string): string {
  const { parent } = wrapped(node);
  if (ts.isPropertyAccessExpression(parent) && ts.isCallExpression(parent.parent))
    return nameFor(parent.parent, otherwise);
  const isNamed = ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent);
  return isNamed && ts.isIdentifier(parent.name) ? parent.name.text : otherwise;
}

function propertyKey(cx: Context, name: ts.PropertyName): Value {
  return ts.isComputedPropertyName(name) ? evaluate(cx, name.expression) : known(name.text);
}

export function staticKey(cx: Context, name: ts.PropertyName): string {
  return cx.at(name, () =>
    String(requireStatic(cx, propertyKey(cx, name), "A field's name").value),
  );
}

/** The fields of an object, each as it is now. */
export function fieldsOf(cx: Context, given: Value, name: string): [string, Value][] {
  if (isNullish(given)) return [];
  const object = hold(cx, name, given);
  return ownKeys(cx, object).map((key) => [
    String(key),
    hold(cx, `${name}_${key}`, member(cx, object, known(key))),
  ]);
}

export function objectLiteral(cx: Context, node: ts.ObjectLiteralExpression): Value {
  const name = nameFor(node, 'object');
  const fields = new Map<string, Value>();
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const source = evaluate(cx, property.expression);
      for (const [key, value] of cx.at(property, () => fieldsOf(cx, source, name)))
        fields.set(key, value);
      continue;
    }
    if (ts.isAccessor(property)) refuseSyntax(cx, property);
    const key = staticKey(cx, property.name);
    if (
      key === '__proto__' &&
      ts.isPropertyAssignment(property) &&
      !ts.isComputedPropertyName(property.name)
    )
      cx.at(property, () => cx.fail('class', 'An object in a kernel has no prototype.'));
    const value: Value = ts.isMethodDeclaration(property)
      ? { kind: 'closure', node: property, scope: cx.scope }
      : evaluate(cx, ts.isPropertyAssignment(property) ? property.initializer : property.name);
    fields.set(key, hold(cx, `${name}_${key}`, value));
  }
  return newStruct(cx, name, fields);
}

export function arrayLiteral(cx: Context, node: ts.ArrayLiteralExpression): Value {
  const name = nameFor(node, 'array');
  const items = node.elements.flatMap((element, at) => {
    if (!ts.isSpreadElement(element)) return [hold(cx, `${name}_${at}`, evaluate(cx, element))];
    const source = evaluate(cx, element.expression);
    return cx.at(element, () => itemsOf(cx, source));
  });
  return newList(cx, name, items);
}
