/** Writes a whole run's figures into the docs. */
import { readFile, writeFile } from 'node:fs/promises';
import { cpus, totalmem } from 'node:os';
import { format, resolveConfig } from 'prettier';
import { drawChart } from './chart.ts';
import { formatReport, type Report } from './report.ts';
import { WORKLOADS } from './workloads.ts';

const PAGE = 'docs/performance.md';
const CHART = 'docs/performance.svg';
/** The figures are all that follows this line of the page. */
const MARKER = '<!-- Written by `npm run bench -- --publish`. -->';

export function describeMachine(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus().length} cores of ${cpus()[0]?.model}, ${memory} GiB, ${process.platform}, Node ${process.versions.node}`;
}

export async function publish(reports: readonly Report[]): Promise<void> {
  const [prose, figures] = (await readFile(PAGE, 'utf8')).split(MARKER);
  if (figures === undefined) throw new Error(`${PAGE} lacks the line ${MARKER}`);
  const page = [
    `${prose}${MARKER}`,
    `Measured on ${describeMachine()}.`,
    ...reports.map(formatReport),
  ].join('\n\n');
  await writeFile(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  const standard = new Set<unknown>(WORKLOADS.map(({ name }) => name));
  const panels = reports.flatMap(({ chart, rows }) =>
    chart
      ? [
          {
            title: chart.title,
            bars: rows
              .filter(([name]) => standard.has(name))
              .map((row) => ({ name: String(row[0]), ratio: Number(row[chart.column]) })),
          },
        ]
      : [],
  );
  await writeFile(CHART, drawChart(panels));
}
