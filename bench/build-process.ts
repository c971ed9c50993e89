/** Every build runs in a new process, as a user's does. */
import { execFileSync } from 'node:child_process';

const REBUILDS = 7;

/** Prints the milliseconds to load the tools, to build, and for each rebuild after an edit. */
export const BUILD_SCRIPT = `
import { readFileSync, writeFileSync } from 'node:fs';
const [plugin, edit] = JSON.parse(process.argv[2]);
const times = [];
async function time(run) {
  const start = performance.now();
  const result = await run();
  times.push(performance.now() - start);
  return result;
}
const context = await time(async () => {
  const plugins = [];
  if (plugin === 'tscompute') plugins.push((await import('tscompute/esbuild')).default());
  if (plugin === 'idle') plugins.push({ name: 'idle', setup: (build) => build.onLoad({ filter: /\\.ts$/ }, () => {}) });
  const settings = { entryPoints: ['main.ts'], outfile: 'out.mjs', bundle: true, platform: 'node', format: 'esm' };
  return (await import('esbuild')).context({ ...settings, plugins, logLevel: 'error' });
});
await time(context.rebuild);
if (edit) {
  const { file, before, after } = edit;
  const original = readFileSync(file, 'utf8');
  if (!original.includes(before)) throw new Error(before + ' is not in ' + file);
  for (let n = 1; n <= ${REBUILDS}; n++) {
    writeFileSync(file, original.replace(before, after.replace('#', n).replace('~', '\\n'.repeat(n))));
    await time(context.rebuild);
  }
  writeFileSync(file, original);
}
await context.dispose();
console.log(JSON.stringify(times));
`;

/** In `after`, `#` becomes the number of the edit and `~` as many line ends. */
export interface Edit {
  readonly file: string;
  readonly before: string;
  readonly after: string;
}

/** `idle` is asked about every file and does nothing, which is the least that a plugin can cost. */
export type PluginName = 'none' | 'idle' | 'tscompute';

/** `BUILD_SCRIPT` must be beside the folder, as build.mjs. */
export function runBuild(
  folder: string,
  plugin: PluginName,
  edit?: Edit,
  variables?: object,
): number[] {
  const args = ['../build.mjs', JSON.stringify([plugin, edit])];
  return JSON.parse(
    execFileSync(process.execPath, args, {
      cwd: folder,
      env: { ...process.env, ...variables },
      encoding: 'utf8',
    }),
  );
}
