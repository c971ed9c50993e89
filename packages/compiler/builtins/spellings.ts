/** Builds the native spellings of a float function. */
import type { Spellings } from './builtin.ts';

export interface FloatSpellings {
  /** Set when CUDA has the function under its OpenCL name, with an `f` for `f32`. */
  readonly cuda?: boolean;
  readonly wasm?: string;
  readonly js?: string;
}

export function floatSpellings(name: string, spirv: number, others: FloatSpellings): Spellings {
  return {
    'opencl-c': () => name,
    spirv: () => spirv,
    cuda: (kind) => (!others.cuda ? undefined : kind === 'f32' ? `${name}f` : name),
    wasm: () => others.wasm,
    js: () => others.js,
  };
}
