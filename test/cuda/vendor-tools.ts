/** Puts generated CUDA C through NVIDIA's compilers, many kernels at a time. */
import { strictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findNvrtc } from '../../packages/driver/cuda/nvrtc.ts';
import { runBlocking } from '../../packages/driver/steps.ts';
import type { Entry } from '../../packages/dsl/format.ts';
import { cachedFolder } from './toolkit.ts';

/** Throws on any output, so on a warning too. */
function runSilently(cwd: string, program: string, ...args: string[]): void {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  if (status !== 0 || stdout || stderr)
    throw new Error(`${program}: ${error ?? ''}${(stdout + stderr).slice(0, 6000)}`);
}

/** One file, in which each kernel has a namespace and a symbol of its own. */
function joined(entries: readonly Entry[]): string {
  const distinct = new Map(entries.map(({ code, name }) => [code, name]));
  return Array.from(distinct, ([code, name], n) =>
    code
      .replace('namespace tscompute', `namespace tscompute${n}`)
      .replace(` ${name}(`, ` ${name}${n}(`)
      .replaceAll('launch_shared', `launch_shared${n}`),
  ).join('\n');
}

/** nvcc makes PTX for the oldest architecture, as the `ptx` option does, and ptxas assembles it for two. */
export function assemble(entries: readonly Entry[]): void {
  const source = joined(entries);
  cachedFolder([source], (cwd) => {
    writeFileSync(join(cwd, 'all.cu'), source);
    runSilently(cwd, 'nvcc', '-ptx', '-arch=compute_75', 'all.cu');
    for (const architecture of ['sm_75', 'sm_90'])
      runSilently(cwd, 'ptxas', `-arch=${architecture}`, 'all.ptx', '-o', 'all.cubin');
  });
}

/** Not every toolkit has NVRTC, so it is tested only where this variable names it. */
export const REAL_NVRTC = process.env.TSCOMPUTE_NVRTC_LIBRARY;

export function expectNvrtcCompiles(entries: readonly Entry[]): void {
  const { TSCOMPUTE_NVRTC_LIBRARY } = process.env;
  process.env.TSCOMPUTE_NVRTC_LIBRARY = REAL_NVRTC;
  const nvrtc = findNvrtc(13)!;
  Object.assign(process.env, { TSCOMPUTE_NVRTC_LIBRARY });
  const ptx = Buffer.from(runBlocking(nvrtc.compile(joined(entries), 'compute_75', [])));
  strictEqual(
    ptx.toString().match(/^\.visible \.entry/gm)?.length,
    new Set(entries.map(({ code }) => code)).size,
  );
}
