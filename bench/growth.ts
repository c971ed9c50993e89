/** Whether a build's time and memory grow in step with the kernel. */
import { execFileSync } from 'node:child_process';
import { withApp, writeFiles } from './build-projects.ts';
import { SHAPES, sourceOf, type Shape } from './growth-shapes.ts';
import { atMost, type Report, type Section } from './report.ts';

/** Builds each file that is named, in one process, and prints a `Cost` for each. */
const BUILD_SCRIPT = `
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import tscompute from 'tscompute/esbuild';
// On Linux maxRSS starts at the parent's peak.
const peakKilobytes = () =>
  process.platform === 'linux'
    ? Number(/VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1])
    : process.resourceUsage().maxRSS;
const costs = [];
for (const file of process.argv.slice(2)) {
  const start = performance.now();
  await build({ entryPoints: [file], outfile: 'out.mjs', bundle: true, format: 'esm', plugins: [tscompute()] });
  costs.push({ milliseconds: performance.now() - start, megabytes: peakKilobytes() / 1024 });
}
console.log(JSON.stringify(costs));
`;

interface Cost {
  readonly milliseconds: number;
  /** The process's peak so far. */
  readonly megabytes: number;
}

function measure(app: string, shape: Shape): { small: Cost; large: Cost } {
  const files = {
    'warm-up.ts': sourceOf(shape, shape.size / 10),
    'small.ts': sourceOf(shape, shape.size / 10),
    'large.ts': sourceOf(shape, shape.size),
  };
  writeFiles(app, files);
  const output = execFileSync(process.execPath, ['build.mjs', ...Object.keys(files)], {
    cwd: app,
    encoding: 'utf8',
  });
  const [first, small, large] = JSON.parse(output) as [Cost, Cost, Cost];
  return { small: { ...small, megabytes: first.megabytes }, large };
}

function measureGrowth(app: string): Report {
  writeFiles(app, { 'build.mjs': BUILD_SCRIPT });
  const results = SHAPES.map((shape) => {
    const { small, large } = measure(app, shape);
    const time = large.milliseconds / small.milliseconds;
    return { shape, small, large, time, memory: large.megabytes / small.megabytes };
  });
  return {
    title: 'Ten times the kernel',
    caption:
      'One kernel built in esbuild for all targets, at a tenth of the size and then in full, in a process that has built it once before. Times are in milliseconds; memory is the peak megabytes of the Node process, with TypeScript loaded.',
    columns: [
      'Shape',
      'Size',
      'Time at a tenth',
      'Time',
      'Ratio',
      'Memory at a tenth',
      'Memory',
      'Ratio',
    ],
    rows: results.map(({ shape, small, large, time, memory }) => [
      ...[shape.name, String(shape.size), small.milliseconds, large.milliseconds, time],
      ...[small.megabytes, large.megabytes, memory],
    ]),
    goals: [
      atMost(
        'time for ten times the kernel, worst',
        Math.max(...results.map(({ time }) => time)),
        10,
      ),
      atMost(
        'memory for ten times the kernel, worst',
        Math.max(...results.map(({ memory }) => memory)),
        10,
      ),
    ],
  };
}

export const growthSection: Section = () => withApp(async (app) => [measureGrowth(app)]);
