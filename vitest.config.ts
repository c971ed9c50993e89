import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { vitePlugin } from './packages/transformer/plugins/vite.ts';
import { LongestFirst } from './test/support/longest-first.ts';

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    testTimeout: 180_000,
    hookTimeout: 300_000,
    // Vitest would leave a core idle, which halves the speed of a machine with two.
    maxWorkers: availableParallelism(),
    // More runtimes at once would only bring each test nearer to its time-out.
    maxConcurrency: availableParallelism(),
    sequence: { sequencer: LongestFirst },
    // Asking PoCL for a binary to cache compiles the kernel a second time.
    env: { TSCOMPUTE_CACHE: 'off' },
    projects: [
      {
        extends: true,
        // Any test may hold kernels.
        plugins: [vitePlugin({ validate: true })],
        test: { name: 'source', include: ['test/**/*.test.ts'], exclude: ['test/package/**'] },
      },
      {
        extends: true,
        test: {
          name: 'package',
          include: ['test/package/*.test.ts'],
          globalSetup: 'test/package/install.ts',
        },
      },
    ],
  },
});
