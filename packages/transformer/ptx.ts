/** The `ptx` option: runs nvcc at build time, so that the app needs only NVIDIA's driver. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CompileError } from '../compiler/errors.ts';
import type { Span } from '../compiler/ir/nodes.ts';
import { nvccArguments, nvccPaths } from '../dsl/cuda-convention.ts';
import type { CompiledKernel } from '../dsl/format.ts';

/** The oldest that CUDA 13 knows. PTX runs on every later GPU too. */
const DEFAULT_ARCHITECTURE = 'compute_75';

function runNvcc(cwd: string, architecture: string, span: Span): void {
  for (const path of nvccPaths(process.env)) {
    const args = nvccArguments(architecture, join(cwd, 'kernel.cu'), join(cwd, 'kernel.ptx'));
    const { status, stdout, stderr, error } = spawnSync(path, args, { encoding: 'utf8' });
    if (status === 0) return;
    if (error) continue;
    const message = `nvcc could not make PTX for ${architecture}: ${(stdout + stderr).trim()}`;
    const fix =
      'Set `ptx` to one of `nvcc --list-gpu-arch`, and check that nvcc finds a host compiler.';
    throw new CompileError('TC3004', message, fix, span);
  }
  const fix =
    "Install NVIDIA's CUDA toolkit and put nvcc on PATH or in TSCOMPUTE_NVCC, or leave the option out.";
  throw new CompileError('TC3004', 'The option `ptx` needs nvcc, which was not found.', fix, span);
}

export function withPtx(kernel: CompiledKernel, option: true | string, span: Span): CompiledKernel {
  const entry = kernel.code.cuda?.scalar;
  if (!entry) return kernel;
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
  try {
    writeFileSync(join(folder, 'kernel.cu'), entry.code);
    runNvcc(folder, option === true ? DEFAULT_ARCHITECTURE : option, span);
    const ptx = readFileSync(join(folder, 'kernel.ptx'), 'utf8')
      .replaceAll('\r', '')
      // nvcc names tables with a hash of the file's path, which differs from build to build.
      .replace(/(?<=_INTERNAL_)[0-9a-f]{8}(?=_)/g, '00000000');
    return { ...kernel, code: { ...kernel.code, cuda: { scalar: { ...entry, ptx } } } };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
