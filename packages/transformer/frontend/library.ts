/** Compiles the routines that are written in the kernel language, as they are asked for. */
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { read } from '../../compiler/ir/expressions.ts';
import type { Routine } from '../../compiler/ir/nodes.ts';
import { valueType, type ValueKind } from '../../compiler/ir/types.ts';
import type { Library } from '../../compiler/options.ts';
import { libraryFolder } from '../package-paths.ts';
import { callValue } from './calls/calls.ts';
import { hoistEscaped } from './scoping.ts';
import { settle } from './settle.ts';
import { functionOf } from './source/annotations.ts';
import { Project } from './source/project.ts';
import { asNumber, typed } from './values/numbers.ts';
import { numeric } from './values/value.ts';

class SourceLibrary implements Library {
  private readonly routines = new Map<string, Routine>();
  private readonly parsed = new Map<string, ts.SourceFile>();
  private loaded?: Map<string, string>;
  private readonly project = new Project((specifier) => {
    const path = join(dirname(specifier.getSourceFile().fileName), specifier.text);
    return this.texts().has(path) ? this.parse(path) : 'dsl';
  }, libraryFolder);

  routine(name: string, kinds: readonly ValueKind[]): Routine {
    const key = [name, ...kinds].join(' ');
    let routine = this.routines.get(key);
    if (!routine) this.routines.set(key, (routine = this.compile(name, kinds)));
    return routine;
  }

  private texts(): Map<string, string> {
    return (this.loaded ??= new Map(
      readdirSync(libraryFolder, { recursive: true, encoding: 'utf8' })
        .filter((path) => path.endsWith('.ts'))
        .sort()
        .map((path) => [
          join(libraryFolder, path),
          readFileSync(join(libraryFolder, path), 'utf8'),
        ]),
    ));
  }

  private parse(path: string): ts.SourceFile {
    let file = this.parsed.get(path);
    const options = {
      languageVersion: ts.ScriptTarget.Latest,
      jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    };
    if (!file)
      this.parsed.set(
        path,
        (file = ts.createSourceFile(path, this.texts().get(path)!, options, true)),
      );
    return file;
  }

  private find(name: string): ReturnType<typeof functionOf> {
    const declaration = new RegExp(`^export (function|const) ${name}\\b`, 'm');
    const path = [...this.texts()].find(([, text]) => declaration.test(text))?.[0];
    const { names } = this.project;
    return path === undefined
      ? undefined
      : functionOf(
          names,
          names.member({ kind: 'declared', nodes: [this.parse(path)] }, name, 'value'),
        );
  }

  private compile(name: string, kinds: readonly ValueKind[]): Routine {
    const node = this.find(name + kinds[0]!.toUpperCase()) ?? this.find(name);
    if (!node) throw new Error(`The library has no routine '${name}' for ${kinds.join(', ')}.`);
    const { result, diagnostics } = settle(
      this.project,
      { node, checked: false },
      (cx): Routine => {
        const params = kinds.map((kind, at) => ({
          name: node.parameters[at]?.name.getText() ?? 'x',
          type: valueType(kind),
        }));
        const args = params.map((param) => numeric(param.type.scalar, read(param)));
        const value = typed(cx, asNumber(cx, callValue(cx, { kind: 'closure', node }, args)));
        const answer = cx.builder.declare(name, value.components[0]!);
        return { params, body: hoistEscaped(cx.builder.statements, params), result: read(answer) };
      },
    );
    if (result) return result;
    const lines = diagnostics
      .flatMap((diagnostic) => [diagnostic, ...diagnostic.notes])
      .map(({ span, message }) => `${span.file}:${span.line}:${span.column}: ${message}`);
    throw new Error(`The library's '${name}' does not compile:\n${lines.join('\n')}`);
  }
}

let library: Library | undefined;

/** The same library for the whole process, since its source never changes. */
export function createLibrary(): Library {
  return (library ??= new SourceLibrary());
}
