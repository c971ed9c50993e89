/** What each scope declares, and what each module exports. */
import ts from 'typescript';
import type { Binding } from './nodes.ts';

export type Meaning = 'value' | 'type';
export type Table = Record<Meaning, Map<string, ts.Node[]>>;

const { SyntaxKind } = ts;

type Children<N> = (node: N) => readonly (ts.Node | undefined)[];

/** Entries of a table, for the kinds that a type of node has. */
function on<N extends ts.Node>(
  children: Children<N>,
  ...kinds: N['kind'][]
): [ts.SyntaxKind, Children<ts.Node>][] {
  // The table gives a function only nodes of its own kinds.
  return kinds.map((kind) => [kind, children as Children<ts.Node>]);
}

/** For each kind of scope, the children that may declare names. */
const SCOPES = new Map([
  ...on<ts.Block | ts.ModuleBlock>(
    (node) => node.statements,
    SyntaxKind.Block,
    SyntaxKind.ModuleBlock,
  ),
  ...on<ts.SourceFile>((node) => [...node.statements, ...nestedVars(node)], SyntaxKind.SourceFile),
  ...on<ts.CaseBlock>(
    (node) => node.clauses.flatMap((clause) => clause.statements),
    SyntaxKind.CaseBlock,
  ),
  ...on<ts.SignatureDeclaration>(
    (node) => [...(node.typeParameters ?? []), ...node.parameters, ...nestedVars(node)],
    SyntaxKind.FunctionDeclaration,
    SyntaxKind.FunctionExpression,
    SyntaxKind.ArrowFunction,
    SyntaxKind.MethodDeclaration,
    SyntaxKind.Constructor,
    SyntaxKind.GetAccessor,
    SyntaxKind.SetAccessor,
    SyntaxKind.FunctionType,
  ),
  ...on<ts.ForStatement | ts.ForInOrOfStatement>(
    (node) => [node.initializer],
    SyntaxKind.ForStatement,
    SyntaxKind.ForOfStatement,
    SyntaxKind.ForInStatement,
  ),
  ...on<ts.CatchClause>((node) => [node.variableDeclaration], SyntaxKind.CatchClause),
  ...on<ts.EnumDeclaration>((node) => node.members, SyntaxKind.EnumDeclaration),
  ...on<ts.MappedTypeNode>((node) => [node.typeParameter], SyntaxKind.MappedType),
  ...on<ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassLikeDeclaration>(
    (node) => node.typeParameters ?? [],
    SyntaxKind.InterfaceDeclaration,
    SyntaxKind.TypeAliasDeclaration,
    SyntaxKind.ClassDeclaration,
    SyntaxKind.ClassExpression,
  ),
]);

/** Syntax with more declarations inside it. */
const GROUPS = new Map([
  ...on<ts.VariableStatement>((node) => [node.declarationList], SyntaxKind.VariableStatement),
  ...on<ts.VariableDeclarationList>(
    (node) => node.declarations,
    SyntaxKind.VariableDeclarationList,
  ),
  ...on<Binding>(
    ({ name }) => (ts.isIdentifier(name) ? [] : name.elements),
    SyntaxKind.VariableDeclaration,
    SyntaxKind.Parameter,
    SyntaxKind.BindingElement,
  ),
  ...on<ts.ImportDeclaration>((node) => [node.importClause], SyntaxKind.ImportDeclaration),
  ...on<ts.ImportClause>((node) => [node.namedBindings], SyntaxKind.ImportClause),
  ...on<ts.NamedImports>((node) => node.elements, SyntaxKind.NamedImports),
]);

const BOTH = [
  SyntaxKind.ClassDeclaration,
  SyntaxKind.EnumDeclaration,
  SyntaxKind.ImportClause,
  SyntaxKind.ImportSpecifier,
  SyntaxKind.NamespaceImport,
  SyntaxKind.ImportEqualsDeclaration,
];
const VALUES = new Set([
  ...BOTH,
  SyntaxKind.VariableDeclaration,
  SyntaxKind.Parameter,
  SyntaxKind.BindingElement,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.EnumMember,
  SyntaxKind.ModuleDeclaration,
]);
const TYPES = new Set([
  ...BOTH,
  SyntaxKind.InterfaceDeclaration,
  SyntaxKind.TypeAliasDeclaration,
  SyntaxKind.TypeParameter,
]);

export function isScope({ kind }: ts.Node): boolean {
  return SCOPES.has(kind);
}

export function declarationsOf(scope: ts.Node): Table {
  const table: Table = { value: new Map(), type: new Map() };
  const add = (names: Table[Meaning], node: ts.Node & { readonly name?: ts.Node }): void => {
    const { name } = node;
    if (name && ts.isIdentifier(name) && !names.get(name.text)?.push(node))
      names.set(name.text, [node]);
  };
  const visit = (node: ts.Node | undefined): void => {
    if (!node) return;
    if (VALUES.has(node.kind)) add(table.value, node);
    if (TYPES.has(node.kind)) add(table.type, node);
    GROUPS.get(node.kind)?.(node).forEach(visit);
  };
  SCOPES.get(scope.kind)!(scope).forEach(visit);
  if (ts.isFunctionExpression(scope) && scope.name && !table.value.has(scope.name.text))
    add(table.value, scope);
  return table;
}

/** A `var` belongs to its whole function, wherever it is written. */
function nestedVars(scope: ts.Node): ts.Node[] {
  const found: ts.Node[] = [];
  if (!scope.getFullText().includes('var')) return found;
  const visit = (node: ts.Node): void => {
    if (ts.isVariableDeclarationList(node)) {
      if (!(node.flags & ts.NodeFlags.BlockScoped)) found.push(node);
    } else if (!ts.isFunctionLike(node) && !ts.isExpression(node) && !ts.isModuleDeclaration(node))
      ts.forEachChild(node, visit);
  };
  ts.forEachChild(scope, visit);
  return found;
}

export function hasFlag(node: ts.Node, flag: ts.ModifierFlags): boolean {
  // Any node is accepted: one without modifiers has no flags.
  return (ts.getCombinedModifierFlags(node as ts.Declaration) & flag) !== 0;
}

/** The exports of a module, but for declarations that are marked `export` under their own name. */
export interface Exports {
  readonly named: ReadonlyMap<string, ts.Node>;
  /** The specifiers of `export *`. */
  readonly stars: readonly ts.Expression[];
}

export function exportsOf({ statements }: ts.SourceFile | ts.ModuleBlock): Exports {
  const named = new Map<string, ts.Node>();
  const stars: ts.Expression[] = [];
  for (const statement of statements) {
    // Of a function's overloads, the last has the body.
    if (ts.isExportAssignment(statement) || hasFlag(statement, ts.ModifierFlags.Default))
      named.set('default', statement);
    if (!ts.isExportDeclaration(statement)) continue;
    const { exportClause: clause, moduleSpecifier: from } = statement;
    if (!clause) stars.push(from!);
    else
      for (const node of ts.isNamespaceExport(clause) ? [clause] : clause.elements)
        named.set(node.name.text, node);
  }
  return { named, stars };
}
