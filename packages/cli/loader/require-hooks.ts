/** Lets `require` load TypeScript. */
import Module, { createRequire } from 'node:module';
import { TYPESCRIPT_FILE } from '../../transformer/project/source-text.ts';
import { readOrTranspile, warn } from './cache.ts';
import { expectWrites } from './digests.ts';
import { locate, noteLoaded } from './locate.ts';

/** Node 20 has no public way to do this, so every TypeScript loader uses these two. */
interface Internals {
  _resolveFilename(specifier: string, parent: Module | undefined, ...rest: unknown[]): string;
  _compile(code: string, path: string): void;
}

const require = createRequire(import.meta.url);

function load(module: Module, path: string): void {
  expectWrites();
  const result = readOrTranspile(path, 'commonjs');
  if (result.format === 'module') {
    throw new Error(
      `${path} uses top-level await or import.meta, so CommonJS cannot load it. Set "type": "module" in package.json, or load it with import().`,
    );
  }
  warn(result.warnings);
  noteLoaded(path, result);
  (module as Module & Internals)._compile(result.code, path);
}

export function hookRequire(): void {
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) require.extensions[extension] = load;

  const internals = Module as typeof Module & Internals;
  const next = internals._resolveFilename.bind(Module);
  internals._resolveFilename = (specifier, parent, ...rest) => {
    const importer = parent?.filename;
    if (!importer || !TYPESCRIPT_FILE.test(importer)) return next(specifier, parent, ...rest);
    const { instead, fallback } = locate(specifier, importer);
    try {
      return next(instead ?? specifier, parent, ...rest);
    } catch (error) {
      if (fallback === undefined) throw error;
      return next(fallback, parent, ...rest);
    }
  };
}
