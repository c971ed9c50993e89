/** What the plugin adds to a build. Every build runs in a new process, as a user's does. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { measureStart } from './build-start.ts';
import { hostProject, kernelProject, withApp, writeFiles } from './build-projects.ts';
import { atMost, type Report, type Section } from './report.ts';
import { median } from './timing.ts';

const ROUNDS = 7;

/** Prints the milliseconds to load the tools, to build, and for each rebuild after an edit. */
const BUILD_SCRIPT = `
import { readFileSync, writeFileSync } from 'node:fs';
const [withPlugin, edit] = JSON.parse(process.argv[2]);
const times = [];
async function time(run) {
  const start = performance.now();
  const result = await run();
  times.push(performance.now() - start);
  return result;
}
const context = await time(async () => {
  const plugins = withPlugin ? [(await import('tscompute/esbuild')).default()] : [];
  const settings = { entryPoints: ['main.ts'], outfile: 'out.mjs', bundle: true, platform: 'node', format: 'esm' };
  return (await import('esbuild')).context({ ...settings, plugins, logLevel: 'error' });
});
await time(context.rebuild);
if (edit) {
  const { file, before, after } = edit;
  const original = readFileSync(file, 'utf8');
  if (!original.includes(before)) throw new Error(before + ' is not in ' + file);
  for (let n = 1; n <= ${ROUNDS}; n++) {
    writeFileSync(file, original.replace(before, after.replace('#', n).replace('~', '\\n'.repeat(n))));
    await time(context.rebuild);
  }
  writeFileSync(file, original);
}
await context.dispose();
console.log(JSON.stringify(times));
`;

/** In `after`, `#` becomes the number of the edit and `~` as many line ends. */
interface Edit {
  readonly file: string;
  readonly before: string;
  readonly after: string;
}

/** Milliseconds without the plugin and with it. */
type Pair = readonly [plain: number, plugin: number];

function runBuild(folder: string, withPlugin: boolean, edit?: Edit, variables?: object): number[] {
  const args = ['../build.mjs', JSON.stringify([withPlugin, edit])];
  return JSON.parse(
    execFileSync(process.execPath, args, {
      cwd: folder,
      env: { ...process.env, ...variables },
      encoding: 'utf8',
    }),
  );
}

function coldBuilds(
  folder: string,
  pick: (load: number, build: number) => number,
  variables?: object,
): Pair {
  const rounds = Array.from({ length: ROUNDS }, () =>
    [false, true].map((withPlugin) => {
      const [load, build] = runBuild(folder, withPlugin, undefined, variables);
      return pick(load!, build!);
    }),
  );
  return [median(rounds.map(([plain]) => plain!)), median(rounds.map(([, plugin]) => plugin!))];
}

function rebuilds(folder: string, edit: Edit): Pair {
  return [
    median(runBuild(folder, false, edit).slice(2)),
    median(runBuild(folder, true, edit).slice(2)),
  ];
}

function added([plain, plugin]: Pair): number {
  return plugin - plain;
}

function measureBuilds(app: string): Report {
  const [few, many, host] = [join(app, 'few'), join(app, 'many'), join(app, 'host')];
  writeFiles(app, { 'build.mjs': BUILD_SCRIPT });
  writeFiles(few, kernelProject(1));
  writeFiles(many, kernelProject(10));
  writeFiles(host, hostProject(1000));

  const file = 'copy0/kernels.ts';
  const cold = coldBuilds(few, (load, build) => load + build);
  const uncached = coldBuilds(few, (load, build) => load + build, { TSCOMPUTE_CACHE: 'off' });
  const tenfold = coldBuilds(many, (load, build) => load + build);
  const changed = rebuilds(few, { file, before: 'dy * dy + 0.01', after: 'dy * dy + 0.0#5' });
  const moved = rebuilds(few, { file, before: '/** @kernel */', after: '~/** @kernel */' });
  const without = coldBuilds(host, (_load, build) => build);
  const rows = Object.entries({
    'cold, 20 kernels': cold,
    'cold, 20 kernels, TSCOMPUTE_CACHE=off': uncached,
    'cold, 200 kernels': tenfold,
    'rebuild, one kernel changed': changed,
    'rebuild, eight kernels moved': moved,
    '1,000 files without kernels': without,
  });
  return {
    title: 'Build',
    caption:
      'Milliseconds in esbuild, for all targets. A cold build is a new process that compiles every kernel, and includes loading the plugin and TypeScript (whose V8 code cache is on disk, except in the row that says otherwise). The last row leaves out the loading, which a project pays once for its kernels.',
    columns: ['Build', 'esbuild alone', 'with the plugin', 'added'],
    rows: rows.map(([name, pair]) => [name, ...pair, added(pair)]),
    goals: [
      atMost('ms added to a cold build of 20 kernels', added(cold), 1000),
      atMost('ms added to a rebuild', Math.max(added(changed), added(moved)), 100),
      atMost('% added to 1,000 files without kernels', (100 * added(without)) / without[0], 5),
      atMost('cost of ten times the kernels', added(tenfold) / added(cold), 10),
    ],
  };
}

export const buildSection: Section = () => withApp(async (app) => [measureBuilds(app)]);

export const startSection: Section = () => withApp(async (app) => [await measureStart(app)]);
