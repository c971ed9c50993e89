import { readdirSync, rmSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CHANGE, FILL, TABLE, writeTree, type Tree } from '../build/tree.ts';
import { onEachNode, output, project, seven, SHOW, shown } from './app.ts';

const constant = (value: number) => `export const K = ${value};`;
/** Prints `K` as host code sees it, and as a kernel does. */
const reader = (specifier: string) => `${FILL} import { K } from '${specifier}';
  import { show } from './show'; console.log(K); void show(fill(() => K));`;
const both = (value: number) => `${value}\n[[${value},${value},${value}]]\n`;
const library = (folder: string, text: string) => ({
  [`${folder}/package.json`]: JSON.stringify({
    type: 'module',
    exports: './index.ts',
    peerDependencies: { tscompute: '*' },
  }),
  [`${folder}/index.ts`]: text,
});
const aliases = (paths: object) => ({
  'tsconfig.json': JSON.stringify({ compilerOptions: { paths } }),
});

// From Node 26 on, imports are served on the program's own thread.
onEachNode(['Node 26'], (load) => {
  test('the cache spares a second run the compiler, and never gives stale code', async () => {
    const root = project(seven, {
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@scale': ['./two.ts'] } } }),
      'two.ts': 'export const SCALE = 2;',
      'nine.ts': 'export const SCALE = 9;',
      'lib/index.ts': `import { SCALE } from '@scale'; export const scaled = (i: number) => i * SCALE;`,
      'show.ts': SHOW,
      'main.ts': `${FILL} import { scaled } from './lib'; import { show } from './show'; await show(fill(scaled));`,
      // A preloaded file runs on the loader's thread too.
      'forbid.cjs': `const Module = require('node:module');
      const resolve = Module._resolveFilename;
      Module._resolveFilename = (name, ...rest) => {
        if (name === 'typescript') throw new Error('The compiler was loaded.');
        return resolve(name, ...rest);
      };`,
    });
    const withoutCompiler = () => load(root, 'main.ts', '--require', './forbid.cjs');
    expect((await withoutCompiler()).stderr).toContain('The compiler was loaded.');
    expect(await Promise.all([shown(load(root)), shown(load(root))])).toEqual([
      [[0, 2, 4]],
      [[0, 2, 4]],
    ]);
    expect(await shown(withoutCompiler())).toEqual([[0, 2, 4]]);

    writeTree(root, { 'two.ts': 'export const SCALE = 3;' });
    expect(await shown(load(root))).toEqual([[0, 3, 6]]);
    writeTree(root, {
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@scale': ['./nine.ts'] } } }),
    });
    expect(await shown(load(root))).toEqual([[0, 9, 18]]);
    const cache = join(root, 'cache');
    for (const name of readdirSync(cache)) truncateSync(join(cache, name), 100);
    expect(await shown(load(root))).toEqual([[0, 9, 18]]);
  });

  test('a cached file uses a template that arrives later, by an edit or as a new file', async () => {
    const root = project(seven, {
      'show.ts': SHOW,
      'fill.ts': FILL.replace('@kernel', ''),
      'barrel.ts': `export * from './fill';`,
      'main.ts': `import { fill } from './barrel'; import { show } from './show'; await show(fill((i) => i));`,
      'other.ts': `${FILL} import { fill as late } from './late'; import { show } from './show';
      await show(late((i) => -1 - i));`,
    });
    expect((await load(root)).stderr).toContain('@kernel');
    expect((await load(root, 'other.ts')).stderr).toContain('ERR_MODULE_NOT_FOUND');
    writeTree(root, { 'fill.ts': FILL, 'late/index.ts': FILL });
    expect(await shown(load(root))).toEqual([[0, 1, 2]]);
    expect(await shown(load(root, 'other.ts'))).toEqual([[-1, -2, -3]]);
  });

  test('a cached file follows the settings that tsconfig.json extends', async () => {
    const base = (jsxFactory: string) => JSON.stringify({ compilerOptions: { jsxFactory } });
    const root = project(seven, {
      'tsconfig.json': '{ "extends": "./base.json" }',
      'base.json': base('one'),
      'main.tsx': 'const one = () => 1, two = () => 2; console.log(<p />);',
    });
    expect(await shown(load(root, 'main.tsx'))).toBe(1);
    writeTree(root, { 'base.json': base('two') });
    expect(await shown(load(root, 'main.tsx'))).toBe(2);
  });

  test('the cache grows in step with a project whose files all import its barrel', async () => {
    async function cachedBytes(count: number) {
      const names = Array.from({ length: count }, (_, n) => `part${n}`);
      const part = (name: string) =>
        `import * as all from './main'; export const ${name} = { all: () => all };`;
      const root = project(seven, {
        ...Object.fromEntries(names.map((name) => [`${name}.ts`, part(name)])),
        'main.ts': names.map((name) => `export * from './${name}';`).join('\n'),
      });
      await output(load(root));
      const cache = join(root, 'cache');
      return readdirSync(cache).reduce((sum, name) => sum + statSync(join(cache, name)).size, 0);
    }
    expect((await cachedBytes(60)) / (await cachedBytes(20))).toBeLessThan(3.3);
  });

  test('a cached kernel is refused in a program that changes its table', async () => {
    const main = `import { k } from './kernel'; import { show } from './show'; await show(k);`;
    const root = project(seven, {
      ...TABLE,
      'show.ts': SHOW,
      'main.ts': main,
      'other.ts': CHANGE + main,
    });
    expect(await shown(load(root))).toEqual([[5, 6, 7]]);
    expect((await load(root, 'other.ts')).stderr).toContain('TC1008');
    expect(await shown(load(root))).toEqual([[5, 6, 7]]);
  });

  describe('with no file edited, a cached import follows', () => {
    test.for<[string, string, Tree, Tree]>([
      [
        'a script beside a folder',
        './k',
        { 'src/k/index.ts': constant(1) },
        { 'src/k.js': constant(2) },
      ],
      [
        'an earlier place of an alias',
        'k',
        { ...aliases({ k: ['./local.ts', './usual.ts'] }), 'usual.ts': constant(1) },
        { 'local.ts': constant(2) },
      ],
      [
        'a nearer package',
        'k',
        library('node_modules/k', constant(1)),
        library('src/node_modules/k', constant(2)),
      ],
    ])('%s', async ([, specifier, before, added]) => {
      const root = project(seven, {
        ...before,
        'src/show.ts': SHOW,
        'src/main.ts': reader(specifier),
      });
      expect(await output(load(root, 'src/main.ts'))).toBe(both(1));
      writeTree(root, added);
      expect(await output(load(root, 'src/main.ts'))).toBe(both(2));
    });

    test('a link to another copy of a package', async () => {
      const root = project(seven, {
        ...library('copy1', constant(1)),
        ...library('copy2', constant(2)),
        'node_modules/.keep': '',
        'show.ts': SHOW,
        'main.ts': reader('k'),
      });
      for (const copy of [1, 2]) {
        rmSync(join(root, 'node_modules/k'), { force: true });
        symlinkSync(join(root, `copy${copy}`), join(root, 'node_modules/k'), 'junction');
        expect(await output(load(root))).toBe(both(copy));
      }
    });

    test('a package that is installed after a failed run', async () => {
      const root = project(seven, {
        'show.ts': SHOW,
        'main.ts': `import { fill } from 'late'; import { show } from './show'; await show(fill((i) => i));`,
      });
      expect((await load(root)).stderr).toContain('ERR_MODULE_NOT_FOUND');
      writeTree(root, library('node_modules/late', FILL));
      expect(await shown(load(root))).toEqual([[0, 1, 2]]);
    });

    test('an aliased script that has moved', async () => {
      const root = project(seven, {
        ...aliases({ '@/*': ['./src/*'] }),
        'src/k.js': constant(1),
        'main.ts': `import { K } from '@/k'; console.log(K);`,
      });
      expect(await shown(load(root))).toBe(1);
      rmSync(join(root, 'src/k.js'));
      writeTree(root, { 'src/k/index.js': constant(2) });
      expect(await shown(load(root))).toBe(2);
    });
  });

  describe('a running program may write', () => {
    const GENERATOR = {
      'show.ts': SHOW,
      'main.ts': `import { copyFileSync } from 'node:fs';
      copyFileSync('text', 'written.ts'); await import('./later.ts');`,
    };
    /** The export makes the build look at this file's imports while it loads main.ts. */
    const later = `${reader('./written.ts')} export const settings = {};`;

    test('a module with kernels, and import it', async () => {
      const root = project(seven, {
        ...GENERATOR,
        'main.ts': GENERATOR['main.ts'].replace('later', 'written'),
        'written.ts': 'export {};',
        'k.ts': constant(1),
        text: reader('./k.ts'),
      });
      expect(await output(load(root))).toBe(both(1));
    });

    test.each(['module', 'commonjs'])(
      'the constant of a kernel that a %s file imports later, for the first time or anew',
      async (type) => {
        const root = project(seven, {
          ...GENERATOR,
          ...(type === 'commonjs' && {
            'main.ts': GENERATOR['main.ts'].replace('await import', 'require'),
          }),
          'package.json': JSON.stringify({ type }),
          'later.ts': later,
        });
        for (const value of [1, 2, 2, 3]) {
          writeTree(root, { text: constant(value) });
          expect(await output(load(root))).toBe(both(value));
        }
      },
    );
  });
});
