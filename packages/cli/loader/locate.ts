/** The imports that TypeScript allows and Node does not. Needs no compiler. */
import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { NamedImport, Transpiled } from './transpile.ts';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.json'];
const loaded = new Map<string, readonly NamedImport[]>();

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function noteLoaded(path: string, { namedImports }: Transpiled): void {
  loaded.set(path, namedImports);
}

/** The TypeScript files that this thread has loaded so far. */
export function loadedFiles(): string[] {
  return [...loaded.keys()];
}

/** The file behind `./a.js`, `./a` or `./folder`. As in tsc, a source comes before its output. */
function locateRelative(specifier: string, importer: string): string | undefined {
  if (!/^\.\.?(?:\/|$)/.test(specifier)) return undefined;
  const path = resolve(dirname(importer), specifier);
  const candidates = [
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    path.replace(/\.jsx?$/, '.tsx'),
    path,
    ...EXTENSIONS.map((extension) => path + extension),
    ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
  ];
  return candidates.find(isFile);
}

/** The file to load for an import, in place of Node's search or else after that has failed. */
export function locate(
  specifier: string,
  importer: string,
): { instead?: string; fallback?: string } {
  const named = loaded.get(importer)?.find((each) => each.specifier === specifier);
  if (!named) return { instead: locateRelative(specifier, importer) };
  return named.isAlias ? { instead: named.path } : { fallback: named.path };
}
