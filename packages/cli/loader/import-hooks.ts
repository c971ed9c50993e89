/** Lets `import` load TypeScript. Node runs these hooks on a thread of their own. */
import type { LoadHook, ResolveHook } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readSource, TYPESCRIPT_FILE } from '../../transformer/project/source-text.ts';
import { readCached, transpileAndCache, TRANSPILER, warn } from './cache.ts';
import { expectWrites } from './digests.ts';
import { locate, manifestIn, noteLoaded } from './locate.ts';
import type { Format } from './transpile.ts';

const USES_COMMONJS = /\b(?:require\(|module\.exports|__dirname|__filename|export\s*=)/;

let entryUrl: string | undefined;
/** An entry point with top-level await is a module in any package, and so then are its imports. */
let entryWasPromoted = false;
/** The URLs of modules with no `import()`, whose imports all load before any of them runs. */
const staticModules = new Set<string | undefined>();

function typescriptPath(url: string | undefined): string | undefined {
  const path = url?.startsWith('file:') ? fileURLToPath(url) : undefined;
  return path && TYPESCRIPT_FILE.test(path) ? path : undefined;
}

function isModulePackage(folder: string): boolean {
  const manifest = manifestIn(folder);
  if (manifest) return manifest.type === 'module';
  return folder !== dirname(folder) && isModulePackage(dirname(folder));
}

function formatOf(path: string): Format {
  if (path.endsWith('.cts')) return 'commonjs';
  if (path.endsWith('.mts') || isModulePackage(dirname(path))) return 'module';
  return entryWasPromoted && !USES_COMMONJS.test(readSource(path)?.text ?? '')
    ? 'module'
    : 'commonjs';
}

/** Node would look for a CommonJS file's exports in its TypeScript. esbuild lists them at the end. */
function moduleFacade(path: string, code: string): string {
  const listed = /^0 && \(module\.exports = \{([^]*?)\}\);$/m.exec(code)?.[1] ?? '';
  const exports = listed.split('\n').map((line, index) => {
    const item = line.trim().replace(/,$/, '');
    const star = /^\.\.\.require\((.*)\)$/.exec(item);
    if (star) return `export * from ${star[1]};`;
    const name = /^(?:"(.*)"|[^:]+)/.exec(item);
    if (!name) return '';
    const key = JSON.stringify(name[1] ?? name[0]);
    return `const export${index} = loaded[${key}]; export { export${index} as ${key} };`;
  });
  return [
    `import { createRequire } from 'node:module';`,
    `const loaded = createRequire(import.meta.url)(${JSON.stringify(path)});`,
    'export default loaded;',
    ...exports,
  ].join('\n');
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  if (!staticModules.has(context.parentURL)) expectWrites();
  const importer = typescriptPath(context.parentURL);
  if (importer === undefined) {
    const resolved = await next(specifier, context);
    if (context.parentURL === undefined) entryUrl = resolved.url;
    return resolved;
  }
  const { instead, fallback } = locate(specifier, importer);
  try {
    return await next(instead ? pathToFileURL(instead).href : specifier, context);
  } catch (error) {
    if (fallback === undefined) throw error;
    return next(pathToFileURL(fallback).href, context);
  }
};

export const load: LoadHook = async (url, context, next) => {
  const path = typescriptPath(url);
  if (path === undefined) return next(url, context);
  const wanted = formatOf(path);
  // Node 22 cannot `require` an ES module on this thread.
  const result =
    readCached(path, wanted) ??
    transpileAndCache(path, wanted, await import(pathToFileURL(TRANSPILER).href));
  noteLoaded(path, result);
  if (result.format === 'commonjs') {
    // Either way the file goes to `require`, which the other hooks serve.
    return url === entryUrl
      ? { format: 'commonjs', shortCircuit: true }
      : { format: 'module', source: moduleFacade(path, result.code), shortCircuit: true };
  }
  if (url === entryUrl) entryWasPromoted = wanted === 'commonjs';
  if (!result.code.includes('import(')) staticModules.add(url);
  warn(result.warnings);
  return { format: 'module', source: result.code, shortCircuit: true };
};
