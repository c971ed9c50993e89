/** What happened, and where: `['js', 'ran']`. */
export type Count = readonly [subject: string, event: string];

export interface Finding {
  readonly counts: readonly Count[];
  /** What went wrong, if anything did. */
  readonly report?: string;
}

export interface Fuzzer {
  check(seed: number): Finding | Promise<Finding>;
  close(): void;
}

export type Totals = Record<string, Record<string, number>>;

/** Checks `count` seeds in turn, or until `listen` says to stop, and counts what came of them. */
export async function fuzz(
  fuzzer: Fuzzer,
  from: number,
  count: number,
  listen: (report: string | undefined, totals: Totals) => 'stop' | undefined,
): Promise<Totals> {
  const totals: Totals = {};
  try {
    for (let seed = from; seed < from + count; seed++) {
      const { counts, report } = await fuzzer.check(seed);
      const all: Count[] = [['seeds', 'tried'], ...counts];
      if (report) all.push(['seeds', 'failed']);
      for (const [subject, event] of all) {
        const row = (totals[subject] ??= {});
        row[event] = (row[event] ?? 0) + 1;
      }
      if (listen(report, totals) === 'stop') break;
    }
  } finally {
    fuzzer.close();
  }
  return totals;
}

/** One line for each subject, such as `js: 196 ran, 0 failed`. */
export function summary(totals: Totals): string {
  const lines = Object.entries(totals).map(([subject, { failed = 0, ...others }]) => {
    const events = Object.entries(others).sort(([, a], [, b]) => b - a);
    const parts = [...events, ['failed', failed]].map(([event, count]) => `${count} ${event}`);
    return `${subject}: ${parts.join(', ')}`;
  });
  return lines.join('\n');
}
