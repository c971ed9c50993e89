/** The imports that TypeScript allows and Node does not. Needs no compiler. */
import { dirname, join, resolve } from 'node:path';
import { readSource } from '../../transformer/project/source-text.ts';
import { statusOf } from './digests.ts';
import type { NamedImport, Transpiled } from './transpile.ts';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.json'];
const loaded = new Map<string, readonly NamedImport[]>();

export function noteLoaded(path: string, { namedImports }: Transpiled): void {
  loaded.set(path, namedImports);
}

/** The TypeScript files that this thread has loaded so far. */
export function loadedFiles(): string[] {
  return [...loaded.keys()];
}

export function manifestIn(folder: string): { type?: unknown; main?: unknown } | undefined {
  const path = join(folder, 'package.json');
  const source = readSource(path);
  try {
    return source && JSON.parse(source.text);
  } catch (cause) {
    throw new Error(`${path} is not valid JSON.`, { cause });
  }
}

/** As in tsc, a source comes before its output. */
function fileAt(path: string): string | undefined {
  const candidates = [
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    path.replace(/\.jsx?$/, '.tsx'),
    path,
    ...EXTENSIONS.map((extension) => path + extension),
  ];
  return candidates.find((each) => statusOf(each)?.isFile());
}

function entryOf(folder: string): string | undefined {
  const main = manifestIn(folder)?.main;
  const named = typeof main === 'string' && main ? [main, join(main, 'index')] : [];
  return [...named, 'index'].map((name) => fileAt(resolve(folder, name))).find(Boolean);
}

/** The file behind `./a.js`, `./a` or `./folder`. */
function locateRelative(specifier: string, importer: string): string | undefined {
  if (!/^\.\.?(?:\/|$)/.test(specifier)) return undefined;
  const path = resolve(dirname(importer), specifier);
  const namesFolder = /(?:^|\/)\.{0,2}$/.test(specifier);
  return (namesFolder ? undefined : fileAt(path)) ?? entryOf(path);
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
