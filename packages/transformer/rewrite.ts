/**
 * Writes compiled kernels into a module's text. Each is a literal at the top of the module, so that it
 * is made once, whatever loop or function uses it, and a bundler drops it if nothing does. Every line
 * keeps its number, for the tools that report on the result without a source map.
 */
import MagicString, { type SourceMap } from 'magic-string';
import ts from 'typescript';
import { quote } from '../compiler/backends/js/script.ts';
import type { CompiledModule, Data } from './compile-module.ts';

interface Rewritten {
  readonly code: string;
  map(): SourceMap;
}

/** Names the module's data, clear of any name in its text. */
export function nameData({ file, edits }: CompiledModule): Map<Data, string> {
  let prefix = '_tscompute';
  while (file.text.includes(prefix)) prefix += '_';
  const distinct = new Set(edits.map(({ data }) => data));
  return new Map(Array.from(distinct, (data, index) => [data, `${prefix}${index}`]));
}

/** Whether some output declares the first name that `nameData` gives. */
export function wasRewritten(output: string): boolean {
  return /\b_tscompute_*0 = /.test(output);
}

/** A rebuild keeps most kernels as they are, and each is tens of kilobytes of text. */
const literals = new WeakMap<Data, string>();

function literal(data: Data): string {
  let text = literals.get(data);
  if (text === undefined) literals.set(data, (text = writeLiteral(data)));
  return text;
}

function writeLiteral(data: Data): string {
  if (!(data instanceof Map)) return quote(data);
  // A computed key, since a plain `__proto__` would set the prototype.
  return `{${Array.from(data, ([name, member]) => `[${quote(name)}]:${literal(member)}`).join()}}`;
}

/** Where the declarations of a scope may go: after directives such as 'use strict'. */
function topOf(scope: ts.Node): number {
  const isDirective = (node: ts.Node): boolean =>
    ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression);
  const first = ts.forEachChild(scope, (child) =>
    ts.isStatement(child) && !isDirective(child) ? child : undefined,
  );
  return first!.getStart();
}

function declaration({ name, modifiers }: ts.FunctionDeclaration, value: string): string {
  const has = (kind: ts.SyntaxKind): boolean =>
    modifiers?.some((each) => each.kind === kind) ?? false;
  if (!name) return `export default ${value};`;
  const binding = `const ${name.text} = ${value};`;
  if (has(ts.SyntaxKind.DefaultKeyword)) return `${binding}export default ${name.text};`;
  return has(ts.SyntaxKind.ExportKeyword) ? `export ${binding}` : binding;
}

function startsStatement(node: ts.Node): boolean {
  return ts.findAncestor(node, ts.isStatement)?.pos === node.pos;
}

/** `source` names the module in the source map. */
export function rewrite(module: CompiledModule, source: string): Rewritten {
  const { file, edits } = module;
  const text = new MagicString(file.text);
  const names = nameData(module);
  const constants = Array.from(names, ([data, name]) => `const ${name} = ${literal(data)};`);
  text.appendLeft(topOf(file), constants.join(''));

  for (const { node, data } of edits) {
    const name = names.get(data)!;
    const lineEnds = node.getText().replace(/[^\r\n\u2028\u2029]+/g, '');
    const replace = (content: string): unknown => text.update(node.getStart(), node.end, content);
    if (ts.isFunctionDeclaration(node)) {
      // A function can be used before its declaration, and so can what takes its place.
      text.appendLeft(topOf(node.parent), declaration(node, name));
      replace(`;${lineEnds}`);
    } else {
      // A parenthesis would continue a previous statement that has no semicolon.
      replace(startsStatement(node) ? `${lineEnds}${name}` : `(${lineEnds}${name})`);
    }
  }
  const map = (): SourceMap =>
    text.generateMap({ source, includeContent: true, hires: 'boundary' });
  return { code: text.toString(), map };
}

export function withInlineMap({ code, map }: Rewritten): string {
  return `${code}\n//# sourceMappingURL=${map().toUrl()}\n`;
}
