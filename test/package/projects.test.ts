/** Projects as people have them, built with esbuild. */
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { BuildFailure } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { BROKEN, DSL, FILL, writeTree, type Tree } from '../build/tree.ts';
import { requires } from '../support/availability.ts';
import {
  bundle,
  FORMS,
  FORMS_RESULT,
  node,
  output,
  project,
  run,
  seven,
  SHOW,
  shown,
} from './app.ts';

async function bundleAndShow(root: string) {
  expect((await bundle(root)).warnings).toEqual([]);
  return shown(node(root, ['out.mjs']));
}

test.each([
  ['esm', 'out.mjs'],
  ['cjs', 'out.cjs'],
] as const)(
  'kernels in every form survive a minified %s bundle, which holds no compiler',
  async (format, outfile) => {
    const root = project(seven, FORMS);
    const { warnings } = await bundle(root, { format, outfile, minify: true, keepNames: true });
    expect(warnings).toEqual([]);
    expect(await shown(node(root, [outfile]))).toEqual(FORMS_RESULT);
    expect(readFileSync(join(root, outfile), 'utf8')).not.toMatch(/"typescript"|CompileError/);
  },
);

test.for(['esm', 'cjs'] as const)(
  'a %s bundle outside the project reaches OpenCL',
  async (format, context) => {
    requires(context, 'PoCL');
    const root = project(seven, {
      'show.ts': SHOW.replace('wasm', 'opencl'),
      'main.ts': `${FILL} import { show } from './show'; void show(fill((i) => i + 1));`,
    });
    const outfile = join(dirname(seven), `elsewhere/out.${format === 'esm' ? 'mjs' : 'cjs'}`);
    await bundle(root, { format, outfile });
    expect(await shown(node(dirname(outfile), [outfile]))).toEqual([[1, 2, 3]]);
  },
);

test.each([
  ['7', 'typescript/bin/tsc'],
  ['6', 'tscompute/node_modules/typescript/bin/tsc'],
  ['5.9', 'typescript-5/bin/tsc'],
])(
  'TypeScript %s checks an app of ES modules and CommonJS, with what `tsc --init` writes',
  async (version, path) => {
    const tsc = (...args: string[]) => output(run(root, join(seven, 'node_modules', path), args));
    const root = project(seven, {
      ...FORMS,
      'console.d.ts': 'declare const console: { log(text: string): void };',
      'old.cts': `import dsl = require('tscompute/dsl');
      import driver = require('tscompute/driver');
      import tscompute = require('tscompute/vite');
      const options: tscompute.Options = { targets: ['wasm'] };
      export = { plugin: tscompute(options), make: (device: driver.Device) => device.buffer(dsl.f32, 1) };`,
      'new.mts': `import { openDevice } from 'tscompute/driver';
      import tscompute, { type Options } from 'tscompute/vite';
      import old from './old.cjs';
      import { declared } from './named.js';
      tscompute({ vectorize: false } satisfies Options);
      const device = await openDevice();
      device.queue.enqueue(declared)([1])(old.make(device));
      // @ts-expect-error: a buffer of i32 is no buffer of f32
      device.queue.enqueue(declared)([1])(device.buffer(new Int32Array(1)));`,
    });
    expect(await tsc('--version')).toContain(`Version ${version}.`);
    await tsc('--init');
    // Our declarations are checked too, and need no more than the language's own.
    await tsc('--noEmit', '--skipLibCheck', 'false', '--skipDefaultLibCheck', '--lib', 'es2022');
    expect(await bundleAndShow(root)).toEqual(FORMS_RESULT);
  },
);

test('.mts and .cts files hold kernels, and a type error in host code stops nothing', async () => {
  const root = project(seven, {
    'show.ts': SHOW,
    'step.cts': 'export const STEP = 2;',
    'old.cts': `import dsl = require('tscompute/dsl'); import step = require('./step.cjs');
      /** @kernel */ function old(out: dsl.Global<dsl.f32>) { out[dsl.globalId.x] = step.STEP; }
      export = { old };`,
    'fill.mts': FILL,
    'main.ts': `import { show } from './show.js'; import { fill } from './fill.mjs'; import kernels from './old.cjs';
      const wrong: string = 1;
      await show(kernels.old, fill((i) => -i - 1));`,
  });
  expect(await bundleAndShow(root)).toEqual([
    [2, 2, 2],
    [-1, -2, -3],
  ]);
});

