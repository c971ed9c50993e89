import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BROKEN, DSL, writeTree } from '../build/tree.ts';
import { bin, FORMS, FORMS_RESULT, node, project, run, SHOW, shown, six, userEnv } from './app.ts';

const CONFIG = `import tscompute from 'tscompute/vite';
export default { plugins: [tscompute({ targets: ['wasm'] })] };`;

const TESTED = {
  'vite.config.ts': CONFIG,
  'show.ts': SHOW,
  'scale.ts': 'export const SCALE = 2;',
  'helper.ts': `import { SCALE } from './scale';
    export function scaled(i: number) {
      return i * SCALE;
    }`,
  'kernel.ts': Buffer.from(
    `\ufeff${DSL} import { scaled } from './helper';
    /** @kernel */
    export function k(out: Global<f32>) {
      out[globalId.x] = scaled(globalId.x);
    }
    export function onHost(i: number) {
      return scaled(i);
    }
    export function neverCalled() {
      return 1;
    }`,
    'utf16le',
  ),
  'kernel.test.ts': `import { expect, test } from 'vitest';
    import { k, onHost } from './kernel'; import { show } from './show';
    test('kernel', async () => { await show(k); expect(onHost(0)).toBe(0); });`,
};

test('Vitest runs kernels with coverage on, and covers the right lines', async () => {
  const root = project(six, TESTED);
  const { status, stdout, stderr } = await run(root, bin(six, 'vitest'), [
    'run',
    '--coverage',
    '--coverage.reporter=lcovonly',
  ]);
  expect(status, stderr).toBe(0);
  expect(stdout).toContain('[[0,2,4]]');
  const record = /SF:kernel\.ts[^]*?end_of_record/.exec(
    readFileSync(join(root, 'coverage/lcov.info'), 'utf8'),
  )![0];
  expect(record).toContain('\nDA:7,1\n');
  expect(record).toContain('\nDA:10,0\n');
});

test('Vitest in watch mode follows a constant two imports away, through errors', async () => {
  const root = project(six, { ...TESTED, 'scale.ts': 'export const SCALE = Math.random();' });
  const vitest = spawn(bin(six, 'vitest'), ['--watch'], { cwd: root, env: userEnv() });
  onTestFinished(() => void vitest.kill());
  let printed = '';
  for (const stream of [vitest.stdout, vitest.stderr])
    stream.on('data', (data) => (printed += data));
  async function sees(text: string) {
    await vi.waitFor(
      () =>
        expect(printed.slice(printed.indexOf(text))).toMatch(
          /(?:Waiting|Watching) for file changes/,
        ),
      60_000,
    );
    printed = '';
  }

  await sees('tscompute cannot compile');
  writeTree(root, { 'scale.ts': TESTED['scale.ts'] });
  await sees('[[0,2,4]]');
  writeTree(root, { 'scale.ts': 'export const SCALE = 3;' });
  await sees('[[0,3,6]]');
  writeTree(root, { 'scale.ts': 'export const SCALE = Math.random();' });
  await sees('tscompute cannot compile');
  writeTree(root, { 'scale.ts': 'export const SCALE = 4;' });
  await sees('[[0,4,8]]');
});

test('vite build bundles kernels for Node, and fails on an error in one', async () => {
  const root = project(six, { ...FORMS, 'vite.config.ts': CONFIG, 'broken.ts': BROKEN });
  const build = (file: string) => run(root, bin(six, 'vite'), ['build', '--ssr', file]);
  expect(await build('main.ts')).toMatchObject({ status: 0, stderr: '' });
  expect(await shown(node(root, ['dist/main.js']))).toEqual(FORMS_RESULT);
  expect(await build('broken.ts')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('broken.ts:3:'),
  });
});
