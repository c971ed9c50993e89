/** Turns a kernel's code into a script that a debugger shows as the TypeScript it came from. */
import { dirname, resolve } from 'node:path';
import type { CompiledKernel, Entry, Slot } from '../../dsl/format.ts';
import { JS_SOURCE_MAP, type JsEntry } from '../../dsl/js-format.ts';
import { nodeModule } from '../node-module.ts';

const { readFileSync, statSync } = nodeModule('node:fs');
const { pathToFileURL } = nodeModule('node:url');
const { runInThisContext } = nodeModule('node:vm');

export interface LoadedKernel {
  readonly compiled: CompiledKernel;
  readonly slots: readonly Slot[];
  readonly entry: JsEntry;
}

function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    // A deployed app has no sources, and runs as well without them.
    return undefined;
  }
}

/** A compiled kernel names files from the project's root, so the root is where its file is found. */
function findRoot(file: string): string {
  for (const start of [process.cwd(), dirname(resolve(process.argv[1] ?? '.'))]) {
    for (
      let folder = start, below = '';
      folder !== below;
      [below, folder] = [folder, dirname(folder)]
    )
      if (ifReadable(() => statSync(resolve(folder, file)).isFile())) return folder;
  }
  return process.cwd();
}

let loads = 0;

export function loadScript(compiled: CompiledKernel, { code, name, slots }: Entry): LoadedKernel {
  const split = code.lastIndexOf(`\n${JS_SOURCE_MAP}`);
  const map: { sources: string[] } = JSON.parse(code.slice(split + 1 + JS_SOURCE_MAP.length));
  const root = findRoot(compiled.position.file);
  const paths = map.sources.map((file) => resolve(root, file));
  const located = {
    ...map,
    sources: paths.map((path) => pathToFileURL(path).href),
    sourcesContent: paths.map((path) => ifReadable(() => readFileSync(path, 'utf8')) ?? null),
  };
  const url = `data:application/json;base64,${Buffer.from(JSON.stringify(located)).toString('base64')}`;
  // Split, so that tools which bundle this file do not take the text for its own source map.
  const comment = ['//#', `sourceMappingURL=${url}`].join(' ');
  // Editors follow only the source maps of scripts that lie inside the project.
  const filename = pathToFileURL(
    resolve(root, `${compiled.position.file}.${name}.${++loads}.js`),
  ).href;
  const script = `'use strict'; (() => { ${code.slice(0, split)}\nreturn ${name}; })();\n${comment}`;
  return { compiled, slots, entry: runInThisContext(script, { filename }) };
}
