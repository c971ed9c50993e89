import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCompiled, ROOT } from '../support/load-cases.ts';

export const KERNELS = 'test/js/fixtures/kernels.ts';
export const HELPER = 'test/js/fixtures/helper.ts';

export const kernels = await loadCompiled<typeof import('./fixtures/kernels.ts')>(
  join(ROOT, KERNELS),
  { targets: ['js'] },
);

/** The line that ends in the comment `marker`. */
export function at(marker: string, file = KERNELS) {
  const lines = readFileSync(join(ROOT, file), 'utf8').split('\n');
  return { file, line: lines.findIndex((text) => text.endsWith(`// ${marker}`)) + 1 };
}
