/** NVIDIA's compiler as a program, for where there is no NVRTC. */
import type { SpawnSyncReturns } from 'node:child_process';
import { join } from 'node:path';
import { nvccArguments, nvccPaths } from '../../dsl/cuda-convention.ts';
import { nodeModule } from '../node-module.ts';
import { slow, type Steps } from '../steps.ts';
import type { Tool } from './compiler.ts';

const { mkdtempSync, readFileSync, rmSync, writeFileSync } = nodeModule('node:fs');
const { tmpdir } = nodeModule('node:os');

function runNow(path: string, args: readonly string[]): SpawnSyncReturns<string> {
  return nodeModule('node:child_process').spawnSync(path, args, { encoding: 'utf8' });
}

/** Gives the output of a run that failed, and nothing for one that worked. */
function run(path: string, args: readonly string[]): Steps<string | undefined> {
  return slow({
    now() {
      const { status, stdout, stderr, error } = runNow(path, args);
      return status === 0 ? undefined : (error?.message ?? stdout + stderr);
    },
    later: () =>
      new Promise((resolve) =>
        nodeModule('node:child_process').execFile(path, args, (error, stdout, stderr) =>
          resolve(error ? stdout + stderr || error.message : undefined),
        ),
      ),
  });
}

function* compile(
  path: string,
  source: string,
  architecture: string,
  options: readonly string[],
): Steps<Uint8Array> {
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
  try {
    const [input, output] = [join(folder, 'kernel.cu'), join(folder, 'kernel.out')];
    writeFileSync(input, source);
    const failure = yield* run(path, [...options, ...nvccArguments(architecture, input, output)]);
    if (failure !== undefined) throw new Error(`nvcc failed:\n${failure.trim()}`);
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function toolAt(path: string): Tool | undefined {
  const ask = (option: string): string => runNow(path, [option]).stdout ?? '';
  const version = /, V((\d+)[\d.]+)/.exec(ask('--version'));
  if (!version) return undefined;
  return {
    identity: `nvcc ${version[1]}`,
    majorVersion: Number(version[2]),
    capabilities:
      ask('--list-gpu-arch')
        .match(/(?<=compute_)\d+/g)
        ?.map(Number) ?? [],
    compile: (...args) => compile(path, ...args),
  };
}

const found = new Map<string, Tool | undefined>();

/** `TSCOMPUTE_NVCC` names a program to use in place of the system's, or is `off`. */
export function findNvcc(): Tool | undefined {
  for (const path of nvccPaths(process.env)) {
    if (!found.has(path)) found.set(path, toolAt(path));
    if (found.get(path)) return found.get(path);
  }
  return undefined;
}
