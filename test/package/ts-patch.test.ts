import { spawn } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BROKEN, CHANGE, FILL, TABLE, writeTree, type Tree } from '../build/tree.ts';
import {
  bin,
  FORMS,
  FORMS_RESULT,
  node,
  output,
  project,
  run,
  SHOW,
  shown,
  six,
  userEnv,
} from './app.ts';

function tsconfig(options: object) {
  const plugins = [{ transform: 'tscompute/transformer', targets: ['wasm'] }];
  const common = {
    module: 'nodenext',
    jsx: 'react',
    skipLibCheck: true,
    noCheck: true,
    lib: ['es2022'],
    rootDir: '.',
    outDir: 'dist',
    plugins,
  };
  return { 'tsconfig.json': JSON.stringify({ compilerOptions: { ...common, ...options } }) };
}

test.each(['module', 'commonjs'])(
  'kernels in every form, in a package of type %s',
  async (type) => {
    const root = project(six, {
      ...FORMS,
      ...tsconfig({ sourceMap: true }),
      'package.json': JSON.stringify({ type }),
    });
    await output(run(root, bin(six, 'tspc'), []));
    expect(await shown(node(root, ['dist/main.js']))).toEqual(FORMS_RESULT);
  },
);

test('an incremental build follows the body of a helper, and reports errors as tsc does', async () => {
  const root = project(six, {
    ...tsconfig({ incremental: true }),
    ...TABLE,
    'show.ts': SHOW,
    'helper.ts': 'export function step(i: number): number { return i + 1; }',
    'main.ts': `${FILL} import { step } from './helper.js'; import { show } from './show.js'; await show(fill(step));`,
  });
  await output(run(root, bin(six, 'tspc'), []));
  writeTree(root, {
    'helper.ts': 'export function step(i: number): number { return i + 5; }',
    'broken.ts': Buffer.from(`\ufeff${BROKEN}`, 'utf16le'),
  });
  const { status, stdout } = await run(root, bin(six, 'tspc'), []);
  expect(status).not.toBe(0);
  expect(stdout).toMatch(/^broken\.ts\(3,12\): error TS1\d{3}: TC1\d{3}: [^]*$/);
  expect(await shown(node(root, ['dist/main.js']))).toEqual([[5, 6, 7]]);

  writeTree(root, { 'broken.ts': CHANGE });
  expect((await run(root, bin(six, 'tspc'), [])).stdout).toMatch(/^kernel\.ts\(2,\d+\): .*TC1008/);
});

test('an incremental build drops a kernel whose template has become a function', async () => {
  const root = project(six, {
    ...tsconfig({ incremental: true }),
    'fill.ts': FILL,
    'barrel.ts': `export * from './fill.js';`,
    'main.ts': `import { fill } from './barrel.js'; console.log(typeof fill((i) => i));`,
  });
  async function typeAfterBuild() {
    await output(run(root, bin(six, 'tspc'), []));
    return output(node(root, ['dist/main.js']));
  }
  expect(await typeAfterBuild()).toBe('object\n');
  // Until it has compared a file's types once, tsc emits all its importers anyway.
  writeTree(root, { 'fill.ts': `${FILL}\n` });
  expect(await typeAfterBuild()).toBe('object\n');
  writeTree(root, { 'fill.ts': 'export const fill = (f: (i: number) => number) => f(1);' });
  expect(await typeAfterBuild()).toBe('number\n');
});

test('a watcher drops an error once a change in another file has mended it', async () => {
  const step = (value: string) => ({
    'helper.ts': `export function step(i: number): number { return i + ${value}; }`,
  });
  const root = project(six, {
    ...tsconfig({}),
    ...step('Math.random()'),
    'main.ts': `${FILL} import { step } from './helper.js'; export const k = fill(step);`,
    'other.ts': 'export {};',
  });
  const watcher = spawn(bin(six, 'tspc'), ['--watch'], { cwd: root, env: userEnv() });
  onTestFinished(() => void watcher.kill());
  let printed = '';
  watcher.stdout.on('data', (data) => (printed += data));
  const errorsAfter = (changes: Tree) => {
    printed = '';
    writeTree(root, changes);
    return vi.waitFor(() => Number(/Found (\d+) error/.exec(printed)![1]), 120_000);
  };
  expect(await errorsAfter({})).toBe(1);
  expect(await errorsAfter({ 'other.ts': 'export const other = 1;' })).toBe(1);
  expect(await errorsAfter(step('2'))).toBe(0);
});
