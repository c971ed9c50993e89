/** The three ways for SPIR-V to reach a device. */
import { delimiter, join } from 'node:path';
import { nodeModule } from '../node-module.ts';
import type { NativeContext } from './context.ts';
import { DEVICE_INFO } from './generated/info-codes.ts';
import type { Pointer } from './library.ts';
import { parseVersion } from './platforms.ts';
import { asker, asText, asWords } from './query.ts';
import { slow, type Steps } from '../steps.ts';

const { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } = nodeModule('node:fs');
const { tmpdir } = nodeModule('node:os');
const { promisify } = nodeModule('node:util');

type SpirvRoute = { kind: 'core' | 'extension' } | { kind: 'spir'; converter: string };

export const SPIR_OPTIONS = '-x spir -spir-std=1.2';

/** The oldest `llvm-spirv` on the path, since a runtime reads older bitcode than its own but not newer. */
function findConverter(): string | undefined {
  if (process.env.TSCOMPUTE_LLVM_SPIRV) return process.env.TSCOMPUTE_LLVM_SPIRV;
  const found = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => {
    try {
      return readdirSync(folder).flatMap((name) => {
        const match = /^llvm-spirv(?:-(\d+))?(?:\.exe)?$/.exec(name);
        return match ? [{ path: join(folder, name), version: Number(match[1] ?? 0) }] : [];
      });
    } catch {
      return [];
    }
  });
  return found.sort((a, b) => a.version - b.version)[0]?.path;
}

const routes = new WeakMap<NativeContext, Map<Pointer, SpirvRoute>>();

export function spirvRoute(context: NativeContext, device: Pointer): SpirvRoute {
  const known = routes.get(context) ?? new Map<Pointer, SpirvRoute>();
  routes.set(context, known);
  if (!known.has(device)) known.set(device, findRoute(context, device));
  return known.get(device)!;
}

function findRoute({ api }: NativeContext, device: Pointer): SpirvRoute {
  const ask = asker(api, 'clGetDeviceInfo', device);
  const extensions = asWords(ask(DEVICE_INFO.extensions));
  const version = parseVersion(asText(ask(DEVICE_INFO.version)));
  const isCore = api.has('clCreateProgramWithIL') && version >= 2.1;
  if (isCore && asText(ask(DEVICE_INFO.ilVersion)).includes('SPIR-V')) return { kind: 'core' };
  if (extensions.includes('cl_khr_il_program')) return { kind: 'extension' };
  if (!extensions.includes('cl_khr_spir'))
    throw new Error('The device takes neither SPIR-V nor SPIR.');
  const converter = findConverter();
  if (converter) return { kind: 'spir', converter };
  throw new Error(
    'The device takes SPIR but not SPIR-V. Install llvm-spirv to convert it, or name that program in TSCOMPUTE_LLVM_SPIRV.',
  );
}

export function* convertToSpir(converter: string, il: Uint8Array): Steps<Uint8Array> {
  // llvm-spirv cannot read a pipe.
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
  try {
    const [input, output] = [join(folder, 'kernel.spv'), join(folder, 'kernel.bc')];
    const args = ['-r', '--spirv-target-env=CL1.2', input, '-o', output];
    writeFileSync(input, il);
    yield* slow<unknown>({
      now: () => nodeModule('node:child_process').execFileSync(converter, args, { stdio: 'pipe' }),
      later: () => promisify(nodeModule('node:child_process').execFile)(converter, args),
    });
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