test('a workspace with extends, paths, references, subpath imports and linked packages', async () => {
  const root = project(seven, {
    'package.json': JSON.stringify({ type: 'module', imports: { '#d': './src/d.ts' } }),
    'tsconfig.json':
      '{ "extends": "./config/base", /* A comment. */ "references": [{ "path": "./packages/built" }], }',
    'config/base.json': JSON.stringify({ compilerOptions: { paths: { '@/*': ['../src/*'] } } }),
    'src/a.ts': 'export const A = 1;',
    'src/d.ts': 'export const D = 1000;',
    'packages/raw/package.json': '{ "name": "raw", "type": "module", "exports": "./index.ts" }',
    'packages/raw/tsconfig.json': JSON.stringify({
      compilerOptions: { paths: { '@/*': ['./lib/*'] } },
    }),
    'packages/raw/index.ts': `export * from '@/a';`,
    'packages/raw/lib/a.ts': `${FILL} export const B = 10;`,
    'packages/built/package.json':
      '{ "name": "built", "type": "module", "exports": "./dist/index.js" }',
    'packages/built/tsconfig.json': JSON.stringify({
      compilerOptions: {
        composite: true,
        declarationMap: true,
        module: 'nodenext',
        rootDir: 'src',
        outDir: 'dist',
      },
    }),
    'packages/built/src/index.ts': 'export function hundreds(i: number) { return i * 100; }',
    'show.ts': SHOW,
    'main.ts': `import { A } from '@/a'; import { B, fill } from 'raw'; import { hundreds } from 'built';
      import { D } from '#d'; import { show } from './show';
      await show(fill((i) => A + B + hundreds(i) + D));`,
  });
  mkdirSync(join(root, 'node_modules'));
  for (const name of ['raw', 'built'])
    symlinkSync(join(root, 'packages', name), join(root, 'node_modules', name), 'junction');
  await output(
    run(root, join(seven, 'node_modules/typescript/bin/tsc'), ['--build', 'packages/built']),
  );
  expect(await bundleAndShow(root)).toEqual([[1011, 1111, 1211]]);
});

describe('a published library', () => {
  async function appWithLibrary(conditions: object) {
    const library = project(seven, {
      'package.json': JSON.stringify({
        name: 'shapes',
        type: 'module',
        exports: { ...conditions, types: './dist/index.d.ts', default: './dist/index.js' },
        peerDependencies: { tscompute: '*' },
      }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          module: 'nodenext',
          declaration: true,
          emitDeclarationOnly: true,
          rootDir: 'src',
          outDir: 'dist',
        },
      }),
      'src/fill.ts': FILL,
      'src/index.ts': `import { fill } from './fill.js';
        export { fill };
        export const square = (x: number) => x * x;
        export const squares = fill(square);`,
    });
    await bundle(library, {
      entryPoints: ['src/index.ts'],
      outfile: 'dist/index.js',
      packages: 'external',
    });
    await output(run(library, join(seven, 'node_modules/typescript/bin/tsc'), []));
    const root = project(seven, {
      'show.ts': SHOW,
      'main.ts': `import { fill, square, squares } from 'shapes'; import { show } from './show';
        await show(squares, fill((i) => square(i) + 1));`,
    });
    cpSync(library, join(root, 'node_modules/shapes'), { recursive: true });
    return root;
  }

  test('offers compiled kernels, templates and helpers', async () => {
    const root = await appWithLibrary({ tscompute: './src/index.ts' });
    expect(await bundleAndShow(root)).toEqual([
      [0, 1, 4],
      [1, 2, 5],
    ]);
  });

  test('without its source, still offers compiled kernels, and says why not its templates', async () => {
    const root = await appWithLibrary({});
    rmSync(join(root, 'node_modules/shapes/src'), { recursive: true });
    await expect(bundle(root)).rejects.toThrow(/1 error:\nmain\.ts:2:.*only its declaration/);
    writeTree(root, {
      'main.ts': `import { squares } from 'shapes'; import { show } from './show'; await show(squares);`,
    });
    expect(await bundleAndShow(root)).toEqual([[0, 1, 4]]);
  });
});

describe('files as people save them', () => {
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  const SAVED: Record<string, (text: string) => string | Buffer> = {
    'a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
    'UTF-16': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
    'big-endian UTF-16 with no mark': (text) => utf16(text).swap16(),
  };
  const PRINTS = 'é %d "\\n" */ `${x}` ??/ \u2028 </script>';
  const files = {
    'aide é.ts': '// Größe\nexport const größe = 2;',
    "l'été $1 #2/noyau.ts": `${DSL} import { größe } from '../aide é';
      /** @kernel */ export function café(out: Global<f32>) {
        out[globalId.x] = größe;
        if (globalId.x === 0) console.log(${JSON.stringify(PRINTS).replace('\u2028', '\\u2028')});
      }`,
    'main.ts': `import { café } from "./l'été $1 #2/noyau"; import { show } from './show'; await show(café);`,
    'show.ts': SHOW,
    'broken.ts': BROKEN,
  };
  const saved = (save: (text: string) => string | Buffer): Tree =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)]));

  test.each(Object.entries(SAVED))('%s', async (_, save) => {
    const root = project(seven, saved(save));
    await bundle(root);
    expect(await output(node(root, ['out.mjs']))).toBe(`${PRINTS}\n[[2,2,2]]\n`);
    const errors = await bundle(root, { entryPoints: ['broken.ts'] }).catch(
      (error: BuildFailure) => error.errors,
    );
    expect(errors).toMatchObject([
      {
        location: { file: 'broken.ts', line: 3, column: 11, lineText: '  out[0] = Math.random();' },
      },
    ]);
  });

  test('a legacy code page is harmless in comments, a warning in text and an error in a name', async () => {
    const latin1 = (body: string) => ({
      'main.ts': Buffer.from(
        `${DSL} // Größe\n/** @kernel */ export function k() { ${body} }`,
        'latin1',
      ),
    });
    expect((await bundle(project(seven, latin1('')))).warnings).toEqual([]);
    expect((await bundle(project(seven, latin1('console.log("é");')))).warnings).toMatchObject([
      { text: expect.stringContaining('TC3003'), location: { line: 2 } },
    ]);
    await expect(bundle(project(seven, latin1('const é = 1;')))).rejects.toThrow(/TC3003.*UTF-8/);
  });
});
