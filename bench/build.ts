/** What the plugin adds to a build. */
import { join } from 'node:path';
import { measureHostFiles } from './build-host.ts';
import { BUILD_SCRIPT, runBuild, type Edit, type PluginName } from './build-process.ts';
import { measureStart } from './build-start.ts';
import { kernelProject, withApp, writeFiles } from './build-projects.ts';
import { atMost, type Report, type Section } from './report.ts';
import { median } from './timing.ts';

const ROUNDS = 7;

/** Milliseconds without the plugin and with it. */
type Pair = readonly [plain: number, plugin: number];

function coldBuilds(folder: string, variables?: object): Pair {
  function total(plugin: PluginName): number {
    const [load, build] = runBuild(folder, plugin, undefined, variables);
    return load! + build!;
  }
  const rounds = Array.from({ length: ROUNDS }, (): Pair => [total('none'), total('tscompute')]);
  return [median(rounds.map(([plain]) => plain)), median(rounds.map(([, plugin]) => plugin))];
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
  const [few, many] = [join(app, 'few'), join(app, 'many')];
  writeFiles(few, kernelProject(1));
  writeFiles(many, kernelProject(10));

  const file = 'copy0/kernels.ts';
  const cold = coldBuilds(few);
  const uncached = coldBuilds(few, { TSCOMPUTE_CACHE: 'off' });
  const tenfold = coldBuilds(many);
  const changed = rebuilds(few, { file, before: 'dy * dy + 0.01', after: 'dy * dy + 0.0#5' });
  const moved = rebuilds(few, { file, before: '/** @kernel */', after: '~/** @kernel */' });
  const rows = Object.entries({
    'cold, 20 kernels': cold,
    'cold, 20 kernels, TSCOMPUTE_CACHE=off': uncached,
    'cold, 200 kernels': tenfold,
    'rebuild, one kernel changed': changed,
    'rebuild, eight kernels moved': moved,
  });
  return {
    title: 'Build',
    caption:
      "Milliseconds in esbuild, for all targets. A cold build is a new process that compiles every kernel, and includes loading the plugin and TypeScript. V8's code cache for those two is on disk, except in the row that says otherwise; no compiled kernel ever is.",
    columns: ['Build', 'esbuild alone', 'with the plugin', 'added'],
    rows: rows.map(([name, pair]) => [name, ...pair, added(pair)]),
    goals: [
      atMost('ms added to a cold build of 20 kernels', added(cold), 1000),
      atMost('ms added to a rebuild', Math.max(added(changed), added(moved)), 100),
      atMost('cost of ten times the kernels', added(tenfold) / added(cold), 10),
    ],
  };
}

export const buildSection: Section = () =>
  withApp(async (app) => {
    writeFiles(app, { 'build.mjs': BUILD_SCRIPT });
    return [measureBuilds(app), measureHostFiles(app)];
  });

export const startSection: Section = () => withApp(async (app) => [await measureStart(app)]);
