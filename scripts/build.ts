/**
 * Builds dist/. The entries are ES modules that share their chunks. `require` gets the same modules
 * through a one-line wrapper each, so a program that mixes the two still has one driver.
 */
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import tscompute from '../packages/transformer/esbuild.ts';
import { storeLibrary } from '../packages/transformer/frontend/library.ts';
import { STORED_ROUTINES } from '../packages/transformer/frontend/stored-routines.ts';
import { packageFolder } from '../packages/transformer/package-paths.ts';
import { writeDeclarations } from './declarations.ts';
import { COMPILER_FILE, ENTRIES, INTERNAL_ENTRIES } from './entries.ts';

const dist = join(packageFolder, 'dist');

const COMPILER_SOURCE = join(packageFolder, 'packages', 'transformer', 'build.ts');
const COMMON = {
  absWorkingDir: packageFolder,
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
} satisfies BuildOptions;

const cachedCompiler: Plugin = {
  name: 'cached-compiler',
  setup(hooks) {
    hooks.onResolve({ filter: /\/build\.ts$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === COMPILER_SOURCE
        ? { path: join(packageFolder, 'scripts', 'cached', 'build.ts') }
        : undefined,
    );
  },
};

rmSync(dist, { recursive: true, force: true });
await build({
  ...COMMON,
  entryPoints: [COMPILER_SOURCE],
  outfile: join(dist, COMPILER_FILE),
  format: 'cjs',
  define: { 'import.meta.url': 'fileUrl' },
  alias: { typescript: './scripts/cached/provided-typescript.ts' },
  banner: {
    js: `'use strict';
const fileUrl = require('node:url').pathToFileURL(__filename);
const providedTypeScript = require('typescript');`,
  },
});
const routines = storeLibrary();
writeFileSync(join(dist, STORED_ROUTINES), routines);
// The loader's cache knows the compiler by this, without reading it.
const digest = createHash('sha256')
  .update(readFileSync(join(dist, COMPILER_FILE)))
  .update(routines);
writeFileSync(join(dist, 'compiler.sha256'), digest.digest('hex'));
await build({
  ...COMMON,
  entryPoints: {
    ...Object.fromEntries(ENTRIES.map(({ name, source }) => [name, source])),
    ...INTERNAL_ENTRIES,
  },
  outdir: dist,
  plugins: [tscompute(), cachedCompiler],
  alias: { typescript: './scripts/cached/typescript.ts' },
  // The plugin would fill this in, but it is for the build of the user's app.
  define: { TSCOMPUTE_FOLDER: 'TSCOMPUTE_FOLDER' },
  splitting: true,
  format: 'esm',
});
chmodSync(join(dist, 'cli.js'), 0o755);

for (const { name, plugin } of ENTRIES) {
  const loaded = `require('./${name}.js')`;
  const wrapper = plugin
    ? `const plugin = ${loaded}.default;\nmodule.exports = plugin;\nmodule.exports.default = plugin;\n`
    : `module.exports = ${loaded};\n`;
  writeFileSync(join(dist, `${name}.cjs`), wrapper);
}
writeDeclarations(dist);
