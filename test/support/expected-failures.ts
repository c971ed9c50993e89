/** Faults of the runtimes themselves. A listed case must fail, so the list shows when one is mended. */
import { BUILTIN_FAULTS } from '../builtins/runtime-faults.ts';

export interface ExpectedFailure {
  runtimes: string[];
  /** As the tests are named: `file > case`. */
  cases: string[];
  reason: string;
  /** A kernel that our compiler did not write, and what the runtime makes of it. */
  proof: string;
}

export const EXPECTED_FAILURES: ExpectedFailure[] = [
  ...BUILTIN_FAULTS,
  {
    runtimes: ['pocl', 'pocl-spirv'],
    cases: ['out-of-range > after a barrier under a condition'],
    reason: 'after a barrier under an if, PoCL sends a group the way of its first work-item',
    proof: `
      // With which = 1 and bad = 5, a group of 8 leaves 0 in out[8] and 11 in out[5].
      // The driver never gives PoCL this form of a kernel with barriers.
      kernel void k(global int *out, int which, int bad) {
        local int tile[8];
        int i = get_local_id(0);
        if (which) {
          tile[i] = 1;
          barrier(CLK_LOCAL_MEM_FENCE);
          if (i == bad) { atomic_xchg(&out[8], 9); return; }
          out[i] = tile[7 - i];
          if (i == bad + 1) { atomic_xchg(&out[9], 8); return; }
          atomic_add(&out[i], 10);
        }
      }`,
  },
  {
    runtimes: ['clover'],
    cases: ['barriers-in-source > groups of 6 by 2', 'barriers-in-source > groups of 12 by 2'],
    reason: 'Clover lays a local argument over the local memory that the kernel declares',
    proof: `
      // Through clang 15 and llvm-spirv, a group of 4 writes 22 in place of 12.
      kernel void k(global int *out, local int *passed) {
        local int declared[4];
        int i = get_local_id(0);
        declared[i] = 1;
        passed[i] = 2;
        barrier(CLK_LOCAL_MEM_FENCE);
        out[i] = declared[3 - i] * 10 + passed[3 - i];
      }`,
  },
];
