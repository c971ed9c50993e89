/** The language cases, each with one kernel left and a few pieces of its syntax replaced. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { packageFolder } from '../../packages/transformer/package-paths.ts';
import { seeded } from '../support/case.ts';

const FOLDER = join(packageFolder, 'test/language');
const CASES =
  'arrays bigints float-operators functions integer-operators reporting statements structs vector-operators';

const STRANGE = [
  ...'undefined null NaN -0 1e40 -1 0 5n true "a" [] ({}) [[]] Math globalId this (()=>1) /a/ out'.split(
    ' ',
  ),
  ...'[1,2][globalId.x] `${globalId.x}` (globalId.x?[1]:{a:1}) (globalId.x?1:undefined) (globalId.x>>>0)'.split(
    ' ',
  ),
  'new Float32Array(2)',
];

const read = (name: string) => readFileSync(join(FOLDER, name), 'utf8');

function nodesOf(root: ts.Node, test: (node: ts.Node) => boolean): ts.Node[] {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node) => {
    if (test(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(root, visit);
  return found;
}

function isValue(node: ts.Node) {
  return (
    ts.isExpression(node) &&
    (node.parent as ts.NamedDeclaration).name !== node &&
    !ts.isTypeNode(node.parent)
  );
}

export function* mutants(seed: number, count: number): Generator<Record<string, string>> {
  const next = seeded(seed);
  const pick = <T>(items: readonly T[]) => items[Math.floor(next() * items.length)]!;
  const imported = readdirSync(join(FOLDER, 'imported')).map((name) => [
    `imported/${name}`,
    read(`imported/${name}`),
  ]);
  const parse = (text: string) =>
    ts.createSourceFile('main.ts', text, ts.ScriptTarget.Latest, true);
  const kernels = CASES.split(' ').flatMap((name) =>
    parse(read(`${name}.ts`)).statements.filter((node) => node.getFullText().includes('@kernel')),
  );
  for (let made = 0; made < count; made++) {
    const kernel = pick(kernels);
    const isStatement = (node: ts.Node) => ts.isStatement(node) && !ts.isBlock(node);
    const isOperator = (node: ts.Node) =>
      ts.isBinaryExpression(node.parent) && node.parent.operatorToken === node;
    const kind = pick([isValue, isValue, isValue, isStatement, isOperator, ts.isTypeNode]);
    const nodes = nodesOf(kernel, kind);
    const target = pick(nodes);
    let replacement = pick(nodes).getText();
    if (kind === isValue) replacement = `(${next() < 0.4 ? pick(STRANGE) : replacement})`;
    const { text } = kernel.getSourceFile();
    const unmarked = (part: string) => part.replaceAll('@kernel', '');
    const own =
      text.slice(kernel.pos, target.getStart()) + replacement + text.slice(target.end, kernel.end);
    const main = unmarked(text.slice(0, kernel.pos)) + own + unmarked(text.slice(kernel.end));
    yield { 'main.ts': main, ...Object.fromEntries(imported) };
  }
}
