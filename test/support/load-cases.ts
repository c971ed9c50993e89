/** Builds files of cases twice: with the plugin, and as the plain JavaScript that they also are. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { build, type BuildOptions } from 'esbuild';
import type { CompiledKernel, Target } from '../../packages/dsl/format.ts';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';
import type { Case } from './case.ts';
import type { runPlain } from './plain-dsl.ts';

export const ROOT = join(import.meta.dirname, '../..');
const PLAIN_DSL = join(import.meta.dirname, 'plain-dsl.ts');

export interface LoadedCase extends Omit<Case, 'kernel'> {
  kernel: CompiledKernel;
  /** The same, built with `vectorize: false`, for the targets that hold one form at a time. */
  unwidened?: CompiledKernel;
  /** The uncompiled kernel, and what runs it. */
  source: (...args: unknown[]) => void;
  runPlain: typeof runPlain;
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
async function bundle(files: string[], options: BuildOptions): Promise<Record<string, unknown>[]> {
  const imports = files.map((file, n) => `export * as file${n} from ${JSON.stringify(file)};`);
  const stdin = { contents: imports.join('\n'), resolveDir: ROOT };
  const { outputFiles } = await build({ ...options, ...COMMON, stdin });
  const module = { exports: {} as Record<string, Record<string, unknown>> };
  compileFunction(outputFiles[0]!.text, ['module', 'require'])(module, createRequire(ROOT + '/'));
  return files.map((_, n) => module.exports[`file${n}`]!);
}

function compile(files: string[], options: LoadOptions & { vectorize?: boolean }) {
  return bundle(files, { plugins: [esbuildPlugin({ ...options, validate: true })] });
}

/** The exports of a module, with its kernels compiled. */
export async function loadCompiled<Exports>(file: string, options: LoadOptions): Promise<Exports> {
  return (await compile([file], options))[0] as Exports;
}

interface LoadOptions {
  targets: Target[];
  /** The names of optimisations to leave out. */
  without?: string[];
}

async function loadTogether(files: string[], options: LoadOptions): Promise<LoadedCase[][]> {
  const compiled = await compile(files, options);
  const unwidened = options.targets.includes('wasm')
    ? await compile(files, { ...options, targets: ['wasm'], vectorize: false })
    : undefined;
  const plain = await bundle([...files, PLAIN_DSL], { alias: { 'tscompute/dsl': PLAIN_DSL } });
  const { runPlain } = plain.at(-1)!;
  return files.map((_, file) => {
    const casesOf = (modules: typeof compiled) => modules[file]!.default as Case[];
    return casesOf(compiled).map((each, position) => {
      const { kernel: source, expected, verify } = casesOf(plain)[position]!;
      const scalar = unwidened && casesOf(unwidened)[position]!.kernel;
      return {
        ...each,
        expected,
        verify,
        source,
        unwidened: scalar,
        runPlain,
      } as LoadedCase;
    });
  });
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
