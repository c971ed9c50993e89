/** What `import` does with TypeScript, whichever kind of hooks Node offers. */
import type { LoadFnOutput } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readSource, TYPESCRIPT_FILE } from '../../transformer/project/source-text.ts';
import { warn } from './cache.ts';
import { expectWrites } from './digests.ts';
import { entryFacade, importFacade } from './facade.ts';
import { locate, manifestIn, noteLoaded } from './locate.ts';
import type { Format, Transpiled } from './transpile.ts';

const USES_COMMONJS = /\b(?:require\(|module\.exports|__dirname|__filename|export\s*=)/;

let entryUrl: string | undefined;
/** An entry point with top-level await is a module in any package, and so then are its imports. */
let entryWasPromoted = false;
/** The URLs of modules with no `import()`, whose imports all load before any of them runs. */
const staticModules = new Set<string | undefined>();

export function typescriptPath(url: string | undefined): string | undefined {
  const path = url?.startsWith('file:') ? fileURLToPath(url) : undefined;
  return path && TYPESCRIPT_FILE.test(path) ? path : undefined;
}

function isModulePackage(folder: string): boolean {
  const manifest = manifestIn(folder);
  if (manifest) return manifest.type === 'module';
  return folder !== dirname(folder) && isModulePackage(dirname(folder));
}

export function formatOf(path: string): Format {
  if (path.endsWith('.cts')) return 'commonjs';
  if (path.endsWith('.mts') || isModulePackage(dirname(path))) return 'module';
  return entryWasPromoted && !USES_COMMONJS.test(readSource(path)?.text ?? '')
    ? 'module'
    : 'commonjs';
}

/** What to ask Node for: `first`, and if that fails, `fallback`. */
export function requestsFor(
  specifier: string,
  parentUrl: string | undefined,
): { first: string; fallback?: string } {
  if (!staticModules.has(parentUrl)) expectWrites();
  const importer = typescriptPath(parentUrl);
  const { instead, fallback } = importer === undefined ? {} : locate(specifier, importer);
  return {
    first: instead ? pathToFileURL(instead).href : specifier,
    fallback: fallback && pathToFileURL(fallback).href,
  };
}

export function noteResolved(url: string, parentUrl: string | undefined): void {
  if (parentUrl === undefined) entryUrl = url;
}

/** `result` is the file at `url`, transpiled for the format that was `wanted`. */
export function moduleFor(url: string, wanted: Format, result: Transpiled): LoadFnOutput {
  const path = fileURLToPath(url);
  noteLoaded(path, result);
  if (result.format === 'commonjs') {
    const source = (url === entryUrl ? entryFacade : importFacade)(path, result.code);
    return { format: 'module', source, shortCircuit: true };
  }
  if (url === entryUrl) entryWasPromoted = wanted === 'commonjs';
  if (!result.code.includes('import(')) staticModules.add(url);
  warn(result.warnings);
  return { format: 'module', source: result.code, shortCircuit: true };
}
