/** Reads type annotations. What it does not know is `open`, and only storing that is an error. */
import ts from 'typescript';
import type { Context, Scope } from '../context.ts';
import { LIMITS } from '../failure.ts';
import { evaluate, nameValue } from '../syntax/expressions.ts';
import {
  IMAGE_TYPES,
  NAMED_TYPES,
  numberType,
  openType,
  partType,
  TYPED_ARRAYS,
  type Type,
} from '../values/types.ts';
import { typeOfValue } from '../values/unify.ts';
import { staticOf } from '../values/value.ts';

const SPACES = new Map(
  (['global', 'constant', 'local'] as const).map((space) => [
    space[0]!.toUpperCase() + space.slice(1),
    space,
  ]),
);
const ARRAYS = new Set(['Array', 'ReadonlyArray', 'ArrayLike', 'Iterable']);
const TRANSPARENT = new Set(['Readonly', 'Required', 'NonNullable', 'NoInfer']);

export function readType(cx: Context, node: ts.TypeNode, scope = cx.scope): Type {
  return new TypeReader(cx).read(node, scope);
}

/** Binds type parameters to arguments, or else to their defaults. */
export function bindTypes(
  parameters: readonly ts.TypeParameterDeclaration[],
  args: readonly (Type | undefined)[],
  parent: Scope | undefined,
  read: (node: ts.TypeNode, scope: Scope) => Type,
): Scope {
  const types = new Map<ts.Node, Type>();
  const scope = { parent, cells: new Map(), types };
  parameters.forEach((parameter, position) => {
    const type = args[position] ?? (parameter.default && read(parameter.default, scope));
    types.set(parameter, type ?? openType(parameter.name.text, 'typeArgument'));
  });
  return scope;
}

class TypeReader {
  private readonly active: ts.Node[] = [];

  constructor(private readonly cx: Context) {}

  read(node: ts.TypeNode, scope: Scope | undefined): Type {
    const outer = this.cx.enter(node);
    const type = this.readKind(node, scope) ?? openType(node.getText());
    this.cx.leave(outer);
    return type;
  }

  private readKind(node: ts.TypeNode, scope: Scope | undefined): Type | undefined {
    const read = (inner: ts.TypeNode | undefined): Type =>
      inner ? this.read(inner, scope) : openType('any');
    const { SyntaxKind } = ts;
    if (node.kind === SyntaxKind.BooleanKeyword) return numberType('boolean');
    if (node.kind === SyntaxKind.NumberKeyword) return openType('number', 'width');
    if (node.kind === SyntaxKind.BigIntKeyword) return openType('bigint', 'width');
    if (node.kind === SyntaxKind.StringKeyword) return openType('string', 'string');
    if (node.kind === SyntaxKind.UndefinedKeyword) return { kind: 'literal', value: undefined };
    if (ts.isTypeReferenceNode(node)) return this.reference(node.typeName, node, scope);
    if (ts.isImportTypeNode(node) && node.qualifier)
      return this.reference(node.qualifier, node, scope);
    if (ts.isExpressionWithTypeArguments(node)) return this.reference(node.expression, node, scope);
    if (ts.isParenthesizedTypeNode(node) || ts.isNamedTupleMember(node)) return read(node.type);
    if (ts.isTypeOperatorNode(node) && node.operator === SyntaxKind.ReadonlyKeyword)
      return read(node.type);
    if (ts.isTypeOperatorNode(node) && node.operator === SyntaxKind.KeyOfKeyword)
      return keysOf(read(node.type), node);
    if (ts.isMappedTypeNode(node)) return this.mapped(node, scope);
    if (ts.isArrayTypeNode(node)) return { kind: 'array', element: read(node.elementType) };
    if (ts.isTupleTypeNode(node)) return { kind: 'tuple', items: node.elements.map(read) };
    if (ts.isTypeLiteralNode(node)) return this.members('struct', [], node.members, scope);
    if (ts.isUnionTypeNode(node)) return union(node.types.map(read), node);
    if (ts.isIntersectionTypeNode(node)) return intersection(node.types.map(read));
    if (ts.isFunctionTypeNode(node)) {
      const params = node.parameters.map((p) => read(p.dotDotDotToken ? undefined : p.type));
      return { kind: 'function', params, result: read(node.type) };
    }
    if (ts.isLiteralTypeNode(node)) {
      const literal = this.cx.atCompileTime(() => staticOf(evaluate(this.cx, node.literal)));
      return { kind: 'literal', value: literal?.value };
    }
    if (ts.isIndexedAccessTypeNode(node)) {
      const index = read(node.indexType);
      const key = index.kind === 'literal' ? index.value : 0;
      return partType(read(node.objectType), typeof key === 'number' ? key : String(key));
    }
    return ts.isTypeQueryNode(node) ? this.query(node, scope) : undefined;
  }

