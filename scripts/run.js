// Runs a TypeScript file of this repository, with its kernels compiled by the source as it is now:
//   node scripts/run.js FILE [ARGUMENTS…]
import { spawnSync } from 'node:child_process';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import './install.js';

const { build, stop } = await import('esbuild');
const root = fileURLToPath(new URL('..', import.meta.url));
const [file, ...rest] = process.argv.slice(2);
if (file === undefined) {
  console.error('Usage: node scripts/run.js FILE [ARGUMENTS…]');
  process.exit(2);
}

async function bundle(path, plugins) {
  const outfile = join(root, '.cache', `${relative(root, path).replace(/\W+/g, '-')}.mjs`);
  await build({
    entryPoints: [path],
    absWorkingDir: root,
    outfile,
    plugins,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    sourcemap: true,
  }).catch((error) => {
    // esbuild has printed these.
    if (error.errors) process.exit(1);
    throw error;
  });
  return outfile;
}

const plugin = await import(
  pathToFileURL(await bundle(join(root, 'packages/transformer/esbuild.ts'), []))
);
const program = await bundle(resolve(file), [plugin.default()]);
await stop();
const { status, signal } = spawnSync(process.execPath, ['--enable-source-maps', program, ...rest], {
  stdio: 'inherit',
});
if (signal) console.error(`${file} was ended by ${signal}.`);
process.exitCode = status ?? 1;
