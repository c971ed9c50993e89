export interface Finding {
  /** The names under which this seed is counted. */
  readonly counts: readonly string[];
  /** What went wrong, if anything did. */
  readonly report?: string;
}

export interface Fuzzer {
  check(seed: number): Finding | Promise<Finding>;
  close(): void;
}

/** Checks `count` seeds in turn, and counts what came of them. */
export async function fuzz(
  fuzzer: Fuzzer,
  from: number,
  count: number,
  listen: (report: string | undefined, totals: Readonly<Record<string, number>>) => void,
): Promise<Record<string, number>> {
  const totals: Record<string, number> = {};
  try {
    for (let seed = from; seed < from + count; seed++) {
      const { counts, report } = await fuzzer.check(seed);
      for (const name of ['tried', ...counts, ...(report ? ['failed'] : [])])
        totals[name] = (totals[name] ?? 0) + 1;
      listen(report, totals);
    }
  } finally {
    fuzzer.close();
  }
  return totals;
}
