/**
 * Resolves the usual imports as TypeScript would, but without its search, which for every import of
 * a project costs a fifth of an esbuild build. `undefined` means that only the search can tell.
 */
import { resolve } from 'node:path';
import type ts from 'typescript';
import type { Files } from './files.ts';
import { forwardSlashes } from './source-text.ts';

const RELATIVE = /^(?:\.\/|(?:\.\.\/)+)/;
/** A path that is not in its plain form, or that may name a declaration file or data. */
const UNUSUAL = /\/\.{0,2}(?:\/|$)|\\|\.d(?:\.[^/]*)?$|\.json$/;
const EXTENSION = /\.(?:[cm]?[jt]s|[jt]sx)$/;
/** The source that an import with a given extension most often means. */
const SOURCE_EXTENSIONS: Readonly<Record<string, string>> = {
  '.jsx': '.tsx',
  '.tsx': '.tsx',
  '.mjs': '.mts',
  '.mts': '.mts',
  '.cjs': '.cts',
  '.cts': '.cts',
};
/** What TypeScript tries after `.ts` for an import with no extension, in its order. */
const ENDINGS = ['.tsx', '.d.ts', '.js', '.jsx', '/package.json', '/index.ts', '/index.tsx'];
const SOURCE_ENDINGS = new Set(['.tsx', '/index.ts', '/index.tsx']);

/** One entry of `paths`. */
export interface Alias {
  readonly prefix: string;
  /** Missing where the pattern has no `*`. */
  readonly suffix: string | undefined;
  /** The first place to look, around its `*`. Missing where that follows rules of its own. */
  readonly target: readonly string[] | undefined;
}

/** In the order that they are tried: whole names, the longest prefixes, and then `baseUrl`. */
export function aliasesOf(options: ts.CompilerOptions): Alias[] {
  const { paths = {}, baseUrl, pathsBasePath } = options;
  const base = String(baseUrl ?? pathsBasePath);
  function alias([pattern, places]: [string, unknown]): Alias {
    const [prefix = '', suffix] = pattern.split('*');
    const place: unknown = Array.isArray(places) && places[0];
    const isPlain = typeof place === 'string' && !/\.[^/]+$|\/$|\*.*\*/.test(place);
    const target = isPlain ? forwardSlashes(resolve(base, place)).split('*') : undefined;
    return { prefix, suffix, target };
  }
  const aliases = Object.entries(paths).map(alias);
  const rank = ({ prefix, suffix }: Alias): number => (suffix === undefined ? 1e9 : prefix.length);
  aliases.sort((a, b) => rank(b) - rank(a));
  return baseUrl === undefined ? aliases : [...aliases, alias(['*', ['*']])];
}

export function aliasFor(specifier: string, aliases: readonly Alias[]): Alias | undefined {
  return aliases.find(({ prefix, suffix }) =>
    suffix === undefined
      ? specifier === prefix
      : specifier.length >= prefix.length + suffix.length &&
        specifier.startsWith(prefix) &&
        specifier.endsWith(suffix),
  );
}

/** Lives for one build. */
export class Shortcuts {
  readonly #files: Files;
  readonly #noteMissing: (path: string) => void;
  readonly #sources = new Map<string, string | null>();

  /** `noteMissing` hears of files whose arrival would give an import a meaning, or a new one. */
  constructor(files: Files, noteMissing: (path: string) => void) {
    this.#files = files;
    this.#noteMissing = noteMissing;
  }

  relative(specifier: string, folder: string): string | undefined {
    const start = RELATIVE.exec(specifier)?.[0].length;
    if (start === undefined) return undefined;
    let end = folder.length;
    for (let up = start; up >= '../'.length; up -= '../'.length)
      end = folder.lastIndexOf('/', end - 1);
    return this.#sourceAt(`${folder.slice(0, end)}/${specifier.slice(start)}`);
  }

  aliased(specifier: string, aliases: readonly Alias[]): string | undefined {
    const alias = aliasFor(specifier, aliases);
    if (!alias?.target) return undefined;
    const star = specifier.slice(
      alias.prefix.length,
      specifier.length - (alias.suffix?.length ?? 0),
    );
    // TypeScript leaves a `*` in place that has nothing to stand for.
    const path = alias.target.join(star || '*');
    // TypeScript follows links to installed packages.
    return path.includes('/node_modules/') ? undefined : this.#sourceAt(path);
  }

  #sourceAt(path: string): string | undefined {
    let source = this.#sources.get(path);
    if (source === undefined) this.#sources.set(path, (source = this.#look(path) ?? null));
    return source ?? undefined;
  }

  #look(path: string): string | undefined {
    if (UNUSUAL.test(path)) return undefined;
    const extension = EXTENSION.exec(path)?.[0] ?? '';
    const stem = path.slice(0, path.length - extension.length);
    const likeliest = stem + (SOURCE_EXTENSIONS[extension] ?? '.ts');
    // The build has to read that file anyway.
    if (this.#files.outline(likeliest)) return likeliest;
    this.#noteMissing(likeliest);
    const endings = extension === '.js' ? ['.tsx'] : extension ? [] : ENDINGS;
    for (const ending of endings) {
      const isSource = SOURCE_ENDINGS.has(ending);
      if (this.#files.exists(stem + ending)) return isSource ? stem + ending : undefined;
      if (isSource) this.#noteMissing(stem + ending);
    }
    return undefined;
  }
}
