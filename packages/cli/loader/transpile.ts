/** Turns one TypeScript file into JavaScript for Node. Loaded only when the cache cannot answer. */
import { isBuiltin } from 'node:module';
import { basename, dirname } from 'node:path';
import { buildSync, formatMessagesSync, type BuildFailure, type Message } from 'esbuild';
import { Build, type Place } from '../../transformer/build.ts';
import type { CompiledModule } from '../../transformer/compile-module.ts';
import { hasErrors } from '../../transformer/diagnostic.ts';
import { buildFailure, formatDiagnostics } from '../../transformer/messages.ts';
import { DECLARATION_FILE, forwardSlashes } from '../../transformer/project/source-text.ts';
import { rewrite, withInlineMap } from '../../transformer/rewrite.ts';
import { digest } from './digests.ts';

export type Format = 'module' | 'commonjs';

/** Where TypeScript leads an import that is not relative. */
export interface NamedImport {
  readonly specifier: string;
  readonly path: string;
  /** An alias comes before Node's own search. Any other serves only where that fails. */
  readonly isAlias: boolean;
}

export interface Transpiled {
  /** `module` even if `commonjs` was asked for, when the file uses what only a module can. */
  readonly format: Format;
  /** With its source map. */
  readonly code: string;
  readonly warnings: string;
  readonly namedImports: readonly NamedImport[];
}

export interface Outcome {
  readonly result: Transpiled;
  /** The files that its kernels were made from. */
  readonly sources: readonly string[];
  /** What the rest of the project gave it: compiler options, kernels' names and imports' targets. */
  readonly context: string;
  /** Whether the result holds only for a program that has no files beyond those that shaped it. */
  readonly dependsOnProgram: boolean;
}

interface Transpilation extends Outcome {
  /** The text that each file had when it shaped the result. Missing if the earlier one was kept. */
  readonly texts?: readonly (readonly [path: string, text: string | undefined])[];
}

/** A program may write a file, and then import a module that needs it. */
interface RunningPlace extends Place {
  /** Whether a file was written after `read` last gave its text. */
  readonly hasChanged: (path: string) => boolean;
}

let threadBuild: Build | undefined;

function needsModule({ text, id }: Message): boolean {
  return id === 'empty-import-meta' || text.startsWith('Top-level await');
}

function isBuildFailure(error: unknown): error is BuildFailure {
  return error instanceof Error && 'errors' in error;
}

function stripTypes(
  path: string,
  contents: string,
  format: Format,
  build: Build,
): Pick<Transpiled, 'code' | 'format'> {
  try {
    const { outputFiles, warnings } = buildSync({
      stdin: {
        contents,
        sourcefile: basename(path),
        resolveDir: dirname(path),
        loader: path.endsWith('.tsx') ? 'tsx' : 'ts',
      },
      absWorkingDir: dirname(path),
      tsconfig: build.tsconfigOf(path),
      format: format === 'module' ? 'esm' : 'cjs',
      platform: 'node',
      target: `node${process.versions.node}`,
      sourcemap: 'inline',
      logLevel: 'silent',
      logOverride: { 'empty-import-meta': 'warning' },
      write: false,
    });
    if (format === 'module' || !warnings.some(needsModule))
      return { format, code: outputFiles[0]!.text };
  } catch (error) {
    if (!isBuildFailure(error)) throw error;
    if (format === 'module' || !error.errors.some(needsModule)) {
      throw buildFailure(formatMessagesSync(error.errors, { kind: 'error' }).join(''));
    }
  }
  return stripTypes(path, contents, 'module', build);
}

function namedImportsIn(importer: string, build: Build): NamedImport[] {
  return build.outline(importer)!.specifiers.flatMap((specifier) => {
    if (specifier.startsWith('.') || isBuiltin(specifier)) return [];
    const path = build.resolve(specifier, importer);
    if (!path || DECLARATION_FILE.test(path)) return [];
    return [{ specifier, path, isAlias: build.isAlias(specifier, importer) }];
  });
}

function contextOf(path: string, sources: readonly string[], build: Build): string {
  const parts = [
    build.compilerOptions(path),
    build.kernelNames(path),
    build.importTargets(sources),
  ];
  return digest(JSON.stringify(parts));
}

function compileFresh(path: string, build: Build, place: RunningPlace): CompiledModule | undefined {
  const module = build.compile(path);
  // An error may be about a file that was missing when the build last looked.
  const mayBeStale =
    module && (hasErrors(module.diagnostics) || build.inputs(path).some(place.hasChanged));
  if (!mayBeStale) return module;
  build.invalidate();
  return build.compile(path);
}

/** `place` is the same in every call. None of the files that shaped `earlier` may have changed. */
export function transpile(
  path: string,
  format: Format,
  place: RunningPlace,
  earlier: Outcome | undefined,
): Transpilation {
  const build = (threadBuild ??= new Build({}, place));
  if (place.hasChanged(forwardSlashes(path))) build.invalidate();
  if (
    earlier?.dependsOnProgram === false &&
    earlier.context === contextOf(path, earlier.sources, build)
  ) {
    return { ...earlier, result: { ...earlier.result, namedImports: namedImportsIn(path, build) } };
  }

  const module = compileFresh(path, build, place);
  const warnings = formatDiagnostics(module?.diagnostics ?? [], build);
  if (module && hasErrors(module.diagnostics)) throw buildFailure(warnings);
  const contents = module?.edits.length
    ? withInlineMap(rewrite(module, basename(path)))
    : build.source(path)!.text;
  const namedImports = namedImportsIn(path, build);
  const sources = module?.sources.map(({ fileName }) => fileName) ?? [];
  return {
    result: { ...stripTypes(path, contents, format, build), warnings, namedImports },
    sources,
    context: contextOf(path, sources, build),
    dependsOnProgram: build.dependsOnProgram(path),
    texts: [forwardSlashes(path), ...(module ? build.inputs(path) : [])].map((input) => [
      input,
      build.source(input)?.text,
    ]),
  };
}
