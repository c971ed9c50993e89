/**
 * Builds dist/. The entries are ES modules that share their chunks. `require` gets the same modules
 * through a one-line wrapper each, so a program that mixes the two still has one driver.
 */
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import tscompute from '../packages/transformer/esbuild.ts';
import { packageFolder } from '../packages/transformer/package-paths.ts';
import { writeDeclarations } from './declarations.ts';
import { ENTRIES, INTERNAL_ENTRIES } from './entries.ts';

const dist = join(packageFolder, 'dist');

rmSync(dist, { recursive: true, force: true });
await build({
  entryPoints: {
    ...Object.fromEntries(ENTRIES.map(({ name, source }) => [name, source])),
    ...INTERNAL_ENTRIES,
  },
  absWorkingDir: packageFolder,
  outdir: dist,
  plugins: [tscompute()],
  alias: { typescript: './scripts/cached-typescript.ts' },
  // The plugin would fill this in, but it is for the build of the user's app.
  define: { TSCOMPUTE_FOLDER: 'TSCOMPUTE_FOLDER' },
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  logLevel: 'warning',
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
