/** The imports that TypeScript allows and Node does not. Needs no compiler. */
import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Transpiled } from './transpile.ts';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.json'];
const loaded = new Map<string, Transpiled['aliases']>();

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function noteLoaded(path: string, { aliases }: Transpiled): void {
  loaded.set(path, aliases);
}

/** The TypeScript files that this thread has loaded so far. */
export function loadedFiles(): string[] {
  return [...loaded.keys()];
}

/** The file behind `./a.js`, `./a` or `./folder`. As in tsc, a source comes before its output. */
export function locateRelative(specifier: string, importer: string): string | undefined {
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

/** The file behind a name from `paths` in tsconfig.json. */
export function locateAlias(specifier: string, importer: string): string | undefined {
  return loaded.get(importer)?.find(([alias]) => alias === specifier)?.[1];
}
