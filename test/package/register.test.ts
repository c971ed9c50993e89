import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BROKEN, CHANGE, FILL, TABLE, writeTree } from '../build/tree.ts';
import { skipFor } from '../support/availability.ts';
import { NPM_FLAGS } from './install.ts';
import { FORMS, FORMS_RESULT, node, output, project, run, seven, SHOW, shown } from './app.ts';

function load(root: string, file = 'main.ts', ...flags: string[]) {
  return node(root, [...flags, '--import', 'tscompute/register', file], {
    TSCOMPUTE_CACHE: join(root, 'cache'),
  });
}

test.each(['module', 'commonjs'])(
  'kernels in every form, in a package of type %s',
  async (type) => {
    const root = project(seven, { ...FORMS, 'package.json': JSON.stringify({ type }) });
    expect(await shown(load(root))).toEqual(FORMS_RESULT);
  },
);

test.each(['module', 'commonjs'])(
  'an alias hides a package of its name from host code as from kernels, in a %s package',
  async (type) => {
    const paths = { config: ['./src/config.ts'], typed: ['./typed.d.ts'], '*': ['./src/*'] };
    const root = project(seven, {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths } }),
      'src/config.ts': 'export const A = 1;',
      'src/utils/index.ts': 'export const B = 2;',
      'src/os.ts': 'export const EOL = "not built in";',
      'typed.d.ts': 'export const C: number;',
      'node_modules/config/index.js': 'exports.A = -1;',
      'node_modules/utils/index.js': 'exports.B = -2;',
      'node_modules/typed/index.js': 'exports.C = 3;',
      'show.ts': SHOW,
      'main.ts': `${FILL} import { A } from 'config'; import { B } from 'utils'; import { C } from 'typed';
        import { EOL } from 'os'; import { show } from './show';
        console.log(A, B, C, EOL.trim().length); void show(fill((i) => A + B * i));`,
    });
    expect(await output(load(root))).toBe('1 2 3 0\n[[1,3,5]]\n');
  },
);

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

test.each(['mts', 'cts'])(
  'a stack trace points into a .%s file saved as UTF-16',
  async (extension) => {
    const line = 'export const k = fill((i: f32) => i); throw new Error("here");';
    const root = project(seven, {
      [`main.${extension}`]: Buffer.from(`\ufeff${FILL}\r\n${line}`, 'utf16le'),
    });
    const { stderr } = await load(root, `main.${extension}`);
    expect(decodeURI(stderr)).toContain(`${root}/main.${extension}:4:${line.indexOf('new') + 1})`);
  },
);

test('modules import the names of CommonJS files', async () => {
  const root = project(seven, {
    'more.cts': 'export enum Size { Small = 7 }',
    'old.cts': `export * from './more.cjs'; export const isMain = require.main === module;`,
    'main.ts': `import all, { isMain, Size } from './old.cjs'; console.log(isMain, Size.Small, all.Size === Size);`,
  });
  expect(await output(load(root))).toBe('false 7 true\n');
});

test('an error in a kernel is shown in its source, without our stack', async () => {
  const { status, stderr } = await load(project(seven, { 'main.ts': BROKEN }));
  expect(status).toBe(1);
  expect(stderr).toMatch(/TC1\d{3}: [^]*main\.ts:3:\d+:\n.*out\[0\] = Math\.random\(\);\n.*~~~/);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a path that would end a comment, a string or a URL stays a path', async () => {
  const folder = 'a */ "b" %20 ??';
  const root = project(seven, {
    'show.ts': SHOW,
    [`${folder}/k.ts`]: `${FILL} export const k = fill((i) => i);`,
    'main.ts': `import { k } from './${folder}/k'; import { show } from './show';
      await show(k); console.log(k.position.file);`,
  });
  expect(await output(load(root))).toBe(`[[0,1,2]]\n${folder}/k.ts\n`);
});

test('the loader runs on Node 22 too, whose hooks differ', async (context) => {
  if (process.platform !== 'linux') skipFor(context, 'Linux', 'run the tests there');
  const root = project(seven, {
    ...FORMS,
    'old.cts': `import './fill.cjs';`,
    'fill.cts': `${FILL} fill((i) => i);`,
  });
  const binary = `node-linux-${process.arch}`;
  await output(
    run(root, 'npm', ['install', '--silent', '--ignore-scripts', ...NPM_FLAGS, `${binary}@22`]),
  );
  const load22 = (file: string) =>
    run(
      root,
      join(root, 'node_modules', binary, 'bin/node'),
      ['--import', 'tscompute/register', file],
      { TSCOMPUTE_CACHE: 'off' },
    );
  expect(await shown(load22('main.ts'))).toEqual(FORMS_RESULT);
  await output(load22('old.cts'));
});
