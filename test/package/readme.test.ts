/** The README's example, as a newcomer would first run it. */
import { mkdtempSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { writeTree } from '../build/tree.ts';
import { bin, installed, node, output, project, run, seven, six } from './app.ts';
import { NPM_FLAGS, TYPESCRIPT_7 } from './install.ts';

function blocksOf(page: string, language: string) {
  const text = readFileSync(join(installed.repository, page), 'utf8');
  return Array.from(
    text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm')),
    (match) => match[1]!,
  );
}

const example = blocksOf('README.md', 'ts').find((code) => code.includes('saxpy'))!;
const buildScript = blocksOf('docs/getting-started.md', 'js').find((code) =>
  code.includes('esbuild'),
)!;
const PRINTED = 'Float32Array(3) [ 6, 9, 12 ]\n';

async function buildAndRun(root: string) {
  writeTree(root, { 'app.ts': example, 'build.mjs': buildScript });
  await output(node(root, ['build.mjs']));
  return output(node(root, ['dist/app.mjs']));
}

test('from the tarball, through esbuild, with no tsconfig.json', async () => {
  expect(await buildAndRun(project(seven, {}))).toBe(PRINTED);
});

// npm installs all the development tools and builds the package.
test('from a git URL, beside TypeScript 7', { timeout: 600_000 }, async () => {
  const root = mkdtempSync(join(dirname(seven), 'git-'));
  writeTree(root, { 'package.json': '{}' });
  const url = `git+${pathToFileURL(installed.repository).href}`;
  const install = await run(root, 'npm', ['install', ...NPM_FLAGS, url, TYPESCRIPT_7, 'esbuild']);
  expect(install.status, install.stderr).toBe(0);
  expect(await buildAndRun(root)).toBe(PRINTED);
});

test('with the command, in the CommonJS package that `npm init` makes, and with no OpenCL', async () => {
  const root = project(seven, {
    'package.json': '{ "type": "commonjs" }',
    'app.ts': example,
    'none/.keep': '',
  });
  const env = { OCL_ICD_VENDORS: join(root, 'none') };
  expect(await output(run(root, bin(seven, 'tscompute'), ['run', 'app.ts'], env))).toBe(PRINTED);
});

test('through tspc, under the tsconfig.json that `tsc --init` writes', async () => {
  const root = project(six, { 'app.ts': example });
  await output(run(root, bin(six, 'tsc'), ['--init']));
  const plugins = [{ transform: 'tscompute/transformer' }];
  writeTree(root, {
    'build.json': JSON.stringify({ extends: './tsconfig.json', compilerOptions: { plugins } }),
  });
  await output(run(root, bin(six, 'tspc'), ['--project', 'build.json']));
  expect(await output(node(root, ['app.js']))).toBe(PRINTED);
});

test('without the plugin, the launch says how to add it', async () => {
  const root = project(seven, { 'app.ts': example });
  await run(root, bin(seven, 'esbuild'), ['app.ts', '--outfile=app.js']);
  expect(await node(root, ['app.js'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/saxpy was not compiled.*tscompute\/esbuild/),
  });
});

test('the example of the getting-started page prints what the page says', async () => {
  const page = 'docs/getting-started.md';
  const root = project(seven, { 'app.ts': blocksOf(page, 'ts')[0]! });
  const printed = await output(run(root, bin(seven, 'tscompute'), ['run', 'app.ts']));
  expect(blocksOf(page, 'console')).toEqual([`$ npx tscompute run app.ts\n${printed}`]);
});
