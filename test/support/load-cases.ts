/** Builds files of cases twice: with the plugin, and as the plain JavaScript that they also are. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { build, type BuildOptions } from 'esbuild';
import type { CompiledKernel, Target } from '../../packages/dsl/format.ts';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';
import type { Case } from './case.ts';
import type { forEachWorkItem } from './plain-dsl.ts';

export const ROOT = join(import.meta.dirname, '../..');
const PLAIN_DSL = join(import.meta.dirname, 'plain-dsl.ts');

export interface LoadedCase extends Omit<Case, 'kernel'> {
  kernel: CompiledKernel;
  /** The same, built with `vectorize: false`, for the targets that hold one form at a time. */
  unwidened?: CompiledKernel;
  /** The uncompiled kernel, and what sets its indices. */
  source: (...args: unknown[]) => void;
  forEachWorkItem: typeof forEachWorkItem;
}

const COMMON = {
  absWorkingDir: ROOT,
  bundle: true,
  format: 'cjs',
  platform: 'node',
  write: false,
  logLevel: 'silent',
} satisfies BuildOptions;

/** One build for all, so that they share a TypeScript program. Gives each file's exports. */
async function bundle(files: string[], options: BuildOptions, extraExport = '') {
  const contents = files
    .map(
      (file, position) => `export const load${position} = () => require(${JSON.stringify(file)});`,
    )
    .join('\n');
  const stdin = { contents: `${contents}\n${extraExport}`, resolveDir: ROOT };
  const { outputFiles } = await build({ ...options, ...COMMON, stdin });
  const module = { exports: {} as Record<string, unknown> };
  compileFunction(outputFiles[0]!.text, ['module', 'require'])(module, createRequire(ROOT + '/'));
  const cases = files.map((_, position) => {
    const load = module.exports[`load${position}`] as () => { default: Case[] };
    return load().default;
  });
  return { cases, exports: module.exports };
}

export interface LoadOptions {
  targets: Target[];
  /** The names of optimisations to leave out. */
  without?: string[];
}

async function loadTogether(files: string[], options: LoadOptions): Promise<LoadedCase[][]> {
  const compile = (more: object) =>
    bundle(files, { plugins: [esbuildPlugin({ ...options, validate: true, ...more })] });
  const compiled = await compile({});
  const unwidened = options.targets.includes('wasm')
    ? await compile({ targets: ['wasm'], vectorize: false })
    : undefined;
  const plain = await bundle(
    files,
    { alias: { 'tscompute/dsl': PLAIN_DSL } },
    `export { forEachWorkItem } from ${JSON.stringify(PLAIN_DSL)};`,
  );
  return compiled.cases.map((cases, file) =>
    cases.map((each, position) => {
      const { kernel: source, expected, verify } = plain.cases[file]![position]!;
      return {
        ...each,
        expected,
        verify,
        source,
        unwidened: unwidened?.cases[file]![position]!.kernel,
        forEachWorkItem: plain.exports.forEachWorkItem,
      } as LoadedCase;
    }),
  );
}

/** The cases of each file, or why it does not build. One file's error leaves the others be. */
export async function loadCases(
  files: string[],
  options: LoadOptions,
): Promise<(LoadedCase[] | Error)[]> {
  try {
    return await loadTogether(files, options);
  } catch (error) {
    if (files.length === 1) return [error as Error];
    const halves = [files.slice(0, files.length >> 1), files.slice(files.length >> 1)];
    return [...(await loadCases(halves[0]!, options)), ...(await loadCases(halves[1]!, options))];
  }
}
