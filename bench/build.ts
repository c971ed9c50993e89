/** What the plugin adds to a build. Every build runs in a new process, as a user's does. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { measureStart } from './build-start.ts';
import { hostProject, kernelProject, withApp, writeFiles } from './build-projects.ts';
import { atMost, type Report, type Section } from './report.ts';
import { median } from './timing.ts';

const ROUNDS = 7;
/** A few per cent must show through a drift of tens. */
const FINE_ROUNDS = 31;

/** Prints the milliseconds to load the tools, to build, and for each rebuild after an edit. */
const BUILD_SCRIPT = `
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

/** `idle` is asked about every file and does nothing, which is the least that a plugin can cost. */
type PluginName = 'none' | 'idle' | 'tscompute';

function runBuild(folder: string, plugin: PluginName, edit?: Edit, variables?: object): number[] {
  const args = ['../build.mjs', JSON.stringify([plugin, edit])];
  return JSON.parse(
    execFileSync(process.execPath, args, {
      cwd: folder,
      env: { ...process.env, ...variables },
      encoding: 'utf8',
    }),
  );
}

function coldBuilds(folder: string, variables?: object): Pair {
  function total(plugin: PluginName): number {
    const [load, build] = runBuild(folder, plugin, undefined, variables);
    return load! + build!;
  }
  const rounds = Array.from({ length: ROUNDS }, (): Pair => [total('none'), total('tscompute')]);
  return [median(rounds.map(([plain]) => plain)), median(rounds.map(([, plugin]) => plugin))];
}

/** Each plugin runs next to the plain build, as often before it as after. */
function hostBuilds(folder: string): Record<'idle' | 'tscompute', Pair> {
  const order: PluginName[] = ['idle', 'none', 'tscompute'];
  const rounds = Array.from(
    { length: FINE_ROUNDS },
    () => new Map(order.reverse().map((plugin) => [plugin, runBuild(folder, plugin)[1]!])),
  );
  const plain = median(rounds.map((times) => times.get('none')!));
  const pair = (plugin: PluginName): Pair => [
    plain,
    plain * median(rounds.map((times) => times.get(plugin)! / times.get('none')!)),
  ];
  return { idle: pair('idle'), tscompute: pair('tscompute') };
}

function rebuilds(folder: string, edit: Edit): Pair {
  return [
    median(runBuild(folder, 'none', edit).slice(2)),
    median(runBuild(folder, 'tscompute', edit).slice(2)),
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
  const cold = coldBuilds(few);
  const uncached = coldBuilds(few, { TSCOMPUTE_CACHE: 'off' });
  const tenfold = coldBuilds(many);
  const changed = rebuilds(few, { file, before: 'dy * dy + 0.01', after: 'dy * dy + 0.0#5' });
  const moved = rebuilds(few, { file, before: '/** @kernel */', after: '~/** @kernel */' });
  const without = hostBuilds(host);
  const rows = Object.entries({
    'cold, 20 kernels': cold,
    'cold, 20 kernels, TSCOMPUTE_CACHE=off': uncached,
    'cold, 200 kernels': tenfold,
    'rebuild, one kernel changed': changed,
    'rebuild, eight kernels moved': moved,
    '1,000 files without kernels': without.tscompute,
    'the same, with a plugin that does nothing': without.idle,
  });
  return {
    title: 'Build',
    caption:
      "Milliseconds in esbuild, for all targets. A cold build is a new process that compiles every kernel, and includes loading the plugin and TypeScript. V8's code cache for those two is on disk, except in the row that says otherwise; no compiled kernel ever is. The last two rows leave out the loading, which a project pays once for its kernels, and are from the median ratio of neighbouring runs.",
    columns: ['Build', 'esbuild alone', 'with the plugin', 'added'],
    rows: rows.map(([name, pair]) => [name, ...pair, added(pair)]),
    goals: [
      atMost('ms added to a cold build of 20 kernels', added(cold), 1000),
      atMost('ms added to a rebuild', Math.max(added(changed), added(moved)), 100),
      atMost(
        '% added to 1,000 files without kernels',
        (100 * added(without.tscompute)) / without.tscompute[0],
        5,
      ),
      atMost('cost of ten times the kernels', added(tenfold) / added(cold), 10),
    ],
  };
}

export const buildSection: Section = () => withApp(async (app) => [measureBuilds(app)]);

export const startSection: Section = () => withApp(async (app) => [await measureStart(app)]);