  private mapped(node: ts.MappedTypeNode, parent: Scope | undefined): Type | undefined {
    const { typeParameter, type, nameType, questionToken } = node;
    const keys =
      typeParameter.constraint && literalsOf(this.read(typeParameter.constraint, parent));
    if (!keys || !type || nameType || questionToken) return undefined;
    const fields = keys.map((key) => {
      const value = typeof key === 'number' ? key : String(key);
      const types = new Map<ts.Node, Type>([[typeParameter, { kind: 'literal', value }]]);
      return [String(key), this.read(type, { parent, cells: new Map(), types })] as const;
    });
    return { kind: 'object', name: 'struct', fields: new Map(fields) };
  }

  /** `typeof N`, which gives a `FixedArray` the length of a constant. */
  private query(node: ts.TypeQueryNode, scope: Scope | undefined): Type | undefined {
    const { cx } = this;
    const entity = cx.project.names.path(node.exprName, 'value');
    if (!entity) return undefined;
    const outer = cx.scope;
    cx.scope = scope;
    const value = nameValue(cx, entity, node.exprName.getText());
    cx.scope = outer;
    return value.kind === 'static'
      ? { kind: 'literal', value: value.value }
      : typeOfValue(cx, value);
  }

  private reference(
    name: ts.Node,
    { typeArguments }: ts.NodeWithTypeArguments,
    scope: Scope | undefined,
  ): Type | undefined {
    const entity = this.cx.project.names.path(name, 'type');
    const args = typeArguments?.map((argument) => this.read(argument, scope)) ?? [];
    if (entity?.kind === 'dsl') return dslType(entity.name, args);
    if (entity?.kind === 'global') return globalType(entity.name, args);
    if (entity?.kind === 'declared') return this.declared(entity.nodes, args, scope);
    // A member of an enum is no entity of its own.
    const owner = ts.isQualifiedName(name) && this.cx.project.names.path(name.left, 'type');
    return owner && owner.kind === 'declared' ? this.declared(owner.nodes, [], scope) : undefined;
  }

  private declared(
    nodes: readonly ts.Node[],
    args: readonly Type[],
    scope: Scope | undefined,
  ): Type | undefined {
    const first = nodes[0]!;
    if (ts.isTypeParameterDeclaration(first)) {
      for (let outer = scope; outer; outer = outer.parent) {
        const bound = outer.types?.get(first);
        if (bound) return bound;
      }
      return { kind: 'open', text: first.name.text, problem: 'typeArgument', parameter: first };
    }
    if (ts.isClassDeclaration(first)) return openType(first.name?.text ?? 'class', 'class');
    if (ts.isEnumDeclaration(first)) return enumType(first);
    if (!ts.isTypeAliasDeclaration(first) && !ts.isInterfaceDeclaration(first)) return undefined;
    const { types } = this.cx.project;
    const isClosed = !first.typeParameters && ts.isSourceFile(first.parent);
    if (types.has(first)) return types.get(first);
    // Arguments are read before their generic type, so only a type that holds itself is met twice.
    if (this.active.includes(first) || this.active.length >= LIMITS.typeDepth) return undefined;
    this.active.push(first);
    const bind = (node: typeof first): Scope =>
      bindTypes(node.typeParameters ?? [], args, scope, (inner, at) => this.read(inner, at));
    let type = ts.isTypeAliasDeclaration(first)
      ? this.read(first.type, bind(first))
      : intersection(
          nodes.filter(ts.isInterfaceDeclaration).map((node) => {
            const inner = bind(node);
            const parents = node.heritageClauses?.flatMap((clause) => clause.types) ?? [];
            const bases = parents.map((parent) => this.read(parent, inner));
            return this.members('struct', bases, node.members, inner);
          }),
        );
    this.active.pop();
    if (type.kind === 'object' && type.name === 'struct') type = { ...type, name: first.name.text };
    if (isClosed) types.set(first, type);
    return type;
  }

