/** The headline ratios as an SVG bar chart. */
import { formatCell } from './report.ts';

export interface Series {
  readonly title: string;
  readonly bars: readonly { readonly name: string; readonly ratio: number }[];
}

const LABEL_WIDTH = 110;
const PLOT_WIDTH = 230;
const PANEL_WIDTH = LABEL_WIDTH + PLOT_WIDTH + 60;
const ROW_HEIGHT = 22;
const TOP = 44;

export function drawChart(panels: readonly Series[]): string {
  const height = TOP + ROW_HEIGHT * Math.max(...panels.map(({ bars }) => bars.length)) + 12;
  const shapes = panels.flatMap(({ title, bars }, panel) => {
    const left = panel * PANEL_WIDTH + LABEL_WIDTH;
    const unit = PLOT_WIDTH / Math.max(1, ...bars.map(({ ratio }) => ratio));
    const parity = (left + unit).toFixed(1);
    return [
      `<text x="${left - LABEL_WIDTH + 12}" y="24" font-weight="bold">${title}</text>`,
      ...bars.flatMap(({ name, ratio }, row) => {
        const y = TOP + row * ROW_HEIGHT;
        return [
          `<text x="${left - 8}" y="${y + 12}" text-anchor="end">${name}</text>`,
          `<rect x="${left}" y="${y}" width="${(ratio * unit).toFixed(1)}" height="16" fill="#3178c6"/>`,
          `<text x="${(left + ratio * unit + 6).toFixed(1)}" y="${y + 12}">${formatCell(ratio)}×</text>`,
        ];
      }),
      `<path d="M${parity} ${TOP - 6}V${height - 10}" stroke="#222" stroke-dasharray="2 3"/>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${panels.length * PANEL_WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
