/**
 * Loads a CommonJS file through V8's code cache, which is kept on disk. Parsing TypeScript and the
 * compiler would otherwise be a fifth of a small build. Node has its own such cache only from 22.
 */
import { isAscii } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Script } from 'node:vm';
import { cacheEntry } from '../../packages/driver/disk-cache.ts';

const unsaved: (() => void)[] = [];

/** `provided` holds modules that the file gets in place of those that Node would find. */
export function loadCached(filename: string, provided: Record<string, unknown> = {}): unknown {
  const source = readFileSync(filename);
  // V8 checks the length of the source and its own version, but not the text.
  const entry = cacheEntry([process.version, process.arch, source]);
  const cachedData = entry?.read();
  const text = source.toString(isAscii(source) ? 'latin1' : 'utf8');
  const wrapped = `(function (module, require, __filename, __dirname) {${text}\n})`;
  const script = new Script(wrapped, { filename, cachedData });
  const module = { exports: {} };
  const find = createRequire(filename);
  const require = (name: string): unknown => provided[name] ?? find(name);
  script.runInThisContext()(module, require, filename, dirname(filename));
  if (entry && (!cachedData || script.cachedDataRejected))
    unsaved.push(() => entry.write(script.createCachedData()));
  return module.exports;
}

/** V8 stores only the functions that have run, so call this after some typical work. */
export function saveCaches(): void {
  for (const save of unsaved.splice(0)) save();
}
