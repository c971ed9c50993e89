/** What each target is given, and what writes it. */
import type { Target } from '../dsl/format.ts';
import type { Backend } from './backends/backend.ts';
import { CUDA } from './backends/c/cuda.ts';
import { writeC } from './backends/c/index.ts';
import { OPENCL } from './backends/c/opencl.ts';
import { writeJs } from './backends/js/index.ts';
import { writeSpirv } from './backends/spirv/index.ts';
import { writeWasm } from './backends/wasm/index.ts';
import type { CpuShape } from './passes/cpu/context.ts';

export interface TargetDescription {
  readonly write: Backend;
  /** Whether it gets the `item` form. */
  readonly scalar: boolean;
  /** Set if it gets the `run` or `group` form. */
  readonly cpu?: CpuShape;
  /** Set if its code is for debugging, and so follows the source. */
  readonly unoptimised?: boolean;
}

const OPENCL_CPU: CpuShape = { lanes: 16, nativeLanes: 16 };

export const TARGET_DESCRIPTIONS: Readonly<Record<Target, TargetDescription>> = {
  'opencl-c': { write: (kernel) => writeC(OPENCL, kernel), scalar: true, cpu: OPENCL_CPU },
  spirv: { write: writeSpirv, scalar: true, cpu: OPENCL_CPU },
  cuda: { write: (kernel) => writeC(CUDA, kernel), scalar: true },
  wasm: { write: writeWasm, scalar: false, cpu: { lanes: 16, nativeLanes: 4 } },
  js: { write: writeJs, scalar: true, unoptimised: true },
};
