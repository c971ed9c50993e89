/** The core of every integration: compiles a project's modules, and remembers what is still valid. */
import { resolve } from 'node:path';
import type ts from 'typescript';
import type { CompileOptions, Remark } from '../compiler/options.ts';
import type { CompiledKernel } from '../dsl/format.ts';
import { compileModule, type CompiledModule } from './compile-module.ts';
import { KernelCache } from './kernel-cache.ts';
import { Files } from './project/files.ts';
import { Resolver } from './project/resolver.ts';
import { DECLARATION_FILE, forwardSlashes, type SourceText } from './project/source-text.ts';
import { Survey } from './project/survey.ts';
import type { Options } from './options.ts';

/** What tests and the command may set, beyond the public options. */
export interface InternalOptions extends Options, Pick<CompileOptions, 'validate' | 'without'> {
  /** Hears what the passes decided, each time a kernel is compiled. */
  readonly explain?: (kernel: CompiledKernel, remarks: readonly Remark[]) => void;
}

export interface Place {
  /** The folder that positions in kernels and messages are relative to. */
  readonly root: string;
  /** Used in place of each file's nearest tsconfig.json. */
  readonly tsconfig?: string | undefined;
  /** Reads files, for a host that holds newer text than the disk. */
  readonly read?: (path: string) => SourceText | undefined;
}

/** A module with all that its compilation saw. */
interface Remembered {
  readonly module: CompiledModule;
  readonly kernelNames: string;
  readonly imports: readonly (readonly [
    specifier: string,
    importer: ts.SourceFile,
    found: ts.SourceFile | undefined,
  ])[];
}

export class Build {
  readonly root: string;
  readonly #tsconfig: string | undefined;
  readonly #files: Files;
  readonly #kernels: KernelCache;
  readonly #modules = new Map<string, Remembered>();
  #resolver!: Resolver;
  #survey!: Survey;

  constructor(options: InternalOptions, place: Place) {
    this.root = forwardSlashes(resolve(place.root));
    this.#tsconfig = place.tsconfig && resolve(place.root, place.tsconfig);
    this.#files = new Files(place.read);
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

  /** The text of the file that a span names. */
  spanText(file: string): string | undefined {
    return this.source(resolve(this.root, file))?.text;
  }

  /** Gives `undefined` for a file that has nothing to do with kernels. */
  compile(nativePath: string): CompiledModule | undefined {
    const path = forwardSlashes(nativePath);
    const kernelNames = !DECLARATION_FILE.test(path) && this.#survey.kernelNames(path);
    if (!kernelNames) return undefined;
    const file = this.#files.parsed(path);
    const known = this.#modules.get(path);
    if (
      known?.module.file === file &&
      known.kernelNames === [...kernelNames].join() &&
      known.imports.every(
        ([specifier, importer, found]) => this.#findModule(specifier, importer) === found,
      )
    ) {
      return known.module;
    }
    const imports: Remembered['imports'][number][] = [];
    const module = compileModule(file, {
      root: this.root,
      // `library.default(…)` is the one use that spells a name which is no file's own.
      kernelNames: new Set([...kernelNames, 'default']),
      findModule: (specifier, importer) => {
        const found = this.#findModule(specifier, importer);
        imports.push([specifier, importer, found]);
        return found;
      },
      kernels: this.#kernels.forModule(path),
      encodingOf: ({ fileName }) => this.#files.source(fileName)!.encoding,
    });
    this.#modules.set(path, { module, kernelNames: [...kernelNames].join(), imports });
    return module;
  }

  /** The TypeScript files that this one imports, directly or not. */
  importedBy(path: string): string[] {
    return this.#survey.reachable(forwardSlashes(path), 'imports');
  }

  tsconfigOf(path: string): string | undefined {
    return this.#resolver.tsconfigOf(forwardSlashes(path));
  }

  /** The source behind an import. */
  resolve(specifier: string, importer: string): string | undefined {
    return this.#resolver.resolve(specifier, forwardSlashes(importer));
  }

  /** Every other file, present or not, whose change may alter what `compile` gives for this one. */
  inputs(nativePath: string): string[] {
    const path = forwardSlashes(nativePath);
    const sources = this.#modules.get(path)?.module.sources.map((file) => file.fileName) ?? [];
    const inputs = new Set([
      ...sources,
      ...this.#survey.reachable(path, 'forwarded'),
      ...this.#resolver.settings,
    ]);
    inputs.delete(path);
    return [...inputs];
  }

  #findModule(specifier: string, importer: ts.SourceFile): ts.SourceFile | undefined {
    const path = this.#resolver.resolve(specifier, importer.fileName);
    return path !== undefined && this.#files.source(path) ? this.#files.parsed(path) : undefined;
  }
}
