import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { project } from './project.ts';
import { FILL, writeTree } from './tree.ts';

test('the loader keeps a file through edits elsewhere, until one brings it a kernel', async () => {
  const root = project({
    'barrel.ts': 'export const a = {};',
    'fill.ts': FILL,
    'main.ts': `import * as all from './barrel'; export const k = all.fill((i) => i);`,
  });
  /** As a new process would. */
  async function freshLoader() {
    vi.resetModules();
    const { transpile } = await import('../../packages/cli/loader/transpile.ts');
    return transpile.bind(null, join(root, 'main.ts'), 'module', { root, hasChanged: () => false });
  }
  const first = (await freshLoader())(undefined);
  const earlier = { ...first, result: { ...first.result, code: 'as it was' } };
  writeTree(root, { 'barrel.ts': 'export const b = {};' });
  expect((await freshLoader())(earlier).result.code).toBe('as it was');
  writeTree(root, { 'barrel.ts': `export * from './fill';` });
  expect((await freshLoader())(earlier).result.code).toContain('workItem');
});
