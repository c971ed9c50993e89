/** The core of every integration: compiles a project's modules, and remembers what is still valid. */
import { resolve } from 'node:path';
import type ts from 'typescript';
import type { CompileOptions, Remark } from '../compiler/options.ts';
import type { CompiledKernel } from '../dsl/format.ts';
import { compileModule, type CompiledModule } from './compile-module.ts';
import { KernelCache } from './incremental/kernel-cache.ts';
import { Files } from './project/files.ts';
import type { Outline } from './project/outline.ts';
import { Resolver } from './project/resolver.ts';
import { DECLARATION_FILE, forwardSlashes, type SourceText } from './project/source-text.ts';
import { Survey } from './project/survey.ts';
import type { Options } from './options.ts';

/** What tests and the command may set, beyond the public options. */
export interface InternalOptions extends Options, Pick<CompileOptions, 'validate' | 'without'> {
  /** Hears what the passes decided, each time a kernel is compiled. */
  readonly explain?: (kernel: CompiledKernel, remarks: readonly Remark[]) => void;
  /** Analyses every kernel of an edited file, so that `inferred` is complete. */
  readonly infersAll?: boolean;
}

export interface Place {
  /** The folder that positions in kernels and messages are relative to. */
  readonly root: string;
  /** Used in place of each file's nearest tsconfig.json. */
  readonly tsconfig?: string | undefined;
  /** Reads files, for a host that holds newer text than the disk. */
  readonly read?: (path: string) => SourceText | undefined;
  /** Hears of each path that is looked for without being read. */
  readonly onProbe?: (path: string) => void;
  /** Files of the program that `compile` may not have been given yet. */
  readonly entries?: () => Iterable<string>;
}

/** A question that the front end asked about other files, and the answer that it got. */
interface Lookup {
  readonly ask: () => readonly ts.SourceFile[];
  readonly found: readonly ts.SourceFile[];
}

/** A module with all that its compilation saw. */
interface Remembered {
  readonly module: CompiledModule;
  readonly kernelNames: string;
  readonly lookups: ReadonlyMap<unknown, Lookup>;
  /** Whether it asked who imports a file, which any file of the program may start to do. */
  readonly sawProgram: boolean;
}

function stillHolds({ ask, found }: Lookup): boolean {
  const now = ask();
  return now.length === found.length && now.every((file, index) => file === found[index]);
}

export class Build {
  readonly root: string;
  readonly #tsconfig: string | undefined;
  readonly #entries: () => Iterable<string>;
  readonly #infersAll: boolean;
  readonly #files: Files;
  readonly #kernels: KernelCache;
  readonly #modules = new Map<string, Remembered>();
  #resolver!: Resolver;
  #survey!: Survey;

  constructor({ infersAll = false, ...options }: InternalOptions, place: Place) {
    this.#infersAll = infersAll;
    this.root = forwardSlashes(resolve(place.root));
    this.#tsconfig = place.tsconfig && resolve(place.root, place.tsconfig);
    this.#entries = place.entries ?? (() => []);
    this.#files = new Files(place.read, place.onProbe);
    this.#kernels = new KernelCache(options);
    this.invalidate();
  }

  /** Call this whenever files may have changed. */
  invalidate(): void {
    this.#files.invalidate();
    this.#resolver = new Resolver(this.#files, this.#tsconfig);
    this.#survey = new Survey(this.#files, this.#resolver);
  }

  source(path: string): SourceText | undefined {
    return this.#files.source(forwardSlashes(path));
  }

  outline(path: string): Outline | undefined {
    return this.#files.outline(forwardSlashes(path));
  }

  /** The text of the file that a span names. */
  spanText(file: string): string | undefined {
    return this.source(resolve(this.root, file))?.text;
  }

  /**
   * What in a file may stand for a kernel, as text to compare. This is quick, and `undefined` exactly
   * where `compile` gives that.
   */
  kernelNames(path: string): string | undefined {
    const names = this.#kernelNames(forwardSlashes(path));
    return names && [...names].join();
  }

