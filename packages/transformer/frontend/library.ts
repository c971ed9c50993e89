/** Compiles the routines that are written in the kernel language, as they are asked for. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { BUILTINS } from '../../compiler/builtins/table.ts';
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
import { loadRoutine, STORED_ROUTINES, storeRoutine } from './stored-routines.ts';
import { asNumber, kindOf, typed } from './values/numbers.ts';
import { numeric } from './values/value.ts';

function keyOf(name: string, kinds: readonly ValueKind[]): string {
  return [name, ...kinds].join(' ');
}

class SourceLibrary implements Library {
  private readonly parsed = new Map<string, ts.SourceFile>();
  private loaded?: Map<string, string>;
  private readonly project = new Project((specifier) => {
    const path = join(dirname(specifier.getSourceFile().fileName), specifier.text);
    return this.texts().has(path) ? this.parse(path) : 'dsl';
  }, libraryFolder);

  /** The routine for one kind has that in its name, as `sinF32` has. */
  source(name: string, kind: ValueKind): ReturnType<typeof functionOf> {
    return this.find(name + kind.toUpperCase()) ?? this.find(name);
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

  routine(name: string, kinds: readonly ValueKind[]): Routine {
    const node = this.source(name, kinds[0]!);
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

/** Prefers the routines that the package was built with. */
function withStored(sources: Library): Library {
  const routines = new Map<string, Routine>();
  const path = new URL(STORED_ROUTINES, import.meta.url);
  let stored: Buffer | undefined;
  return {
    routine(name, kinds) {
      const key = keyOf(name, kinds);
      stored ??= existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
      const routine = routines.get(key) ?? loadRoutine(stored, key) ?? sources.routine(name, kinds);
      routines.set(key, routine);
      return routine;
    },
  };
}

let library: Library | undefined;

/** The same library for the whole process, since its source never changes. */
export function createLibrary(): Library {
  return (library ??= withStored(new SourceLibrary()));
}

/** Each routine that a target may ask for in place of a built-in. */
function libraryCalls(sources: SourceLibrary): (readonly [name: string, kinds: ValueKind[]])[] {
  return [...BUILTINS.values()].flatMap(({ name, params, types, lower, onVectors }) =>
    [...new Set(lower ? [] : types.map(kindOf))].flatMap((kind) => {
      const kinds = params.map(({ role }) => (role === 'int' ? 'i32' : kind));
      return [...new Set([name, onVectors?.[kind]])].flatMap((each) =>
        each && sources.source(each, kind) ? [[each, kinds] as const] : [],
      );
    }),
  );
}

/** The text of `STORED_ROUTINES`. */
export function storeLibrary(): string {
  const sources = new SourceLibrary();
  return libraryCalls(sources)
    .map(([name, kinds]) => storeRoutine(keyOf(name, kinds), sources.routine(name, kinds)))
    .join('');
}
