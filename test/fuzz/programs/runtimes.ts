import { RUNTIMES, type Runtime } from '../../support/runtimes.ts';

function withEnv(runtime: Runtime, env: Record<string, string | undefined>): Runtime {
  return { ...runtime, env: () => ({ ...runtime.env!(), ...env }) };
}

const usual = Object.fromEntries(RUNTIMES.map((runtime) => [runtime.name, runtime]));

/** Oclgrind would count its warnings, such as for `m > m`, on standard error. */
const quiet = { OCLGRIND_BUILD_OPTIONS: '-cl-opt-disable -fno-caret-diagnostics' };

/** The runtimes of the language tests, and SPIR-V on Oclgrind, which builds it soonest. */
export const FUZZ_RUNTIMES: Runtime[] = Object.values({
  ...usual,
  oclgrind: withEnv(usual.oclgrind!, quiet),
  // Widened code reads elements that it then discards, which Oclgrind would call a race.
  'oclgrind-wide': withEnv(usual['oclgrind-wide']!, { ...quiet, OCLGRIND_DATA_RACES: undefined }),
  'oclgrind-spirv': {
    ...usual.oclgrind!,
    name: 'oclgrind-spirv',
    target: 'spirv',
    open: { backend: 'opencl', code: 'spirv' },
  },
});
