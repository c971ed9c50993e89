/** Infers type arguments from the values that a call passes. */
import { read } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { valueType } from '../../../compiler/ir/types.ts';
import { callValue } from '../calls/calls.ts';
import { settle } from '../settle.ts';
import type { Context } from '../context.ts';
import { readType } from '../source/type-syntax.ts';
import { commonScalar, kindOf } from './numbers.ts';
import {
  fromDataType,
  isNumberType,
  numberType,
  openType,
  partType,
  widthOf,
  type NumberType,
  type Type,
} from './types.ts';
import { numeric, type Cell, type Closure, type Value } from './value.ts';

const DEEPEST_VALUE = 8;

/** A literal has no type of its own, and neither has a fraction made of literals. */
export function typeOfValue(cx: Context, value: Value | undefined, depth = 0): Type {
  cx.work(1);
  const unknown = openType('number', 'width');
  if (!value || depth > DEEPEST_VALUE) return unknown;
  const typeOfCell = (cell: Cell): Type => typeOfValue(cx, cell.place ?? cell.value, depth + 1);
  if ('view' in value && value.view) return value.view;
  switch (value.kind) {
    case 'numeric':
      return value.weak ? unknown : numberType(value.scalar, value.components.length);
    case 'struct': {
      const fields = [...value.fields].map(([name, cell]) => [name, typeOfCell(cell)] as const);
      return { kind: 'object', name: 'struct', fields: new Map(fields) };
    }
    case 'list':
      if (value.element) return { kind: 'array', element: numberType(value.element) };
      return { kind: 'tuple', items: value.items.slice(0, 64).map(typeOfCell) };
    case 'buffer':
      return { kind: 'array', element: value.shape ? unknown : fromDataType(value.memory.element) };
    case 'place':
      return value.shape ? unknown : fromDataType(value.type);
    case 'elementType':
      return { kind: 'elementType', element: fromDataType(value.type) };
    case 'choice':
      return typeOfValue(cx, value.options[0], depth + 1);
    default:
      return unknown;
  }
}

function signatureOf(cx: Context, closure: Closure): Type {
  const { node, scope } = closure;
  const read = (annotation: typeof node.type): Type =>
    annotation ? readType(cx, annotation, scope) : openType('any');
  const params = node.parameters.map((parameter) => read(parameter.type));
  const canTry = cx.comptime && !node.type && !node.typeParameters && params.every(isNumberType);
  return {
    kind: 'function',
    params,
    result: canTry ? resultOfTrial(cx, closure, params) : read(node.type),
  };
}

/** What a template's callback returns, found by compiling a call of it. */
function resultOfTrial(outer: Context, closure: Closure, params: readonly NumberType[]): Type {
  const { result } = settle(outer.project, { node: outer.node, outer }, (cx) => {
    const args = params.map((type) => {
      const unknown = read({ name: 'x', type: valueType(kindOf(type.scalar)) });
      return numeric(type.scalar, ...Array<Expression>(widthOf(type)).fill(unknown));
    });
    const value = callValue(cx, closure, args);
    return value.kind === 'numeric'
      ? numberType(value.scalar, value.components.length)
      : typeOfValue(cx, value);
  });
  return result ?? openType('any');
}

/** Adds to `found` what `value` says about the type parameters in `pattern`. */
export function inferFrom(
  cx: Context,
  pattern: Type,
  value: Value,
  found: Map<object, Type>,
): void {
  if (value.kind === 'closure')
    unify(cx, pattern, value.signatures?.[0] ?? signatureOf(cx, value), found);
  else if (value.kind === 'struct' && pattern.kind === 'object' && !value.view) {
    for (const [name, field] of pattern.fields) {
      const inner = value.fields.get(name)?.value;
      if (inner) inferFrom(cx, field, inner, found);
    }
  } else unify(cx, pattern, typeOfValue(cx, value), found);
}

function unify(
  cx: Context,
  pattern: Type,
  actual: Type | undefined,
  found: Map<object, Type>,
): void {
  cx.work(1);
  if (!actual || actual.kind === 'open') return;
  switch (pattern.kind) {
    case 'open': {
      if (!pattern.parameter) return;
      const earlier = found.get(pattern.parameter);
      if (!earlier) found.set(pattern.parameter, actual);
      else if (isNumberType(earlier) && isNumberType(actual)) {
        const scalar = commonScalar([earlier.scalar, actual.scalar]);
        const width = Math.max(widthOf(earlier), widthOf(actual));
        found.set(pattern.parameter, numberType(scalar, width));
      }
      return;
    }
    case 'optional':
      return unify(cx, pattern.type, actual, found);
    case 'array':
    case 'memory':
      return unify(cx, pattern.element, partType(actual, 0), found);
    case 'elementType':
      return unify(cx, pattern.element, 'element' in actual ? actual.element : undefined, found);
    case 'tuple':
      return pattern.items.forEach((item, at) => unify(cx, item, partType(actual, at), found));
    case 'object':
      return pattern.fields.forEach((field, name) =>
        unify(cx, field, partType(actual, name), found),
      );
    case 'function':
      if (actual.kind !== 'function') return;
      pattern.params.forEach((param, at) => unify(cx, param, actual.params[at], found));
      return unify(cx, pattern.result, actual.result, found);
    default:
      return;
  }
}
