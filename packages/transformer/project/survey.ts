/**
 * Tells cheaply which files the front end must see. A file can use a template without mentioning
 * tscompute, so the names of kernels are followed through imports. Only a file whose text holds
 * such a name is parsed. Lives for one build.
 */
import type { Files } from './files.ts';
import { DEFAULT, kernelNamesIn } from './kernel-names.ts';
import type { Outline } from './outline.ts';
import type { Resolver } from './resolver.ts';
import { TYPESCRIPT_FILE } from './source-text.ts';

interface Module {
  readonly path: string;
  /** Missing if the file is. */
  readonly outline: Outline | undefined;
  imports: readonly Module[] | undefined;
  /** The imports whose names it can use itself. */
  used: readonly Module[] | undefined;
  /** The imports whose kernels may leave through this module's exports. Set once `offered` is. */
  forwarded: readonly Module[] | undefined;
  /** The names under which importers may find kernels. */
  offered: Set<string> | undefined;
}

export class Survey {
  readonly #files: Files;
  readonly #resolver: Resolver;
  readonly #modules = new Map<string, Module>();

  constructor(files: Files, resolver: Resolver) {
    this.#files = files;
    this.#resolver = resolver;
  }

  /** The names in a file that may stand for a kernel, a template or `layoutOf`, if it needs compiling. */
  kernelNames(path: string): ReadonlySet<string> | undefined {
    const module = this.#module(path);
    const used = this.#usedBy(module);
    this.#settle(used);
    return this.#namesIn(module, used);
  }

  /** A file's imports and theirs: all of them, or those whose text `kernelNames` has relied on. */
  reachable(path: string, through: 'imports' | 'forwarded'): string[] {
    const start = this.#module(path);
    const modules = new Set(through === 'imports' ? this.#importsOf(start) : this.#usedBy(start));
    for (const module of modules) {
      const next = through === 'imports' ? this.#importsOf(module) : module.forwarded;
      next?.forEach((each) => modules.add(each));
    }
    return Array.from(modules, (module) => module.path);
  }

  /** The files seen so far, `entries`, and all that they import. */
  program(entries: Iterable<string>): string[] {
    for (const path of entries) this.#module(path);
    // The loop also meets the modules that it adds.
    for (const module of this.#modules.values()) this.#importsOf(module);
    return [...this.#modules.keys()];
  }

  imports(importer: string, path: string): boolean {
    return this.#importsOf(this.#module(importer)).some((module) => module.path === path);
  }

  #module(path: string): Module {
    let module = this.#modules.get(path);
    if (!module) {
      const outline = this.#files.outline(path);
      const isPlain = !outline?.marked && !outline?.forwards;
      module = {
        path,
        outline,
        imports: undefined,
        used: undefined,
        forwarded: isPlain ? [] : undefined,
        offered: undefined,
      };
      this.#modules.set(path, module);
    }
    return module;
  }

  #importsOf(module: Module): readonly Module[] {
    return (module.imports ??= this.#follow(module, 'specifiers'));
  }

  #usedBy(module: Module): readonly Module[] {
    return (module.used ??= this.#follow(module, 'used'));
  }

  #follow(module: Module, which: 'specifiers' | 'used'): readonly Module[] {
    const imports: Module[] = [];
    for (const specifier of module.outline?.[which] ?? []) {
      const path = this.#resolver.resolve(specifier, module.path);
      if (path && TYPESCRIPT_FILE.test(path) && this.#resolver.mayHoldKernels(path)) {
        imports.push(this.#module(path));
      }
    }
    return imports;
  }

  /** Fills in `offered`. Imports may form cycles, so it grows to a fixed point. */
  #settle(wanted: readonly Module[]): void {
    if (wanted.every((module) => module.forwarded)) return;
    const fresh = new Set(wanted.filter((module) => !module.forwarded));
    for (const module of fresh) {
      module.forwarded = module.outline!.forwards ? this.#importsOf(module) : [];
      for (const next of module.forwarded) if (!next.forwarded) fresh.add(next);
    }
    const deepestFirst = [...fresh].reverse();
    for (let grew = true; grew;) {
      grew = false;
      for (const module of deepestFirst) {
        const { forwarded = [] } = module;
        const offered = (module.offered ??= new Set());
        const before = offered.size;
        this.#namesIn(module, forwarded)?.forEach((name) => offered.add(name));
        // `export *` passes names on without spelling them.
        for (const next of forwarded) {
          for (const name of next.offered ?? []) if (name !== DEFAULT) offered.add(name);
        }
        grew ||= offered.size > before;
      }
    }
  }

  #namesIn({ path, outline }: Module, imports: readonly Module[]): Set<string> | undefined {
    if (!outline?.marked && !imports.some(({ offered }) => offered?.size)) return undefined;
    const text = this.#files.source(path)?.text;
    if (text === undefined) return undefined;
    const imported = imports
      .flatMap(({ offered }) => [...(offered ?? [])])
      .filter((name) => name === DEFAULT || text.includes(name));
    return outline?.marked || imported.length > 0
      ? kernelNamesIn(this.#files.parsed(path), imported)
      : undefined;
  }
}
