/** The runtimes of the language tests, set up for thousands of kernels. */
import { join } from 'node:path';
import { packageFolder } from '../../packages/transformer/package-paths.ts';
import { locate } from '../support/availability.ts';
import { RUNTIMES, type Runtime } from '../support/runtimes.ts';

const oclgrind = RUNTIMES.find(({ name }) => name === 'oclgrind')!;

/** Of all the runtimes, Oclgrind builds SPIR-V soonest. */
const oclgrindSpirv: Runtime = {
  ...oclgrind,
  name: 'oclgrind-spirv',
  target: 'spirv',
  open: { backend: 'opencl', code: 'spirv' },
  needs: ['Oclgrind', 'llvm-spirv'],
};

const ALL: Runtime[] = [
  ...RUNTIMES,
  oclgrindSpirv,
  {
    ...oclgrindSpirv,
    name: 'oclgrind-spirv-wide',
    form: 'cpu',
    needs: ['Oclgrind', 'llvm-spirv', 'opt'],
    env: () => ({
      ...oclgrind.env!(),
      TSCOMPUTE_LLVM_SPIRV: join(packageFolder, 'test/fuzz/scalar-spir.sh'),
      FUZZ_LLVM_SPIRV: locate('llvm-spirv'),
      FUZZ_OPT: locate('opt'),
    }),
  },
];

const SETTINGS = {
  // With one thread, a failure recurs.
  TSCOMPUTE_THREADS: process.env.TSCOMPUTE_THREADS ?? '1',
  // No kernel is built twice, and the cache would grow by gigabytes.
  POCL_KERNEL_CACHE: '0',
  MESA_SHADER_CACHE_DISABLE: 'true',
  // Oclgrind would count its warnings, such as for `m > m`, on standard error.
  OCLGRIND_BUILD_OPTIONS: '-cl-opt-disable -fno-caret-diagnostics',
};

export function runtimeNamed(name: string): Runtime {
  const runtime = ALL.find((each) => each.name === name);
  if (!runtime) throw new Error(`'${name}' is none of ${ALL.map((each) => each.name).join(', ')}.`);
  const missing = runtime.needs?.find((need) => !locate(need));
  if (missing) throw new Error(`'${name}' needs ${missing}, which this machine lacks.`);
  // Widened code reads elements that it then discards, which Oclgrind would call a race.
  const races = runtime.form === 'cpu' && { OCLGRIND_DATA_RACES: undefined };
  return { ...runtime, env: () => ({ ...runtime.env?.(), ...SETTINGS, ...races }) };
}
