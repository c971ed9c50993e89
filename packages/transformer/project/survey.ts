/**
 * Tells cheaply which files the front end must see. A file can use a template without mentioning
 * tscompute, so the names of kernels are followed through imports. Only a file whose text holds
 * such a name is parsed. Lives for one build.
 */
import type { Files } from './files.ts';
import { DEFAULT, kernelNamesIn, LAYOUT } from './kernel-names.ts';
import type { Resolver } from './resolver.ts';
import { TYPESCRIPT_FILE } from './source-text.ts';

const IMPORT = /(?:from|import\(?|require\()\s*(?:"([^"\n]+)"|'([^'\n]+)')/g;
/** An export that may pass on what the file imported, unlike that of a function or class. */
const FORWARDS =
  /export\s*(?:[*{=]|import\b|default\s+(?!function|class)|const\s+(?:\{|[^=]+=\s*(?:\{|[^\s(;]+\s*(?:[;,\n]|$|as\b|satisfies\b))))/;

interface Module {
  readonly path: string;
  readonly text: string;
  readonly marked: boolean;
  imports?: readonly Module[];
  /** The imports whose kernels may leave through this module's exports. */
  forwarded?: readonly Module[];
  /** The names under which importers may find kernels. */
  readonly offered: Set<string>;
}

/** Every specifier that a module imports, and perhaps some text that only looks like one. */
export function importsIn(text: string): string[] {
  return Array.from(text.matchAll(IMPORT), (match) => (match[1] ?? match[2])!);
}

/** Misspelt marks count too, since they get a warning. Few files have an `@`, which is quick to find. */
function isMarked(text: string): boolean {
  return (text.includes('@') && /@kernel/i.test(text)) || text.includes(LAYOUT);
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
    const imports = this.#importsOf(module);
    this.#settle(imports);
    return this.#namesIn(module, imports);
  }

  /** A file's imports and theirs: all of them, or those whose text `kernelNames` has relied on. */
  reachable(path: string, through: 'imports' | 'forwarded'): string[] {
    const modules = new Set(this.#importsOf(this.#module(path)));
    for (const module of modules) {
      const next = through === 'imports' ? this.#importsOf(module) : module.forwarded;
      next?.forEach((each) => modules.add(each));
    }
    return Array.from(modules, (module) => module.path);
  }

  #module(path: string): Module {
    let module = this.#modules.get(path);
    if (!module) {
      const text = this.#files.source(path)?.text ?? '';
      module = { path, text, marked: isMarked(text), offered: new Set() };
      this.#modules.set(path, module);
    }
    return module;
  }

  #importsOf(module: Module): readonly Module[] {
    if (module.imports) return module.imports;
    const imports: Module[] = [];
    for (const specifier of importsIn(module.text)) {
      const path = this.#resolver.resolve(specifier, module.path);
      if (path && TYPESCRIPT_FILE.test(path) && this.#resolver.mayHoldKernels(path)) {
        imports.push(this.#module(path));
      }
    }
    return (module.imports = imports);
  }

  /** Fills in `offered`. Imports may form cycles, so it grows to a fixed point. */
  #settle(wanted: readonly Module[]): void {
    if (wanted.every((module) => module.forwarded)) return;
    const fresh = new Set(wanted.filter((module) => !module.forwarded));
    for (const module of fresh) {
      module.forwarded = FORWARDS.test(module.text) ? this.#importsOf(module) : [];
      for (const next of module.forwarded) if (!next.forwarded) fresh.add(next);
    }
    const deepestFirst = [...fresh].reverse();
    for (let grew = true; grew;) {
      grew = false;
      for (const module of deepestFirst) {
        const { offered, forwarded = [] } = module;
        const before = offered.size;
        this.#namesIn(module, forwarded)?.forEach((name) => offered.add(name));
        // `export *` passes names on without spelling them.
        for (const next of forwarded) {
          for (const name of next.offered) if (name !== DEFAULT) offered.add(name);
        }
        grew ||= offered.size > before;
      }
    }
  }

  #namesIn({ path, text, marked }: Module, imports: readonly Module[]): Set<string> | undefined {
    const imported: string[] = [];
    for (const { offered } of imports) {
      for (const name of offered) if (name === DEFAULT || text.includes(name)) imported.push(name);
    }
    return marked || imported.length > 0
      ? kernelNamesIn(this.#files.parsed(path), imported)
      : undefined;
  }
}
