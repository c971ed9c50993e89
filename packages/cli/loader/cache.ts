/**
 * Keeps transpiled modules on disk, so that an unchanged program runs without loading the compiler.
 * An entry is dropped when a file that shaped it changes. When any other on its trail does, the
 * compiler is asked whether the entry still holds.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { cacheEntry, type CacheEntry } from '../../driver/disk-cache.ts';
import { builtFile, packageFolder } from '../../transformer/package-paths.ts';
import { forwardSlashes } from '../../transformer/project/source-text.ts';
import { digest, forgetDigest, isUnchanged, type Input } from './digests.ts';
import { loadedFiles } from './locate.ts';
import { hasChangedSinceRead, probeOnTrail, readOnTrail, saveTrail, trailHolds } from './trail.ts';
import type { Format, Outcome, transpile, Transpiled } from './transpile.ts';

interface Stored extends Outcome {
  readonly inputs: readonly Input[];
  readonly trail: string;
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

/** Not through a stream, which the hooks' thread may never get to flush. */
export function warn(text: string): void {
  if (text) writeFileSync(2, text);
}

function entryFor(path: string, format: Format): CacheEntry | undefined {
  return cacheEntry([...toolchain, root, path, format]);
}

function readStored(path: string, format: Format): Stored | undefined {
  // A program may write a module and then import it.
  forgetDigest(forwardSlashes(path));
  const bytes = entryFor(path, format)?.read();
  if (!bytes) return undefined;
  const stored: Stored = JSON.parse(new TextDecoder().decode(bytes));
  if (stored.dependsOnProgram) {
    const known = new Set(stored.inputs.map(([input]) => input));
    if (!loadedFiles().every((file) => known.has(forwardSlashes(file)))) return undefined;
  }
  return stored.inputs.every(isUnchanged) ? stored : undefined;
}

export function readCached(path: string, format: Format): Transpiled | undefined {
  const stored = readStored(path, format);
  return stored && trailHolds(stored.trail) ? stored.result : undefined;
}

/** `transpiler` is the module at `TRANSPILER`, which each thread loads in the way that it can. */
export function transpileAndCache(
  path: string,
  format: Format,
  transpiler: { transpile: typeof transpile },
): Transpiled {
  const earlier = readStored(path, format);
  const place = {
    root,
    entries: loadedFiles,
    read: readOnTrail,
    onProbe: probeOnTrail,
    hasChanged: hasChangedSinceRead,
  };
  const { texts, ...outcome } = transpiler.transpile(path, format, place, earlier);
  const inputs = texts?.map(([input, text]): Input => [input, digest(text)]) ?? earlier!.inputs;
  const stored: Stored = { ...outcome, inputs, trail: saveTrail() };
  entryFor(path, format)?.write(Buffer.from(JSON.stringify(stored)));
  return stored.result;
}

/** For the program's own thread. */
export function readOrTranspile(path: string, format: Format): Transpiled {
  return (
    readCached(path, format) ??
    transpileAndCache(path, format, createRequire(import.meta.url)(TRANSPILER))
  );
}
