/**
 * Faults of the runtimes themselves, each shown with a kernel that our compiler did not write. A
 * listed case must fail, so that the list shows when a runtime is mended.
 */
export interface ExpectedFailure {
  runtimes: string[];
  /** As the tests are named: `file > case`. */
  cases: string[];
  reason: string;
}

export const EXPECTED_FAILURES: ExpectedFailure[] = [];
