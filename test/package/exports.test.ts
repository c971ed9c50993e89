import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { ENTRIES } from '../../scripts/entries.ts';
import { bin, installed, node, output, project, run, seven, shown } from './app.ts';

const names = ENTRIES.map(({ name }) => name);
const unpacked = join(seven, 'node_modules/tscompute');

test('package.json exports every entry and nothing else', () => {
  expect(Object.keys(manifest.exports)).toEqual(
    [...names, 'package.json'].map((name) => `./${name}`),
  );
});

test('publint finds nothing', async () => {
  await output(
    run(seven, bin(installed.repository, 'publint'), ['run', installed.tarball, '--strict']),
  );
});

test('the types are right under every kind of module resolution', async () => {
  await output(
    run(seven, bin(installed.repository, 'attw'), [installed.tarball, '--no-definitely-typed']),
  );
});

test('import and require give the same objects', async () => {
  const root = project(seven, {
    'main.js': `import { createRequire } from 'node:module';
      const differing = [];
      for (const entry of ${JSON.stringify(names.filter((name) => name !== 'register'))}) {
        const imported = await import('tscompute/' + entry);
        const required = createRequire(import.meta.url)('tscompute/' + entry);
        for (const name in imported) if (imported[name] !== required[name]) differing.push(name);
        if (imported.default && imported.default !== required) differing.push(entry);
      }
      console.log(JSON.stringify(differing));`,
  });
  expect(await shown(node(root, ['main.js']))).toEqual([]);
});

test('nothing in the package names the folder that it was built in', () => {
  const files = ts.sys.readDirectory(unpacked, undefined, ['node_modules']);
  expect(files.length).toBeGreaterThan(names.length);
  expect(files.filter((file) => readFileSync(file, 'utf8').includes('tscompute-package-'))).toEqual(
    [],
  );
});
