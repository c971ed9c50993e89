import { expect, test } from 'vitest';
import { BROKEN, FILL } from '../build/tree.ts';
import { FORMS, FORMS_RESULT, onEachNode, output, project, seven, SHOW, shown } from './app.ts';

onEachNode(['Node 22', 'Node 24', 'Node 26'], (load) => {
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

  test('a folder is entered by the main of its package.json, and only a folder ends in a slash', async () => {
    const root = project(seven, {
      'part/package.json': '{ "type": "module", "main": "./main.js" }',
      'part/main.ts': 'export const A = 1;',
      'part/index.ts': 'export const A = -1;',
      'both/index.ts': 'export const B = 2;',
      'both.ts': 'export const B = -2;',
      'broken/package.json': '{',
      'other.ts': `import './broken';`,
      'show.ts': SHOW,
      'main.ts': `${FILL} import { A } from './part'; import { B } from './both/'; import { show } from './show';
      console.log(A, B); await show(fill((i) => A + B * i));`,
    });
    expect(await output(load(root))).toBe('1 2\n[[1,3,5]]\n');
    expect((await load(root, 'other.ts')).stderr).toMatch(/broken.package\.json is not valid JSON/);
  });

  test.each(['mts', 'cts'])(
    'a stack trace points into a .%s file saved as UTF-16',
    async (extension) => {
      const line = 'export const k = fill((i: f32) => i); throw new Error("here");';
      const root = project(seven, {
        [`main.${extension}`]: Buffer.from(`\ufeff${FILL}\r\n${line}`, 'utf16le'),
      });
      const { stderr } = await load(root, `main.${extension}`);
      expect(decodeURI(stderr)).toContain(
        `${root}/main.${extension}:4:${line.indexOf('new') + 1})`,
      );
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

  test('a CommonJS entry point is the main module, runs once, and can be imported', async () => {
    const root = project(seven, {
      'fill.cts': `${FILL} fill((i) => i); export const isMain = require.main === module;`,
      'plugin.ts': `import all, { name } from './main.cjs'; console.log(name, all.name);`,
      'main.cts': `import { isMain } from './fill.cjs'; export const name = 'app';
      console.log(require.main === module, isMain); void import('./plugin.js');`,
    });
    expect(await output(load(root, 'main.cts'))).toBe('true false\napp app\n');
  });

  test.each(['main.ts', 'barrel.cts'])(
    'from %s, a CommonJS barrel runs its files in order',
    async (entry) => {
      const root = project(seven, {
        'setup.cts': `process.env.STAGE = 'set';`,
        'config.cts': 'export const mode = process.env.STAGE; console.log(mode);',
        'barrel.cts': `import './setup.cjs'; export * from './config.cjs';`,
        'main.ts': `export { mode } from './barrel.cjs';`,
      });
      expect(await output(load(root, entry))).toBe('set\n');
    },
  );

  test('JSON, packages and worker threads load as they do without the loader', async () => {
    const root = project(seven, {
      'data.json': '{ "size": 3 }',
      'node_modules/both/package.json':
        '{ "exports": { "import": "./new.mjs", "require": "./old.js" } }',
      'node_modules/both/new.mjs': `export const kind = 'new';`,
      'node_modules/both/old.js': `exports.kind = require('./kind');`,
      'node_modules/both/kind.js': `module.exports = 'old';`,
      'old.cts': `export { kind as oldKind } from 'both'; export const { size } = require('./data');`,
      'worker.ts': `import { parentPort } from 'node:worker_threads'; enum Say { It = 'worker' } parentPort!.postMessage(Say.It);`,
      'main.ts': `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
      import data from './data.json' with { type: 'json' };
      import { kind } from 'both'; import { oldKind, size } from './old.cjs';
      const [message] = await once(new Worker(new URL('./worker.ts', import.meta.url)), 'message');
      console.log(data.size, size, kind, oldKind, message);`,
    });
    expect(await output(load(root))).toBe('3 3 new old worker\n');
  });
});

onEachNode(['Node 20.19.3', 'Node 26'], (load) => {
  test('a CommonJS barrel passes on the names of an ES module', async () => {
    const root = project(seven, {
      'inner.mjs': `import 'node:os'; export const five = 5;`,
      'barrel.cts': `export * from './inner.mjs';`,
      'main.ts': `import { five } from './barrel.cjs'; console.log(five);`,
    });
    expect(await shown(load(root))).toBe(5);
  });

  test('require finds TypeScript under the condition import', async () => {
    const root = project(seven, {
      'five.cts': 'export const five: number = 5;',
      'main.cts': `import { five } from './five.cjs'; console.log(five);`,
    });
    expect(await shown(load(root, 'main.cts', '--conditions=import'))).toBe(5);
  });

  test('a CommonJS entry point may replace its exports with null', async () => {
    const root = project(seven, {
      'main.cts': `export const a = 1; module.exports = null; console.log(a);`,
    });
    expect(await shown(load(root, 'main.cts'))).toBe(1);
  });

  test('an error in a CommonJS entry point has one frame there', async () => {
    const root = project(seven, { 'main.cts': `export const a = 1;\n\nthrow new Error('here');` });
    const { stderr } = await load(root, 'main.cts');
    expect(stderr.match(/(?<= at .*)main\.cts:\d+:\d+/g)).toEqual(['main.cts:3:7']);
  });
});
