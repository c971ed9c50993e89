/** Damages the kernels of the language tests at random. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import * as dsl from '../../../packages/dsl/index.ts';
import { packageFolder } from '../../../packages/transformer/package-paths.ts';
import { Random } from '../random.ts';
import { EXPRESSIONS, OPERATORS, STATEMENTS, TYPES } from './snippets.ts';

const FOLDER = join(packageFolder, 'test/language');
const MARK = '@kernel';

export interface Mutant {
  readonly path: string;
  readonly text: string;
  readonly edits: readonly string[];
}

export function parse(path: string, text: string): ts.SourceFile {
  return ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
}

function descendants(root: ts.Node): ts.Node[] {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node): void => void (found.push(node), ts.forEachChild(node, visit));
  visit(root);
  return found;
}

const namesIn = (node: ts.Node): string[] =>
  descendants(node).flatMap((each) => (ts.isIdentifier(each) ? each.text : []));

function declaredBy(statement: ts.Statement): string[] {
  if (ts.isImportDeclaration(statement)) return namesIn(statement);
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => namesIn(name));
  const { name } = statement as ts.DeclarationStatement;
  return name ? [name.text] : [];
}

/** One kernel and the declarations that it reaches, with all of the DSL in scope. */
function isolate(file: ts.SourceFile, kernel: ts.Statement): string {
  const isDsl = (each: ts.Statement): boolean => /^import[^]*'tscompute\/dsl'/.test(each.getText());
  const isUse = (node: ts.Node): boolean =>
    (ts.isCallExpression(node) || ts.isExpressionWithTypeArguments(node)) &&
    declaredBy(kernel).includes(node.expression.getText());
  // A template is compiled only where it is used.
  const uses = descendants(file).filter(isUse).slice(0, 1);
  const kept = new Set<ts.Node>([kernel, ...uses]);
  for (const statement of kept) {
    const used = new Set(namesIn(statement));
    for (const other of file.statements)
      if (!isDsl(other) && declaredBy(other).some((name) => used.has(name))) kept.add(other);
  }
  const statements = file.statements.filter((each) => kept.has(each));
  const taken = new Set(statements.flatMap(declaredBy));
  const imported = file.statements.filter(isDsl).flatMap(declaredBy);
  const names = new Set([...Object.keys(dsl), ...imported, 'Global', 'Local', 'Constant']);
  const text = [...statements, ...uses].map((each) => each.getFullText());
  const free = [...names.add('FixedArray').add('Image2D')].filter((name) => !taken.has(name));
  return `${text.join('\n')}\nimport { ${free.join(', ')} } from 'tscompute/dsl';\n`;
}

let originals: Mutant[] | undefined;

function loadOriginals(): Mutant[] {
  // The tests of built-ins are large and alike.
  const names = readdirSync(FOLDER).filter((name) => /^(?!builtins).*\.ts$/.test(name));
  return names.sort().flatMap((name) => {
    const path = join(FOLDER, name);
    const file = parse(path, readFileSync(path, 'utf8'));
    return file.statements
      .filter((statement) => statement.getFullText().includes(MARK))
      .map((kernel) => ({ path, text: isolate(file, kernel), edits: [] }));
  });
}

function isValue(node: ts.Node): boolean {
  const isName = (node.parent as ts.NamedDeclaration).name === node;
  return ts.isExpression(node) && !isName && !ts.findAncestor(node, ts.isTypeNode);
}

function edit(random: Random, mutant: Mutant): Mutant {
  const { statements } = parse(mutant.path, mutant.text);
  const nodes = statements.filter((each) => !ts.isImportDeclaration(each)).flatMap(descendants);
  const values = nodes.filter(isValue);
  const inBlocks = nodes.filter((node) => ts.isBlock(node.parent));
  const operators = nodes.filter(ts.isBinaryExpression).map((node) => node.operatorToken);
  const types = nodes.filter(ts.isTypeNode);

  // What comes shortly before a node is likely to be in scope there.
  const near = (node: ts.Node): string => {
    const earlier = values.filter((each) => each.end <= node.end).slice(-25);
    const text = random.pick(earlier.length > 0 ? earlier : [node]).getText();
    return /^[\w.[\]!]+$/.test(text) ? text : `(${text})`;
  };
  const filled = (snippet: string, node: ts.Node): string =>
    snippet.replace(/TYPE/g, () => random.pick(TYPES)).replace(/#/g, () => near(node));
  const replacing = (weight: number, among: ts.Node[], make: (node: ts.Node) => string) =>
    [among.length > 0 && weight, () => ({ node: random.pick(among), make })] as const;
  const { node, make } = random.weighted([
    replacing(8, values, (old) => `(${filled(random.pick(EXPRESSIONS), old)})`),
    replacing(3, values, near),
    replacing(4, inBlocks, (old) => `${old.getText()} ${filled(random.pick(STATEMENTS), old)}`),
    replacing(1, inBlocks, () => random.pick(['', random.pick(inBlocks).getText()])),
    replacing(
      1,
      inBlocks,
      (old) => `${random.pick(['if', 'while'])} (${near(old)}) { ${old.getText()} }`,
    ),
    replacing(2, operators, () => random.pick(OPERATORS)),
    replacing(2, types, () => random.pick(TYPES)),
    replacing(0.3, nodes, (old) => old.getText().slice(0, random.below(old.getWidth()))),
  ]);
  const replacement = make(node);
  return {
    path: mutant.path,
    text: mutant.text.slice(0, node.getStart()) + replacement + mutant.text.slice(node.end),
    edits: [...mutant.edits, `${node.getText().slice(0, 80)}  →  ${replacement.slice(0, 300)}`],
  };
}

export function randomMutant(seed: number): Mutant {
  const random = new Random(seed);
  const once = edit(random, random.pick((originals ??= loadOriginals())));
  return random.chance(0.2) ? edit(random, once) : once;
}
