/** Finds what a name refers to, from syntax alone, so that no type checking is ever needed. */
import ts from 'typescript';

export type Meaning = 'value' | 'type';

export type Entity =
  /** Several nodes for overloads and for merged interfaces, enums and namespaces. */
  | { readonly kind: 'declared'; readonly nodes: readonly ts.Node[] }
  /** A name from 'tscompute/dsl'. The module itself has the empty name. */
  | { readonly kind: 'dsl'; readonly name: string }
  | { readonly kind: 'global'; readonly name: string }
  | { readonly kind: 'unresolved'; readonly name: string; readonly from: string };

export type ModuleFinder = (specifier: ts.StringLiteralLike) => ts.SourceFile | 'dsl' | undefined;

type Table = Record<Meaning, Map<string, ts.Node[]>>;

export class Names {
  private readonly tables = new Map<ts.Node, Table | undefined>();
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

  /** The declaration that a name means in its own file, without following an import. */
  nearest(name: string, from: ts.Node, meaning: Meaning): readonly ts.Node[] | undefined {
    for (let scope: ts.Node | undefined = from; scope; scope = scope.parent) {
      const nodes = this.table(scope)?.[meaning].get(name);
      if (nodes) return nodes;
    }
    return undefined;
  }

  private lookUp(name: string, from: ts.Node, meaning: Meaning, seen?: Set<string>): Entity {
    const nodes = this.nearest(name, from, meaning);
    return nodes ? this.follow(nodes, meaning, seen ?? new Set()) : { kind: 'global', name };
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
    const own = this.table(module)![meaning].get(name);
    if (own && hasFlag(own[0]!, ts.ModifierFlags.Export)) return { kind: 'declared', nodes: own };
    const stars: ts.Expression[] = [];
    for (const statement of module.statements) {
      if (name === 'default' && hasFlag(statement, ts.ModifierFlags.Default))
        return { kind: 'declared', nodes: [statement] };
      if (name === 'default' && ts.isExportAssignment(statement)) {
        const { expression } = statement;
        if (ts.isIdentifier(expression)) return this.lookUp(expression.text, module, meaning, seen);
        return { kind: 'declared', nodes: [statement] };
      }
      if (!ts.isExportDeclaration(statement)) continue;
      const { exportClause: clause, moduleSpecifier: from } = statement;
      if (!clause) stars.push(from!);
      else if (ts.isNamespaceExport(clause)) {
        if (clause.name.text === name) return this.imported(from!, '', meaning, seen);
      } else {
        const element = clause.elements.find((candidate) => candidate.name.text === name);
        if (!element) continue;
        const original = (element.propertyName ?? element.name).text;
        if (from) return this.imported(from, original, meaning, seen);
        return this.lookUp(original, module, meaning, seen);
      }
    }
    if (name === 'default') return undefined;
    for (const from of stars) {
      const found = this.imported(from, name, meaning, seen);
      if (found.kind === 'dsl' ? this.isDslName(found.name) : found.kind === 'declared')
        return found;
    }
    return undefined;
  }

  private table(scope: ts.Node): Table | undefined {
    if (!this.tables.has(scope)) this.tables.set(scope, declarationsOf(scope));
    return this.tables.get(scope);
  }
}

function hasFlag(node: ts.Node, flag: ts.ModifierFlags): boolean {
  // Any node is accepted: one without modifiers has no flags.
  return (ts.getCombinedModifierFlags(node as ts.Declaration) & flag) !== 0;
}

function childDeclarations(scope: ts.Node): readonly (ts.Node | undefined)[] | undefined {
  if (ts.isBlock(scope) || ts.isSourceFile(scope) || ts.isModuleBlock(scope))
    return scope.statements;
  if (ts.isCaseBlock(scope)) return scope.clauses.flatMap((clause) => clause.statements);
  if (ts.isFunctionLike(scope)) return [...(scope.typeParameters ?? []), ...scope.parameters];
  if (ts.isForStatement(scope) || ts.isForOfStatement(scope) || ts.isForInStatement(scope))
    return [scope.initializer];
  if (ts.isCatchClause(scope)) return [scope.variableDeclaration];
  if (ts.isEnumDeclaration(scope)) return scope.members;
  if (ts.isMappedTypeNode(scope)) return [scope.typeParameter];
  if (ts.isInterfaceDeclaration(scope) || ts.isTypeAliasDeclaration(scope) || ts.isClassLike(scope))
    return scope.typeParameters;
  return undefined;
}

function declarationsOf(scope: ts.Node): Table | undefined {
  const children = childDeclarations(scope);
  if (!children) return undefined;
  const table: Table = { value: new Map(), type: new Map() };
  const add = (name: ts.Node | undefined, node: ts.Node, ...meanings: Meaning[]): void => {
    if (!name || !ts.isIdentifier(name)) return;
    for (const meaning of meanings)
      table[meaning].set(name.text, [...(table[meaning].get(name.text) ?? []), node]);
  };
  const visit = (node: ts.Node | undefined): void => {
    if (!node) return;
    if (ts.isVariableStatement(node)) visit(node.declarationList);
    else if (ts.isVariableDeclarationList(node)) node.declarations.forEach(visit);
    else if (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)) {
      if (ts.isIdentifier(node.name)) add(node.name, node, 'value');
      else node.name.elements.forEach(visit);
    } else if (ts.isFunctionDeclaration(node) || ts.isEnumMember(node))
      add(node.name, node, 'value');
    else if (ts.isModuleDeclaration(node)) add(node.name, node, 'value');
    else if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node))
      add(node.name, node, 'type');
    else if (ts.isTypeParameterDeclaration(node)) add(node.name, node, 'type');
    else if (ts.isImportDeclaration(node)) visit(node.importClause);
    else if (ts.isNamedImports(node)) node.elements.forEach(visit);
    else if (ts.isImportClause(node)) {
      add(node.name, node, 'value', 'type');
      visit(node.namedBindings);
    } else if (
      ts.isClassDeclaration(node) ||
      ts.isEnumDeclaration(node) ||
      ts.isImportSpecifier(node) ||
      ts.isNamespaceImport(node) ||
      ts.isImportEqualsDeclaration(node)
    )
      add(node.name, node, 'value', 'type');
  };
  children.forEach(visit);
  if (ts.isFunctionExpression(scope) && scope.name && !table.value.has(scope.name.text))
    add(scope.name, scope, 'value');
  if (ts.isSourceFile(scope) || ts.isFunctionLike(scope)) nestedVars(scope).forEach(visit);
  return table;
}

/** A `var` belongs to its whole function, wherever it is written. */
function nestedVars(scope: ts.Node): ts.Node[] {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isVariableDeclarationList(node)) {
      if (!(node.flags & ts.NodeFlags.BlockScoped)) found.push(node);
    } else if (!ts.isFunctionLike(node) && !ts.isExpression(node) && !ts.isModuleDeclaration(node))
      ts.forEachChild(node, visit);
  };
  ts.forEachChild(scope, visit);
  return found;
}
