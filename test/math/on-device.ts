/** Runs the math built-ins on the wasm device, where each is one of the library's routines. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';
import type { Device } from 'tscompute/driver';
import { f64, type Global } from 'tscompute/dsl';
import type { InternalOptions } from '../../packages/transformer/build.ts';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';
import { parametersOf } from './inputs.ts';
import type { Format } from './reference-real.ts';

/** Arguments and results travel as doubles, which hold every `f32` and `i32`. */
export type MathKernel = (results: Global<f64>, args: Global<f64>) => void;

const CACHE = join(import.meta.dirname, '../../.cache');

/** The routines that kernels reach as one half of a tuple. */
const HALVES: Record<string, [builtin: string, half: string]> = {
  frexpFraction: ['frexp', '[0]'],
  frexpExponent: ['frexp', '[1]'],
  lgammaSign: ['lgammaR', '[1]'],
  remquoQuotient: ['remquo', '[1]'],
};

function kernelSource(name: string, format: Format): string {
  const [builtin, half] = HALVES[name] ?? [name, ''];
  const args = parametersOf(name).map(
    (kind, i, all) =>
      `${kind === 'float' ? format : 'i32'}(args[${all.length} * globalId.x + ${i}])`,
  );
  return `/** @kernel */
    export function ${name}_${format}(results: Global<f64>, args: Global<f64>) {
      results[globalId.x] = ${builtin}(${args.join(', ')})${half};
    }`;
}

/** Gives the kernels by `NAME_FORMAT`. */
export async function buildKernels(names: string[], options: InternalOptions = {}) {
  const builtins = new Set(names.map((name) => HALVES[name]?.[0] ?? name));
  const source = [
    `import { f32, f64, globalId, i32, type Global, ${[...builtins]} } from 'tscompute/dsl';`,
    ...names.flatMap((name) => [kernelSource(name, 'f32'), kernelSource(name, 'f64')]),
  ];
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, 'math-'));
  try {
    const file = join(folder, 'kernels.ts');
    writeFileSync(file, source.join('\n'));
    const { outputFiles } = await build({
      entryPoints: [file],
      bundle: true,
      format: 'cjs',
      write: false,
      logLevel: 'silent',
      plugins: [esbuildPlugin({ targets: ['wasm'], validate: true, ...options })],
    });
    const module = { exports: {} as Record<string, MathKernel> };
    compileFunction(outputFiles[0]!.text, ['module'])(module);
    return module.exports;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function evaluate(device: Device, kernel: MathKernel, inputs: number[][]) {
  const args = device.buffer(Float64Array.from(inputs.flat()));
  const results = device.buffer(f64, inputs.length);
  device.queue.enqueue(kernel)([inputs.length])(results, args);
  const values = Array.from(await device.queue.read(results));
  args.dispose();
  results.dispose();
  return values;
}
