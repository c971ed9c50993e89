/** Hooks for `module.register`, which runs them on a thread of their own. */
import type { LoadHook, ResolveHook } from 'node:module';
import { pathToFileURL } from 'node:url';
import { readCached, transpileAndCache, TRANSPILER } from './cache.ts';
import { formatOf, moduleFor, noteResolved, requestsFor, typescriptPath } from './imports.ts';

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { first, fallback } = requestsFor(specifier, context.parentURL);
  try {
    const resolved = await next(first, context);
    noteResolved(resolved.url, context.parentURL);
    return resolved;
  } catch (error) {
    if (fallback === undefined) throw error;
    return next(fallback, context);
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
  return moduleFor(url, wanted, result);
};
