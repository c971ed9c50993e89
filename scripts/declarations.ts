/**
 * Writes the package's types. There is one tree of them, in CommonJS form, since both kinds of module
 * can import that: a type is then the same type however it was reached.
 */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { packageFolder } from '../packages/transformer/package-paths.ts';
import { ENTRIES, type Entry } from './entries.ts';

const RELATIVE_IMPORT = /((?:from |import\()["']\.[^"']*)\.ts(["'])/g;
/** So that an app with an older `lib` need not add it. */
const DISPOSABLE = '/// <reference lib="esnext.disposable" />\n';

/** Only the files that the entries' declarations import are written, so no internals ship. */
function writeTree(folder: string): void {
  const { config } = ts.readConfigFile(join(packageFolder, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, packageFolder);
  const pending = new Set(ENTRIES.map(({ source }) => join(packageFolder, source)));
  const program = ts.createProgram([...pending], {
    ...options,
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
  });
  for (const source of pending) {
    const { diagnostics } = program.emit(program.getSourceFile(source), (_name, text) => {
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith('.')) pending.add(resolve(dirname(source), fileName));
      }
      const path = join(folder, relative(join(packageFolder, 'packages'), source));
      const library = /Disposable|Symbol\.(?:asyncD|d)ispose/.test(text) ? DISPOSABLE : '';
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(
        path.replace(/\.ts$/, '.d.cts'),
        library + text.replace(RELATIVE_IMPORT, '$1.cjs$2'),
      );
    });
    if (diagnostics.length > 0)
      throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  }
}

function entryDeclarations({ source, plugin }: Entry): { esm: string; commonjs: string } {
  const path = `'${source.replace(/^packages/, './types').replace(/\.ts$/, '.cjs')}'`;
  const all = `export * from ${path};\n`;
  if (!plugin) return { esm: all, commonjs: all };
  const imported = `import types = require(${path});\n`;
  const aliases = plugin.types.map((name) => `type ${name} = types.${name};`).join(' ');
  return {
    esm: `${imported}${all}declare const tscompute: typeof types.default;\nexport default tscompute;\n`,
    commonjs: `${imported}declare const tscompute: typeof types.default & { default: typeof types.default };
declare namespace tscompute { ${aliases} }
export = tscompute;\n`,
  };
}

export function writeDeclarations(dist: string): void {
  writeTree(join(dist, 'types'));
  for (const entry of ENTRIES) {
    const { esm, commonjs } = entryDeclarations(entry);
    writeFileSync(join(dist, `${entry.name}.d.ts`), esm);
    writeFileSync(join(dist, `${entry.name}.d.cts`), commonjs);
  }
}
