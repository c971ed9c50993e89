/** Finds the expressions that name a declaration, in every file of the program that can. */
import ts from 'typescript';
import type { ModuleHost } from '../analysis.ts';
import { hasFlag } from './declarations.ts';
import type { Entity, Names } from './names.ts';
import { unwrap, walk } from './nodes.ts';

const DEFAULT = 'default';
/** Passes names on without spelling them. */
const STAR = /\*\s*(?:as|from)\b/;
const LONGEST_ALIAS_CHAIN = 8;

/** The name by which other files import a declaration, if a modifier exports it. */
function exportedName(declaration: ts.Node, name: string): string | undefined {
  if (ts.isExportAssignment(declaration) || ts.isExpressionStatement(declaration)) return DEFAULT;
  if (!hasFlag(declaration, ts.ModifierFlags.Export)) return undefined;
  return hasFlag(declaration, ts.ModifierFlags.Default) ? DEFAULT : name;
}

function passesOn({ statements }: ts.SourceFile): boolean {
  return statements.some((node) => ts.isExportDeclaration(node) || ts.isExportAssignment(node));
}

/** What `this` stands for. */
export function classOrObjectOf(node: ts.Node): ts.Node | undefined {
  const member = ts.findAncestor(
    node,
    (outer) =>
      (ts.isFunctionLike(outer) && !ts.isArrowFunction(outer)) || ts.isPropertyDeclaration(outer),
  );
  const holder = member && ts.isFunctionExpression(member) ? member.parent : member;
  const owner = holder?.parent;
  return owner && (ts.isClassLike(owner) || ts.isObjectLiteralExpression(owner))
    ? owner
    : undefined;
}

interface Index {
  readonly identifiers: Map<string, ts.Identifier[]>;
  readonly selves: Map<ts.Node | undefined, ts.Node[]>;
}

function append<K, T>(lists: Map<K, T[]>, key: K, item: T): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

export class Uses {
  private readonly indexes = new Map<ts.SourceFile, Index>();
  private readonly meanings = new Map<ts.Identifier[], Map<ts.Node, ts.Node[]>>();
  private readonly found = new Map<ts.Node, ts.Node[]>();

  constructor(
    private readonly names: Names,
    private readonly importersOf: NonNullable<ModuleHost['importersOf']>,
  ) {}

  /** Each is an expression, or an element of a pattern that takes a module apart. */
  of(declaration: ts.Node): readonly ts.Node[] {
    let uses = this.found.get(declaration);
    if (!uses) this.found.set(declaration, (uses = this.search(declaration)));
    return uses;
  }

  /** Each `this` that stands for a class or an object literal. */
  ofThis(owner: ts.Node): readonly ts.Node[] {
    return this.indexOf(owner.getSourceFile()).selves.get(owner) ?? [];
  }

  hasSearched(file: ts.SourceFile): boolean {
    return this.indexes.has(file);
  }

  private search(declaration: ts.Node): ts.Node[] {
    const home = declaration.getSourceFile();
    // Any node is accepted: one without a name gives none.
    const own = ts.getNameOfDeclaration(declaration as ts.Declaration);
    const name = own && ts.isIdentifier(own) ? own.text : DEFAULT;
    const uses: ts.Node[] = [];
    const read = new Set<string>();
    const offered = new Set<string>();
    const offer = (file: ts.SourceFile, text: string): void => {
      if (offered.size === offered.add(`${text} ${file.fileName}`).size) return;
      const mentions = (source: string): boolean =>
        text === DEFAULT || source.includes(text) || STAR.test(source);
      for (const importer of this.importersOf(file, mentions)) {
        look(importer, text);
        if (passesOn(importer)) offer(importer, text);
      }
    };
    const look = (file: ts.SourceFile, text: string): void => {
      if (read.size === read.add(`${text} ${file.fileName}`).size) return;
      for (const use of this.spelt(file, text)?.get(declaration) ?? []) {
        const { parent } = use;
        if (ts.isImportSpecifier(parent) || ts.isImportClause(parent))
          look(file, parent.name!.text);
        else if (ts.isExportSpecifier(parent)) offer(file, parent.name.text);
        else if (ts.isExportAssignment(parent)) offer(file, DEFAULT);
        else if (parent !== declaration) uses.push(use);
      }
    };
    look(home, name);
    const exported = exportedName(declaration, name);
    if (exported) offer(home, exported);
    return uses;
  }

  /** What the names with one spelling in a file refer to, by declaration. */
  private spelt(file: ts.SourceFile, text: string): Map<ts.Node, ts.Node[]> | undefined {
    const identifiers = this.indexOf(file).identifiers.get(text);
    if (!identifiers || this.meanings.has(identifiers))
      return identifiers && this.meanings.get(identifiers);
    const meanings = new Map<ts.Node, ts.Node[]>();
    for (const identifier of identifiers) {
      const [use, entity] = this.resolve(identifier);
      if (entity?.kind === 'declared') append(meanings, entity.nodes[0]!, use);
    }
    this.meanings.set(identifiers, meanings);
    return meanings;
  }

  private resolve(name: ts.Identifier): [use: ts.Node, entity: Entity | undefined] {
    const { parent } = name;
    const memberOf = (owner: ts.Expression | undefined, key: string): Entity | undefined => {
      const module = owner && this.moduleOf(owner);
      return module && this.names.member(module, key, 'value');
    };
    if (ts.isPropertyAccessExpression(parent) && parent.name === name)
      return [parent, memberOf(parent.expression, name.text)];
    if (ts.isImportSpecifier(parent)) return [name, this.names.value(parent.name)];
    if (ts.isExportSpecifier(parent) && parent.parent.parent.moduleSpecifier)
      return [name, memberOf(parent.parent.parent.moduleSpecifier, name.text)];
    if (ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === name) {
      const entity = memberOf(parent.parent.parent.initializer, name.text);
      if (entity) return [parent, entity];
    }
    return [name, this.names.value(name)];
  }

  /** The module or namespace that a name, a specifier, `import()` or `require()` stands for. */
  private moduleOf(expression: ts.Expression, depth = 0): Entity | undefined {
    const node = unwrap(expression);
    if (ts.isAwaitExpression(node)) return this.moduleOf(node.expression, depth);
    if (ts.isExportDeclaration(node.parent)) return this.names.module(node);
    if (ts.isCallExpression(node)) {
      const isImport = /^(?:import|require)$/.test(node.expression.getText());
      return isImport && node.arguments[0] ? this.names.module(node.arguments[0]) : undefined;
    }
    const entity = this.names.path(node, 'value');
    const declaration = entity?.kind === 'declared' ? entity.nodes[0]! : undefined;
    const value = declaration && ts.isVariableDeclaration(declaration) && declaration.initializer;
    return value && depth < LONGEST_ALIAS_CHAIN ? this.moduleOf(value, depth + 1) : entity;
  }

  private indexOf(file: ts.SourceFile): Index {
    const known = this.indexes.get(file);
    if (known) return known;
    const index: Index = { identifiers: new Map(), selves: new Map() };
    walk(file, (node) => {
      if (ts.isIdentifier(node)) append(index.identifiers, node.text, node);
      else if (ts.isImportClause(node) && node.name) append(index.identifiers, DEFAULT, node.name);
      else if (node.kind === ts.SyntaxKind.ThisKeyword)
        append(index.selves, classOrObjectOf(node), node);
      return !ts.isTypeNode(node);
    });
    this.indexes.set(file, index);
    return index;
  }
}
