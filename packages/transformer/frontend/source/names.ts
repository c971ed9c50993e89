/** Finds what a name refers to, from syntax alone, so that no type checking is ever needed. */
import ts from 'typescript';
import {
  declarationsOf,
  exportsOf,
  hasFlag,
  isScope,
  type Exports,
  type Meaning,
  type Table,
} from './declarations.ts';

export type Entity =
  /** Several nodes for overloads and for merged interfaces, enums and namespaces. */
  | { readonly kind: 'declared'; readonly nodes: readonly ts.Node[] }
  /** A name from 'tscompute/dsl'. The module itself has the empty name. */
  | { readonly kind: 'dsl'; readonly name: string }
  | { readonly kind: 'global'; readonly name: string }
  | { readonly kind: 'unresolved'; readonly name: string; readonly from: string };

export type ModuleFinder = (specifier: ts.StringLiteralLike) => ts.SourceFile | 'dsl' | undefined;

export class Names {
  private readonly tables = new Map<ts.Node, Table>();
  private readonly exports = new Map<ts.Node, Exports>();
  private readonly followed: Record<Meaning, Map<readonly ts.Node[], Entity>> = {
    value: new Map(),
    type: new Map(),
  };
  private readonly values = new Map<ts.Node, Entity>();

  constructor(
    private readonly findModule: ModuleFinder,
    private readonly isDslName: (name: string) => boolean,
  ) {}

  value(name: ts.Identifier): Entity {
    let entity = this.values.get(name);
    if (!entity) this.values.set(name, (entity = this.lookUp(name.text, name, 'value')));
    return entity;
  }

  /** Resolves `a` or `a.b.c` through modules and namespaces. */
  path(node: ts.Node, meaning: Meaning): Entity | undefined {
    if (
      ts.isIdentifier(node) &&
      ts.isImportTypeNode(node.parent) &&
      ts.isLiteralTypeNode(node.parent.argument)
    )
      return this.imported(node.parent.argument.literal, node.text, meaning);
    if (ts.isIdentifier(node))
      return meaning === 'value' ? this.value(node) : this.lookUp(node.text, node, meaning);
    if (!ts.isQualifiedName(node) && !ts.isPropertyAccessExpression(node)) return undefined;
    const [left, right] = ts.isQualifiedName(node)
      ? [node.left, node.right]
      : [node.expression, node.name];
    const outer = this.path(left, 'value');
    return outer && this.member(outer, right.text, meaning);
  }

  member(outer: Entity, name: string, meaning: Meaning): Entity | undefined {
    if (outer.kind === 'unresolved') return { ...outer, name };
    if (outer.kind !== 'declared')
      return { kind: outer.kind, name: outer.name ? `${outer.name}.${name}` : name };
    for (const node of outer.nodes) {
      const body = ts.isModuleDeclaration(node) ? node.body : node;
      if (body && ts.isModuleDeclaration(body) && body.name.text === name)
        return { kind: 'declared', nodes: [body] };
      if (!body || !(ts.isSourceFile(body) || ts.isModuleBlock(body))) continue;
      const found = this.exported(body, name, meaning, new Set());
      if (found) return found;
    }
    return undefined;
  }

  /** The module that a specifier names. */
  module(specifier: ts.Node): Entity {
    return this.imported(specifier, '', 'value');
  }

  /** The declaration that a name means in its own file, without following an import. */
  nearest(name: string, from: ts.Node, meaning: Meaning): readonly ts.Node[] | undefined {
    for (let scope: ts.Node | undefined = from; scope; scope = scope.parent) {
      const nodes = isScope(scope) && this.table(scope)[meaning].get(name);
      if (nodes) return nodes;
    }
    return undefined;
  }

  private lookUp(name: string, from: ts.Node, meaning: Meaning, seen?: Set<string>): Entity {
    const nodes = this.nearest(name, from, meaning);
    if (!nodes) return { kind: 'global', name };
    // A search that is part of another may stop short at a cycle, so its answer is not kept.
    if (seen) return this.follow(nodes, meaning, seen);
    let entity = this.followed[meaning].get(nodes);
    if (!entity)
      this.followed[meaning].set(nodes, (entity = this.follow(nodes, meaning, new Set())));
    return entity;
  }

  private follow(nodes: readonly ts.Node[], meaning: Meaning, seen: Set<string>): Entity {
    const node = nodes[0]!;
    if (ts.isImportSpecifier(node)) {
      const name = (node.propertyName ?? node.name).text;
      return this.imported(node.parent.parent.parent.moduleSpecifier, name, meaning, seen);
    }
    if (ts.isImportClause(node))
      return this.imported(node.parent.moduleSpecifier, 'default', meaning, seen);
    if (ts.isNamespaceImport(node))
      return this.imported(node.parent.parent.moduleSpecifier, '', meaning, seen);
    if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference))
      return this.imported(node.moduleReference.expression, '', meaning, seen);
    return { kind: 'declared', nodes };
  }

  /** The empty name is the module itself. */
  private imported(
    from: ts.Node,
    name: string,
    meaning: Meaning,
    seen = new Set<string>(),
  ): Entity {
    if (!ts.isStringLiteralLike(from)) return { kind: 'unresolved', name, from: '' };
    const file = from.text === 'tscompute/dsl' ? 'dsl' : this.findModule(from);
    if (file === 'dsl') return { kind: 'dsl', name };
    if (file && name === '') return { kind: 'declared', nodes: [file] };
    const found = file && this.exported(file, name, meaning, seen);
    return found ?? { kind: 'unresolved', name, from: from.text };
  }

  private exported(
    module: ts.SourceFile | ts.ModuleBlock,
    name: string,
    meaning: Meaning,
    seen: Set<string>,
  ): Entity | undefined {
    const file = module.getSourceFile();
    const key = `${file.fileName}\0${module.pos}\0${name}`;
    if (seen.has(key)) return undefined;
    seen.add(key);
    if (file.flags & ts.NodeFlags.JsonFile) {
      const [json] = file.statements;
      return json && name === 'default' ? { kind: 'declared', nodes: [json] } : undefined;
    }
    const own = this.table(module)[meaning].get(name);
    if (own && hasFlag(own[0]!, ts.ModifierFlags.Export)) return { kind: 'declared', nodes: own };
    if (!this.exports.has(module)) this.exports.set(module, exportsOf(module));
    const { named, stars } = this.exports.get(module)!;
    const node = named.get(name);
    if (node && ts.isNamespaceExport(node))
      return this.imported(node.parent.moduleSpecifier!, '', meaning, seen);
    if (node && ts.isExportSpecifier(node)) {
      const [original, from] = [node.propertyName ?? node.name, node.parent.parent.moduleSpecifier];
      if (from) return this.imported(from, original.text, meaning, seen);
      return this.lookUp(original.text, module, meaning, seen);
    }
    if (node && ts.isExportAssignment(node) && ts.isIdentifier(node.expression))
      return this.lookUp(node.expression.text, module, meaning, seen);
    if (node) return { kind: 'declared', nodes: [node] };
    if (name === 'default') return undefined;
    for (const from of stars) {
      const found = this.imported(from, name, meaning, seen);
      if (found.kind === 'dsl' ? this.isDslName(found.name) : found.kind === 'declared')
        return found;
    }
    return undefined;
  }

  private table(scope: ts.Node): Table {
    let table = this.tables.get(scope);
    if (!table) this.tables.set(scope, (table = declarationsOf(scope)));
    return table;
  }
}
