/** NVIDIA's compiler as a library. It needs no context, so it can run on a pool thread. */
import { dirname, isAbsolute, join } from 'node:path';
import { toolkitFolder } from '../../dsl/cuda-convention.ts';
import { loadKoffi } from '../koffi.ts';
import { nodeModule } from '../node-module.ts';
import { slowNative, type Steps } from '../steps.ts';
import { Binding, textOf, type Args } from './binding.ts';
import type { Tool } from './compiler.ts';
import { NVRTC_PROTOTYPES } from './prototypes.ts';

const { existsSync } = nodeModule('node:fs');

type Prototypes = typeof NVRTC_PROTOTYPES;

const OLDEST_MAJOR = 11;

/** The library's names from the driver's major version down, since a newer one is of no use. */
function libraryNames(driverMajor: number): string[] {
  const majors = Array.from(
    { length: driverMajor - OLDEST_MAJOR + 1 },
    (_, older) => driverMajor - older,
  );
  return majors.flatMap((major) => {
    // All of CUDA 11 from 11.2 on shares one name.
    const minor = major === OLDEST_MAJOR ? 2 : 0;
    if (process.platform === 'win32') return [`nvrtc64_${major}${minor}_0.dll`];
    const name = `libnvrtc.so.${major}${minor ? `.${minor}` : ''}`;
    return [name, `${toolkitFolder(process.env)}/lib64/${name}`];
  });
}

/** Kept, since koffi unloads a library that is collected. */
const companions: unknown[] = [];

/** NVRTC loads a second library by name alone, which the system finds only if it is loaded already. */
function loadBuiltinsBeside(path: string, major: number, minor: number): void {
  const name =
    process.platform === 'win32'
      ? `nvrtc-builtins64_${major}${minor}.dll`
      : `libnvrtc-builtins.so.${major}.${minor}`;
  const beside = join(dirname(path), name);
  if (isAbsolute(path) && existsSync(beside)) companions.push(loadKoffi().load(beside));
}

class Nvrtc extends Binding<Prototypes> implements Tool {
  readonly identity: string;
  readonly majorVersion: number;
  readonly capabilities: readonly number[];

  constructor(names: readonly string[]) {
    super(names, NVRTC_PROTOTYPES);
    const [major, minor, count] = [new Int32Array(1), new Int32Array(1), new Int32Array(1)];
    this.#call('nvrtcVersion', major, minor);
    this.#call('nvrtcGetNumSupportedArchs', count);
    const capabilities = new Int32Array(count[0]!);
    this.#call('nvrtcGetSupportedArchs', capabilities);
    loadBuiltinsBeside(this.path, major[0]!, minor[0]!);
    this.identity = `NVRTC ${major[0]}.${minor[0]} (${this.path})`;
    this.majorVersion = major[0]!;
    this.capabilities = [...capabilities];
  }

  *compile(source: string, architecture: string, options: readonly string[]): Steps<Uint8Array> {
    const handle = new BigUint64Array(1);
    this.#call('nvrtcCreateProgram', handle, source, 'kernel.cu', 0, null, null);
    const program = handle[0]!;
    const output = (name: 'nvrtcGetProgramLog' | 'nvrtcGetPTX' | 'nvrtcGetCUBIN'): Buffer => {
      const size = new BigUint64Array(1);
      this.#call(`${name}Size`, program, size);
      const bytes = Buffer.alloc(Number(size[0]));
      this.#call(name, program, bytes);
      return bytes;
    };
    try {
      const all = [`--gpu-architecture=${architecture}`, ...options];
      const status = yield* slowNative(this.bind('nvrtcCompileProgram'), [
        program,
        all.length,
        all,
      ]);
      if (status !== 0)
        throw new Error(
          `${this.identity} failed with status ${status}:\n${textOf(output('nvrtcGetProgramLog'))}`,
        );
      return output(architecture.startsWith('sm_') ? 'nvrtcGetCUBIN' : 'nvrtcGetPTX');
    } finally {
      this.#call('nvrtcDestroyProgram', handle);
    }
  }

  #call<Name extends keyof Prototypes>(name: Name, ...args: Args<Prototypes[Name]>): void {
    const status = this.bind(name)(...args);
    if (status !== 0) throw new Error(`${name} failed with status ${status}.`);
  }
}

const found = new Map<string, Tool | undefined>();

/** `TSCOMPUTE_NVRTC_LIBRARY` names a library to use in place of the system's, or is `off`. */
export function findNvrtc(driverMajor: number): Tool | undefined {
  const chosen = process.env.TSCOMPUTE_NVRTC_LIBRARY;
  if (chosen === 'off') return undefined;
  const names = chosen ? [chosen] : libraryNames(driverMajor);
  const key = names.join();
  if (!found.has(key)) {
    try {
      found.set(key, new Nvrtc(names));
    } catch (error) {
      if (chosen) throw error;
      found.set(key, undefined);
    }
  }
  return found.get(key);
}
