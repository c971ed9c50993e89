/** Results as Markdown, which reads well both in a terminal and in the docs. */

export type Cell = string | number | undefined;

export interface Goal {
  readonly what: string;
  readonly measured: number;
  readonly bound: 'at least' | 'at most';
  readonly goal: number;
}

export interface Report {
  readonly title: string;
  /** Units, and whatever else is needed to read the table. */
  readonly caption: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
  readonly goals: readonly Goal[];
  /** A column of ratios that the docs draw. */
  readonly chart?: { readonly title: string; readonly column: number };
}

/** A part of the benchmark. `only` holds the workloads named on the command line, if any. */
export type Section = (only: readonly string[]) => Promise<Report[]>;

export function atLeast(what: string, measured: number, goal: number): Goal {
  return { what, measured, bound: 'at least', goal };
}

export function atMost(what: string, measured: number, goal: number): Goal {
  return { what, measured, bound: 'at most', goal };
}

export function isMet({ measured, bound, goal }: Goal): boolean {
  return bound === 'at least' ? measured >= goal : measured <= goal;
}

export function formatCell(cell: Cell): string {
  if (typeof cell !== 'number') return cell ?? '';
  return Math.abs(cell) >= 100 ? cell.toFixed(0) : cell.toFixed(Math.abs(cell) >= 10 ? 1 : 2);
}

function table(columns: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const texts = [columns, ...rows].map((row) =>
    columns.map((_, column) => formatCell(row[column])),
  );
  const widths = columns.map((_, column) =>
    Math.max(3, ...texts.map((row) => row[column]!.length)),
  );
  texts.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return texts
    .map((row) => `| ${row.map((text, column) => text.padEnd(widths[column]!)).join(' | ')} |`)
    .join('\n');
}

export function formatReport({ title, caption, columns, rows, goals }: Report): string {
  const verdicts = goals.map((goal) => [
    goal.what,
    goal.measured,
    `${goal.bound} ${goal.goal}`,
    isMet(goal) ? 'met' : 'MISSED',
  ]);
  const parts = [
    `### ${title}`,
    caption,
    rows.length && table(columns, rows),
    goals.length && table(['Goal', 'Measured', 'Wanted', 'Result'], verdicts),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
