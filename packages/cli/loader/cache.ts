/**
 * Keeps transpiled modules on disk, so that an unchanged program runs without loading the compiler.
 * An entry is checked against the text of every file that shaped it.
 */
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheEntry, type CacheEntry } from '../../driver/disk-cache.ts';
import { builtFile, packageFolder } from '../../transformer/package-paths.ts';
import { forwardSlashes, readSource } from '../../transformer/project/source-text.ts';
import { loadedFiles } from './locate.ts';
import type { Format, transpile, Transpiled } from './transpile.ts';

interface Stored {
  readonly inputs: readonly (readonly [path: string, digest: string])[];
  readonly dependsOnProgram: boolean;
  readonly result: Transpiled;
}

const root = process.cwd();
export const TRANSPILER: string = builtFile('transpile.js');
/** The transpiler names its chunks by their content, so it changes whenever they do. */
const toolchain = [
  process.version,
  readFileSync(TRANSPILER),
  readFileSync(builtFile('compiler.sha256')),
  readFileSync(join(packageFolder, 'package.json')),
];
/** Many modules share inputs, each of which is read once. */
const digests = new Map<string, string>();

function digest(text: string | undefined): string {
  return text === undefined ? '' : createHash('sha256').update(text).digest('base64');
}

function currentDigest(path: string): string {
  if (!digests.has(path)) digests.set(path, digest(readSource(path)?.text));
  return digests.get(path)!;
}

/** Not through a stream, which the hooks' thread may never get to flush. */
export function warn(text: string): void {
  if (text) writeFileSync(2, text);
}

function entryFor(path: string, format: Format): CacheEntry | undefined {
  return cacheEntry([...toolchain, root, path, format]);
}

export function readCached(path: string, format: Format): Transpiled | undefined {
  const bytes = entryFor(path, format)?.read();
  if (!bytes) return undefined;
  const { inputs, dependsOnProgram, result }: Stored = JSON.parse(new TextDecoder().decode(bytes));
  if (dependsOnProgram) {
    const known = new Set(inputs.map(([input]) => input));
    if (!loadedFiles().every((file) => known.has(forwardSlashes(file)))) return undefined;
  }
  // A program may write a module and then import it.
  digests.delete(path);
  return inputs.every(([input, known]) => currentDigest(input) === known) ? result : undefined;
}

/** `transpiler` is the module at `TRANSPILER`, which each thread loads in the way that it can. */
export function transpileAndCache(
  path: string,
  format: Format,
  transpiler: { transpile: typeof transpile },
): Transpiled {
  const { inputs, ...rest } = transpiler.transpile(path, format, { root, entries: loadedFiles });
  const stored: Stored = {
    ...rest,
    inputs: Array.from(inputs, ([input, text]) => [input, digest(text)]),
  };
  entryFor(path, format)?.write(Buffer.from(JSON.stringify(stored)));
  return stored.result;
}
