import { join } from 'node:path';
import { createServer } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { vitePlugin } from '../../packages/transformer/plugins/vite.ts';
import { project } from './project.ts';
import { FILL, writeTree } from './tree.ts';

test('the dev server transforms a file again when a template reaches it, and only then', async () => {
  const part = (text: string) => ({ 'part.ts': `export const part = {}; ${text}` });
  const root = project({
    ...part(''),
    'fill.ts': FILL,
    'barrel.ts': `export * from './part';`,
    'main.ts': `import * as all from './barrel'; export const k = all.fill((i) => i);`,
    'host.ts': `import * as all from './barrel'; export const { part } = all;`,
  });
  const transformed: string[] = [];
  const server = await createServer({
    root,
    configFile: false,
    logLevel: 'silent',
    server: { middlewareMode: true, ws: false, watch: null, preTransformRequests: false },
    plugins: [
      vitePlugin({ targets: ['js'] }),
      { name: 'log', transform: (_, id) => void transformed.push(id.slice(root.length + 1)) },
    ],
  });
  onTestFinished(() => server.close());
  async function codeAfterEdit(text: string) {
    writeTree(root, part(text));
    const ended = vi.spyOn(server.environments.ssr.moduleGraph, 'onFileChange');
    server.watcher.emit('change', join(root, 'part.ts'));
    await vi.waitFor(() => expect(ended).toHaveBeenCalledWith(join(root, 'part.ts')), 60_000);
    ended.mockRestore();
    transformed.length = 0;
    await server.environments.ssr.transformRequest('/host.ts');
    return (await server.environments.ssr.transformRequest('/main.ts'))!.code;
  }

  expect(await codeAfterEdit('')).not.toContain('workItem');
  await codeAfterEdit('export const more = {};');
  expect(transformed).toEqual([]);
  expect(await codeAfterEdit(`export * from './fill';`)).toContain('workItem');
  expect(transformed).toEqual(['main.ts']);
});
