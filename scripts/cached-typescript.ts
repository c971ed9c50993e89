/**
 * Stands in for `typescript` in the built package. `import` would scan its nine megabytes for exports
 * and `require` would still parse them, so it runs from V8's code cache, kept on disk.
 */
import { isAscii } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import type TypeScript from 'typescript';
import { cacheEntry } from '../packages/driver/disk-cache.ts';
import { packageFolder } from '../packages/transformer/package-paths.ts';

/** The cache holds only the functions that have run, so this runs those that every build needs. */
function exercise(ts: typeof TypeScript): void {
  const path = join(packageFolder, 'packages', 'kernels', 'sort-stages.ts');
  const options = { noLib: true, types: [], moduleResolution: ts.ModuleResolutionKind.Bundler };
  ts.createProgram([path], options).getSyntacticDiagnostics();
}

function load(): unknown {
  const require = createRequire(import.meta.url);
  const filename = require.resolve('typescript');
  const loaded = require.cache[filename];
  if (loaded) return loaded.exports;

  const source = readFileSync(filename);
  // V8 checks the length of the source and its own version, but not the text.
  const entry = cacheEntry([process.version, process.arch, source]);
  if (!entry) return require(filename);
  const cachedData = entry.read();
  const text = source.toString(isAscii(source) ? 'latin1' : 'utf8');
  const wrapped = `(function (module, require, __filename, __dirname) {${text}\n})`;
  const script = new Script(wrapped, { filename, cachedData });
  const module = { exports: {} };
  script.runInThisContext()(module, createRequire(filename), filename, dirname(filename));
  if (!cachedData || script.cachedDataRejected) {
    // A module's exports have no type.
    exercise(module.exports as typeof TypeScript);
    entry.write(script.createCachedData());
  }
  return module.exports;
}

export default load();
