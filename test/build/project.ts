/** Throwaway projects, built with the plugin's source. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import type { BuildOptions } from 'esbuild';
import { openDevice } from 'tscompute/driver';
import { f32 } from 'tscompute/dsl';
import { onTestFinished } from 'vitest';
import type { InternalOptions } from '../../packages/transformer/build.ts';
import { packageFolder } from '../../packages/transformer/package-paths.ts';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';
import { writeTree, type Tree } from './tree.ts';

export function project(files: Tree) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'tscompute-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  writeTree(root, files);
  return root;
}

export function settings(root: string, options: InternalOptions = { targets: ['js'] }) {
  return {
    entryPoints: ['main.ts'],
    absWorkingDir: root,
    outfile: 'out.cjs',
    plugins: [esbuildPlugin(options)],
    alias: { 'tscompute/dsl': join(packageFolder, 'packages/dsl/index.ts') },
    bundle: true,
    format: 'cjs',
    write: false,
    logLevel: 'silent',
  } satisfies BuildOptions;
}

export function evaluate(code: string) {
  const module = { exports: {} };
  compileFunction(code, ['module'])(module);
  return module.exports as Record<string, never>;
}

/** What a kernel leaves in a buffer of three floats. */
export async function result(kernel: unknown) {
  const device = await openDevice({ backend: 'js' });
  const out = device.buffer(f32, 3);
  await device.queue.enqueue(kernel as (...args: unknown[]) => void)([3])(out);
  const values = [...(await device.queue.read(out))];
  await device.close();
  return values;
}
