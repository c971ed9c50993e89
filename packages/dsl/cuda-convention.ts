/**
 * How a driver calls CUDA code. The kernel takes one argument for each slot of its entry:
 * - a value slot as 4 bytes, or 8 for a 64-bit scalar;
 * - global and constant memory as a pointer to the view's first element;
 * - local memory as an `unsigned` offset into the launch's dynamic shared memory, aligned for its
 *   element.
 *
 * Two `unsigned` arguments follow: the index of the launch's first block along y, and along z. CUDA
 * allows only 65,535 blocks along those axes, so a larger grid runs as several launches.
 */
export const FIRST_BLOCK_AXES = [1, 2] as const;

/** The arguments with which nvcc turns `source` into `output`, for `compute_NN` or `sm_NN`. */
export function nvccArguments(architecture: string, source: string, output: string): string[] {
  const kind = architecture.startsWith('sm_') ? '-cubin' : '-ptx';
  return [kind, `-arch=${architecture}`, source, '-o', output];
}

/** Where to look for nvcc, best first. */
export function nvccPaths(env: Readonly<Record<string, string | undefined>>): string[] {
  if (env.TSCOMPUTE_NVCC) return env.TSCOMPUTE_NVCC === 'off' ? [] : [env.TSCOMPUTE_NVCC];
  return ['nvcc', `${toolkitFolder(env)}/bin/nvcc`];
}

export function toolkitFolder(env: Readonly<Record<string, string | undefined>>): string {
  return env.CUDA_PATH || env.CUDA_HOME || '/usr/local/cuda';
}
