import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { build, createServer, type Rolldown } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { vitePlugin } from '../../packages/transformer/plugins/vite.ts';
import { project } from './project.ts';
import { CHANGE, FILL, TABLE, writeTree } from './tree.ts';

async function serve(root: string) {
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
  const { ssr } = server.environments;
  const codeOf = async (name: string) => (await ssr.transformRequest(`/${name}`))!.code;
  /** Writes a file, and waits until Vite has told all plugins. */
  async function save(event: 'add' | 'change', name: string, text: string) {
    writeTree(root, { [name]: text });
    const told = vi.spyOn(ssr.pluginContainer, 'watchChange');
    server.watcher.emit(event, join(root, name));
    await vi.waitFor(() => expect(told).toHaveResolved(), 60_000);
    told.mockRestore();
    await setImmediate();
    transformed.length = 0;
  }
  return { transformed, codeOf, save };
}

test('the dev server transforms a file again when a template reaches it, and only then', async () => {
  const part = (text: string) => `export const part = {}; ${text}`;
  const { transformed, codeOf, save } = await serve(
    project({
      'part.ts': part(''),
      'fill.ts': FILL,
      'barrel.ts': `export * from './part';`,
      'main.ts': `import * as all from './barrel'; export const k = all.fill((i) => i);`,
      'host.ts': `import * as all from './barrel'; export const { part } = all;`,
    }),
  );
  async function codeAfterEdit(text: string) {
    await save('change', 'part.ts', part(text));
    await codeOf('host.ts');
    return codeOf('main.ts');
  }

  expect(await codeAfterEdit('')).not.toContain('workItem');
  await codeAfterEdit('export const more = {};');
  expect(transformed).toEqual([]);
  expect(await codeAfterEdit(`export * from './fill';`)).toContain('workItem');
  expect(transformed).toEqual(['main.ts']);
});

test.for(['k.ts', 'k.tsx'])(
  'a new %s takes over an import for kernels and host code alike',
  async (name) => {
    const { codeOf, save } = await serve(
      project({
        'k/index.ts': 'export const K = 1234;',
        'barrel.ts': `export * from './k';`,
        'main.ts': `${FILL} import { K } from './barrel'; export const k = fill(() => K);`,
      }),
    );
    expect(await codeOf('barrel.ts')).toContain('/k/index.ts');
    expect(await codeOf('main.ts')).toContain('1234');
    await save('add', name, 'export const K = 5678;');
    expect(await codeOf('barrel.ts')).toContain(`/${name}`);
    expect(await codeOf('main.ts')).toContain('5678');
  },
);

test('a watching build recovers when the file that changed a constant is mended', async () => {
  const root = project({
    ...TABLE,
    'kernel.ts': `${TABLE['kernel.ts']} import './change';`,
    'change.ts': CHANGE,
  });
  const watcher = (await build({
    root,
    configFile: false,
    logLevel: 'silent',
    ssr: { external: ['tscompute'] },
    build: { ssr: 'kernel.ts', watch: {} },
    plugins: [vitePlugin({ targets: ['js'] })],
  })) as Rolldown.RolldownWatcher;
  onTestFinished(() => watcher.close());
  const events: string[] = [];
  watcher.on(
    'event',
    (event) => void events.push('error' in event ? event.error.message : event.code),
  );
  await vi.waitFor(() => expect(events).toContain('END'), 60_000);
  expect(events.join()).toContain('TC1008');
  writeTree(root, { 'change.ts': 'export {};' });
  await vi.waitFor(() => expect(events).toContain('BUNDLE_END'), 60_000);
});
