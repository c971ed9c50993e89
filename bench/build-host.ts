/** What the plugin adds for the files that have no kernels. */
import { join } from 'node:path';
import { runBuild, type PluginName } from './build-process.ts';
import { aliasedHostProject, hostProject, writeFiles } from './build-projects.ts';
import { atMost, formatCell, type Report } from './report.ts';
import { median, medianInterval } from './timing.ts';

const FILES = 1000;
/** A few per cent must show through a drift of tens. */
const ROUNDS = 61;

interface Cost {
  readonly plainMilliseconds: number;
  /** For each round. */
  readonly percentages: readonly number[];
}

/** Each plugin in `order` runs next to the plain build, as often before it as after. */
function measure(folder: string, order: PluginName[]): (plugin: PluginName) => Cost {
  const rounds = Array.from(
    { length: ROUNDS },
    () => new Map(order.reverse().map((plugin) => [plugin, runBuild(folder, plugin)[1]!])),
  );
  return (plugin) => ({
    plainMilliseconds: median(rounds.map((times) => times.get('none')!)),
    percentages: rounds.map((times) => 100 * (times.get(plugin)! / times.get('none')! - 1)),
  });
}

export function measureHostFiles(app: string): Report {
  const [relative, aliased] = [join(app, 'relative'), join(app, 'aliased')];
  writeFiles(relative, hostProject(FILES));
  writeFiles(aliased, aliasedHostProject(FILES));
  const relativeCost = measure(relative, ['idle', 'none', 'tscompute']);
  const ours = {
    'relative imports': relativeCost('tscompute'),
    'aliases, folders and packages': measure(aliased, ['none', 'tscompute'])('tscompute'),
  };
  const rows = {
    ...ours,
    'relative imports, and a plugin that does nothing': relativeCost('idle'),
  };
  const worst = Math.max(...Object.values(ours).map(({ percentages }) => median(percentages)));
  return {
    title: 'Files without kernels',
    caption: `A first build of ${FILES} files in esbuild, without the loading of the plugin, which a project pays once for its kernels. The share added is the median over ${ROUNDS} pairs of neighbouring runs.`,
    columns: ['Project', 'ms for esbuild alone', '% added', '95% interval'],
    rows: Object.entries(rows).map(([name, { plainMilliseconds, percentages }]) => [
      name,
      plainMilliseconds,
      median(percentages),
      medianInterval(percentages).map(formatCell).join(' to '),
    ]),
    goals: [atMost('% added, worst', worst, 5)],
  };
}