  /** Gives `undefined` for a file that has nothing to do with kernels. */
  compile(nativePath: string): CompiledModule | undefined {
    const path = forwardSlashes(nativePath);
    const kernelNames = this.#kernelNames(path);
    if (!kernelNames) return undefined;
    const file = this.#files.parsed(path);
    const known = this.#modules.get(path);
    const holds = known !== undefined && [...known.lookups.values()].every(stillHolds);
    if (holds && known.module.file === file && known.kernelNames === [...kernelNames].join())
      return known.module;

    // A kernel that is taken over asks nothing again, yet depends on the same answers.
    const earlier = holds && !known.sawProgram && !this.#infersAll ? known : undefined;
    const lookups = new Map(earlier?.lookups);
    function look(key: unknown, ask: Lookup['ask']): Lookup['found'] {
      const found = ask();
      lookups.set(key, { ask, found });
      return found;
    }
    let sawProgram = false;
    const module = compileModule(file, {
      root: this.root,
      // `library.default(…)` is the one use that spells a name which is no file's own.
      kernelNames: new Set([...kernelNames, 'default']),
      findModule: (specifier, { fileName }) =>
        look(`${fileName}\0${specifier}`, () => this.#findModule(specifier, fileName))[0],
      importersOf: (imported, mentions) => {
        sawProgram = true;
        return look(Symbol(), () => this.#importersOf(imported.fileName, mentions));
      },
      earlier: earlier?.module,
      kernels: this.#kernels.forModule(path),
      encodingOf: ({ fileName }) => this.#files.source(fileName)!.encoding,
    });
    this.#modules.set(path, { module, kernelNames: [...kernelNames].join(), lookups, sawProgram });
    return module;
  }

  /** The TypeScript files that this one imports, directly or not. */
  importsOf(path: string): string[] {
    return this.#survey.reachable(forwardSlashes(path), 'imports');
  }

  tsconfigOf(path: string): string | undefined {
    return this.#resolver.tsconfigOf(forwardSlashes(path));
  }

  /** Those of the file's tsconfig.json, with what it extends. */
  compilerOptions(path: string): ts.CompilerOptions {
    return this.#resolver.optionsOf(forwardSlashes(path));
  }

  /** The source behind an import. */
  resolve(specifier: string, importer: string): string | undefined {
    return this.#resolver.resolve(specifier, forwardSlashes(importer));
  }

  /** Where the imports of these files lead, as text to compare. A new file may change that. */
  importTargets(paths: readonly string[]): string {
    const targetsOf = (path: string): unknown =>
      this.outline(path)?.specifiers.map((specifier) => this.resolve(specifier, path));
    return JSON.stringify(paths.map(targetsOf));
  }

  /** Whether tsconfig.json gives an import its meaning, ahead of any package. */
  isAlias(specifier: string, importer: string): boolean {
    return this.#resolver.isAlias(specifier, forwardSlashes(importer));
  }

  /**
   * Every other file, present or not, whose change may alter what `compile` gave for this one. Behind
   * a barrel that is most of a project, so for files without kernels ask `kernelNames` again instead.
   */
  inputs(nativePath: string): string[] {
    const path = forwardSlashes(nativePath);
    const sources = this.#modules.get(path)?.module.sources.map((file) => file.fileName) ?? [];
    const inputs = new Set([
      ...sources,
      ...this.#survey.reachable(path, 'forwarded'),
      ...(this.dependsOnProgram(path) ? this.#program() : []),
      ...this.#resolver.settings,
    ]);
    inputs.delete(path);
    return [...inputs];
  }

  /** Whether what `compile` gave for a file holds only for the program's present files. */
  dependsOnProgram(path: string): boolean {
    return this.#modules.get(forwardSlashes(path))?.sawProgram ?? false;
  }

  #kernelNames(path: string): ReadonlySet<string> | undefined {
    return DECLARATION_FILE.test(path) ? undefined : this.#survey.kernelNames(path);
  }

  #program(): string[] {
    return this.#survey.program(Array.from(this.#entries(), forwardSlashes));
  }

  #findModule(specifier: string, importer: string): ts.SourceFile[] {
    const path = this.#resolver.resolve(specifier, importer);
    return path !== undefined && this.#files.source(path) ? [this.#files.parsed(path)] : [];
  }

  #importersOf(imported: string, mentions: (text: string) => boolean): ts.SourceFile[] {
    return this.#program()
      .filter((path) => this.#survey.imports(path, imported))
      .sort()
      .filter((path) => mentions(this.#files.source(path)?.text ?? ''))
      .map((path) => this.#files.parsed(path));
  }
}