  private members(
    name: string,
    bases: readonly Type[],
    members: readonly ts.TypeElement[],
    scope: Scope | undefined,
  ): Type {
    const fields = new Map<string, Type>();
    let optional: string | undefined;
    for (const member of members) {
      const key = member.name;
      if (!key || ts.isComputedPropertyName(key)) continue;
      const declared = ts.isPropertySignature(member) && member.type;
      const type = declared ? this.read(declared, scope) : openType(member.getText());
      fields.set(key.text, member.questionToken ? { kind: 'optional', type } : type);
      if (member.questionToken) optional = key.text;
    }
    return intersection([...bases, { kind: 'object', name, fields, optional }]);
  }
}

function enumType(node: ts.EnumDeclaration): Type {
  const values = node.members.map((member) => member.initializer);
  if (values.some((value) => value && ts.isStringLiteralLike(value)))
    return openType(node.name.text, 'string');
  const hasFraction = values.some((value) => value && /\d\.\d|\//.test(value.getText()));
  return hasFraction ? openType(node.name.text, 'width') : numberType('i32');
}

function dslType(name: string, args: readonly Type[]): Type | undefined {
  const [element = openType('T', 'typeArgument'), size] = args;
  const space = SPACES.get(name);
  if (space) return { kind: 'memory', space, element };
  const shape = IMAGE_TYPES.get(name);
  if (shape) return { kind: 'image', shape, format: element };
  if (name === 'ElementType') return { kind: 'elementType', element };
  if (name !== 'FixedArray') return NAMED_TYPES.get(name);
  const length = size?.kind === 'literal' ? size.value : undefined;
  return { kind: 'array', element, length: typeof length === 'number' ? length : undefined };
}

function globalType(name: string, [first, second]: readonly Type[]): Type | undefined {
  const scalar = TYPED_ARRAYS.get(name);
  if (scalar) return { kind: 'array', element: numberType(scalar) };
  if (!first) return undefined;
  if (ARRAYS.has(name)) return { kind: 'array', element: first };
  if (TRANSPARENT.has(name)) return first;
  if (name === 'ReturnType' && first.kind === 'function') return first.result;
  const keys = literalsOf(name === 'Record' ? first : second)?.map(String);
  if (!keys) return undefined;
  if (name === 'Record' && second)
    return { kind: 'object', name: 'struct', fields: new Map(keys.map((key) => [key, second])) };
  if ((name !== 'Pick' && name !== 'Omit') || first.kind !== 'object') return undefined;
  const kept = [...first.fields].filter(([key]) => keys.includes(key) === (name === 'Pick'));
  return { kind: 'object', name: 'struct', fields: new Map(kept) };
}

/** The members of the unions of literals that have been read. */
const literalUnions = new WeakMap<Type, readonly unknown[]>();

function literalsOf(type: Type | undefined): readonly unknown[] | undefined {
  return type?.kind === 'literal' ? [type.value] : type && literalUnions.get(type);
}

function keysOf(type: Type, node: ts.Node): Type | undefined {
  if (type.kind !== 'object' || type.optional) return undefined;
  return union(
    [...type.fields.keys()].map((value) => ({ kind: 'literal', value })),
    node,
  );
}

function union(options: readonly Type[], node: ts.Node): Type {
  const present = options.filter((type) => type.kind !== 'literal' || type.value != null);
  if (present.length < options.length) return { kind: 'optional', type: union(present, node) };
  if (options.length === 1) return options[0]!;
  const values = options.flatMap((type) => literalsOf(type) ?? [undefined]);
  const isInteger = (value: unknown): boolean => typeof value === 'number' && value === (value | 0);
  const isText = values.every((value) => typeof value === 'string');
  const type = values.every(isInteger)
    ? numberType('i32')
    : openType(node.getText(), isText ? 'string' : 'unstorable');
  if (!values.includes(undefined)) literalUnions.set(type, values);
  return type;
}

/** Objects merge. Anything else is taken to be branded by the objects beside it. */
function intersection(parts: readonly Type[]): Type {
  const objects = parts.filter((part) => part.kind === 'object');
  if (objects.length < parts.length) return parts.find((part) => part.kind !== 'object')!;
  const fields = new Map(objects.flatMap((part) => [...part.fields]));
  const optional = objects.find((part) => part.optional)?.optional;
  return { kind: 'object', name: 'struct', fields, optional };
}
