// Runs the CUDA tests on a real GPU, in place of the stand-in. A skipped test is a failure.
import { spawnSync } from 'node:child_process';

const files = [
  'test/language.test.ts',
  'test/driver/contract.test.ts',
  'test/kernels/devices.test.ts',
  'test/cuda/runtime.test.ts',
];
const { status } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', ...files, '-t', 'cuda|CUDA'],
  {
    stdio: 'inherit',
    env: { ...process.env, TEST_CUDA: 'gpu', TEST_RUNTIMES: 'cuda', TSCOMPUTE_NO_SKIP: '1' },
  },
);
process.exitCode = status ?? 1;
