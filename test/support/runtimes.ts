/** Every way in which the tests run a kernel. A new device is one more row. */
import type { Feature, Target } from '../../packages/dsl/format.ts';
import { cudaEnvironment } from '../cuda/toolkit.ts';
import { locate, type Need } from './availability.ts';

export interface Runtime {
  name: string;
  target: Target;
  /** The form that is left in the compiled kernel. `unwidened` is built with `vectorize: false`. */
  form: 'scalar' | 'cpu' | 'unwidened';
  /** For `openDevice`. */
  open: { backend: string; code?: string };
  needs?: Need[];
  env?: () => Record<string, string | undefined>;
  /** A kernel that needs one of these must be refused by name. */
  lacks?: Feature[];
  /** Whether anything on standard error is a finding. */
  reportsOnStderr?: boolean;
}

type Platform = Omit<Runtime, 'name' | 'form'>;

const source = { target: 'opencl-c', open: { backend: 'opencl', code: 'source' } } as const;
const spirv = { target: 'spirv', open: { backend: 'opencl', code: 'spirv' } } as const;

function only(need: Need, env: Record<string, string> = {}, ...others: Need[]) {
  return { needs: [need, ...others], env: () => ({ OCL_ICD_VENDORS: locate(need), ...env }) };
}

const wasm: Platform = { target: 'wasm', open: { backend: 'wasm' } };
const pocl: Platform = { ...source, ...only('PoCL') };
const poclSpirv: Platform = { ...spirv, ...only('PoCL', {}, 'llvm-spirv') };
const rusticl: Platform = {
  ...source,
  ...only('Rusticl', { RUSTICL_ENABLE: 'llvmpipe' }),
  lacks: ['f64', 'atomics64'],
};
const clover: Platform = { ...spirv, ...only('Clover', { LP_CL: '1' }), lacks: ['atomics64'] };
const oclgrind: Platform = {
  ...source,
  // Its optimiser makes instructions, such as `llvm.abs`, that its simulator does not know.
  ...only('Oclgrind', { OCLGRIND_DATA_RACES: '1', OCLGRIND_BUILD_OPTIONS: '-cl-opt-disable' }),
  reportsOnStderr: true,
};
const cuda: Platform = {
  target: 'cuda',
  open: { backend: 'cuda' },
  needs: ['nvcc', 'g++'],
  env: cudaEnvironment,
};

/** The slowest come first, so that the last to finish has company. */
export const RUNTIMES: Runtime[] = [
  { name: 'pocl-wide', form: 'cpu', ...pocl },
  { name: 'pocl-spirv-wide', form: 'cpu', ...poclSpirv },
  { name: 'pocl', form: 'scalar', ...pocl },
  { name: 'pocl-spirv', form: 'scalar', ...poclSpirv },
  { name: 'rusticl', form: 'scalar', ...rusticl },
  { name: 'oclgrind', form: 'scalar', ...oclgrind },
  { name: 'oclgrind-wide', form: 'cpu', ...oclgrind },
  { name: 'clover', form: 'scalar', ...clover },
  { name: 'cuda', form: 'scalar', ...cuda },
  { name: 'wasm-wide', form: 'cpu', ...wasm },
  { name: 'wasm', form: 'unwidened', ...wasm },
  { name: 'js', form: 'scalar', target: 'js', open: { backend: 'js' } },
];
