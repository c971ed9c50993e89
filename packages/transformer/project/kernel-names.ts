/**
 * The names in one file that may stand for a kernel, a template or `layoutOf`. It goes by spelling
 * and ignores scopes, so it can only find too many, which costs time and changes no result.
 */
import ts from 'typescript';

export const LAYOUT = 'layoutOf';
export const DEFAULT = 'default';

interface Index {
  /** What is marked `@kernel`. */
  readonly marked: readonly string[];
  /** For each name, the others that the file gives to the same thing. */
  readonly aliases: ReadonlyMap<string, readonly string[]>;
}

const indexes = new WeakMap<ts.SourceFile, Index>();

/** The nearest node around `node` that does more than pass its value on or select a member. */
function userOf({ parent }: ts.Node): ts.Node {
  const passesOn =
    ts.isPropertyAccessExpression(parent) ||
    ts.isParenthesizedExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    ts.isSatisfiesExpression(parent) ||
    ts.isNonNullExpression(parent) ||
    ts.isQualifiedName(parent);
  return passesOn ? userOf(parent) : parent;
}

function namesGivenBy(node: ts.Node): string[] {
  if (ts.isExportAssignment(node)) return [DEFAULT];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(namesGivenBy);
  if (
    ts.isFunctionDeclaration(node) &&
    ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Default
  ) {
    return node.name ? [DEFAULT, node.name.text] : [DEFAULT];
  }
  const isNaming =
    ts.isFunctionDeclaration(node) ||
    ts.isVariableDeclaration(node) ||
    ts.isBindingElement(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isImportSpecifier(node) ||
    ts.isExportSpecifier(node) ||
    ts.isImportEqualsDeclaration(node);
  return isNaming && node.name && 'text' in node.name ? [node.name.text] : [];
}

function index(file: ts.SourceFile): Index {
  const marked: string[] = [];
  const aliases = new Map<string, string[]>();
  const marks = Array.from(file.text.matchAll(/@kernel/g), (match) => match.index).reverse();

  function link(name: string, others: readonly string[]): void {
    for (const other of others) {
      if (!aliases.get(name)?.push(other)) aliases.set(name, [other]);
    }
  }

  const pending: ts.Node[] = [...file.statements].reverse();
  for (let node = pending.pop(); node; node = pending.pop()) {
    // Nodes come in source order, so the first one after a mark is the outermost that it can belong to.
    while (marks.length > 0 && marks.at(-1)! < node.getStart(file)) {
      if (marks.pop()! >= node.pos)
        marked.push(...namesGivenBy(node), ...namesGivenBy(userOf(node)));
    }
    if (ts.isIdentifier(node) || ts.isStringLiteral(node))
      link(node.text, namesGivenBy(userOf(node)));
    else if (ts.isImportClause(node) && node.name) link(DEFAULT, [node.name.text]);
    const children: ts.Node[] = [];
    ts.forEachChild(node, (child) => void children.push(child));
    while (children.length > 0) pending.push(children.pop()!);
  }
  return { marked, aliases };
}

/** `imported` holds the names that the file's imports offer. */
export function kernelNamesIn(file: ts.SourceFile, imported: readonly string[]): Set<string> {
  if (!indexes.has(file)) indexes.set(file, index(file));
  const { marked, aliases } = indexes.get(file)!;
  const names = new Set([
    ...marked,
    // Another module's default export has only the name that its import gives it.
    ...imported.flatMap((name) => (name === DEFAULT ? (aliases.get(name) ?? []) : name)),
    ...(file.text.includes(LAYOUT) ? [LAYOUT] : []),
  ]);
  for (const name of names) {
    if (name !== DEFAULT) for (const alias of aliases.get(name) ?? []) names.add(alias);
  }
  return names;
}
