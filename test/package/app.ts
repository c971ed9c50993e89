/** Projects that use the installed package, and the programs run in them. */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Esbuild from 'esbuild';
import { beforeEach, describe, expect, inject, vi } from 'vitest';
import { writeTree, type Tree } from '../build/tree.ts';
import { locate, requires, type Need } from '../support/availability.ts';

export const installed = inject('installed');
export const { seven, six } = installed;

const problem = await vi.waitFor(() => readFileSync(installed.outcome, 'utf8'), 600_000);
if (problem) throw new Error(`The package could not be installed. ${problem}`);

/** Prints, as JSON, what each kernel leaves in a buffer of three floats. */
export const SHOW = `import { openDevice } from 'tscompute/driver';
import { f32, type Global } from 'tscompute/dsl';
export async function show(...kernels: ((out: Global<f32>) => void)[]) {
  const device = await openDevice({ backend: 'wasm' });
  const results: number[][] = [];
  for (const kernel of kernels) {
    const out = device.buffer(f32, 3);
    await device.queue.enqueue(kernel)([3])(out);
    results.push([...(await device.queue.read(out))]);
  }
  await device.close();
  console.log(JSON.stringify(results));
}`;

/** A project inside an app, whose packages it shares. Its path has a space and an accent. */
export function project(app: string, files: Tree) {
  const root = mkdtempSync(join(app, 'mon été '));
  writeTree(root, { 'package.json': '{ "type": "module" }', ...files });
  return root;
}

/** The environment of a user's shell, without what npm and Vitest have added. */
export function userEnv(extra: Record<string, string> = {}) {
  const kept = Object.entries(process.env).filter(
    ([name]) =>
      !/^(?:VITEST|NODE_ENV|NODE_PATH|TSCOMPUTE_|npm_(?!config_(?:registry|cache)))/.test(name),
  );
  return {
    ...Object.fromEntries(kept),
    NO_COLOR: '1',
    TSCOMPUTE_CACHE: join(seven, '../cache'),
    ...extra,
  };
}

export function run(cwd: string, command: string, args: string[], env?: Record<string, string>) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(command, args, { cwd, env: userEnv(env) }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

export function node(cwd: string, args: string[], env?: Record<string, string>) {
  return run(cwd, process.execPath, args, env);
}

function loaderOf(binary: string) {
  return (root: string, file = 'main.ts', ...flags: string[]) =>
    run(root, binary, [...flags, '--import', 'tscompute/register', file], {
      TSCOMPUTE_CACHE: join(root, 'cache'),
    });
}

/** Runs a file through the loader, with a cache of the project's own. */
export const load = loaderOf(process.execPath);

/** Declares tests of the loader once for this Node, and once for each of `others`. */
export function onEachNode(others: Need[], declare: (loadThere: typeof load) => void) {
  describe('this Node', () => declare(load));
  describe.each(others)('%s', (need) => {
    beforeEach((context) => requires(context, need));
    declare(loaderOf(locate(need)!));
  });
}

/** The output of a program that must succeed, and without a word of complaint. */
export async function output(running: ReturnType<typeof run>) {
  const ended = await running;
  expect(ended, ended.stdout).toMatchObject({ status: 0, stderr: '' });
  return ended.stdout;
}

export async function shown(running: ReturnType<typeof run>) {
  return JSON.parse(await output(running));
}

export function bin(app: string, name: string) {
  return join(app, 'node_modules/.bin', name);
}

/** Builds with the installed plugin, loaded by `require`. */
export function bundle(root: string, options: Esbuild.BuildOptions = {}) {
  const require = createRequire(join(seven, 'index.js'));
  return (require('esbuild') as typeof Esbuild).build({
    entryPoints: ['main.ts'],
    absWorkingDir: root,
    outfile: 'out.mjs',
    plugins: [require('tscompute/esbuild')()],
    bundle: true,
    platform: 'node',
    format: 'esm',
    logLevel: 'silent',
    ...options,
  });
}

/** Kernels in every form, in files of every kind. `FORMS_RESULT` is what it prints. */
export const FORMS: Tree = {
  'show.ts': SHOW,
  'dsl.ts': `export { globalId as id, type f32 as float, type Global as Buffer } from 'tscompute/dsl';`,
  'helpers/triple.ts': 'const THREE = 3; export default function (x: number) { return x * THREE; }',
  'helpers/index.ts': `export { default as triple } from './triple.js';`,
  'unnamed.ts': `import * as dsl from 'tscompute/dsl';
    /** @kernel */
    export default function (out: dsl.Global<dsl.f32>) { out[dsl.globalId.x] = 1; }`,
  'named.ts': `import { id, type float, type Buffer } from './dsl.js';
    import { triple as thrice } from './helpers/index.js';
    export const early = [same, declared, listed];
    /** @kernel */
    export default function same(out: Buffer<float>) { out[id.x] = thrice(id.x); }
    /** @kernel */
    export function declared(out: Buffer<float>) { out[id.x] = 2; }
    /** @kernel */
    function listed(out: Buffer<float>) { out[id.x] = 3; }
    export { listed as renamed };
    /** @kernel */
    export const arrow = (out: Buffer<float>) => { out[id.x] = 4; };
    export namespace space {
      /** @kernel */
      export function same(out: Buffer<float>) { out[id.x] = 5; }
    }
    /** @kernel */
    export const fill = (f: (i: float) => float) => (out: Buffer<float>) => { out[id.x] = f(id.x); };`,
  'view.tsx': `import { globalId, type f32, type Global } from 'tscompute/dsl';
    export function nested() {
      return größe;
      /** @kernel */
      function größe(out: Global<f32>) { out[globalId.x] = 6; }
    }`,
  'main.ts': `import { show } from './show.js';
    import unnamed from './unnamed.js';
    import same, { arrow, declared, early, fill, renamed, space } from './named.js';
    import { nested } from './view.js';
    void show(unnamed, same, declared, renamed, arrow, space.same, nested(), fill((i) => i - 1), ...early);`,
};

const all = (value: number) => [value, value, value];
export const FORMS_RESULT = [
  all(1),
  [0, 3, 6],
  ...[2, 3, 4, 5, 6].map(all),
  [-1, 0, 1],
  [0, 3, 6],
  all(2),
  all(3),
];
