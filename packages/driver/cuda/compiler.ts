/** Compiling CUDA C on the machine that runs it. */
import { cacheEntry } from '../disk-cache.ts';
import type { Steps } from '../steps.ts';
import { findNvcc } from './nvcc.ts';
import { findNvrtc } from './nvrtc.ts';

/** NVRTC or nvcc. */
export interface Tool {
  /** Its name and version, which are part of the cache's key. */
  readonly identity: string;
  readonly majorVersion: number;
  /** The compute capabilities that it knows, such as 86. */
  readonly capabilities: readonly number[];
  /** Gives a cubin for `sm_NN`, and PTX for `compute_NN`. */
  compile(source: string, architecture: string, options: readonly string[]): Steps<Uint8Array>;
}

export interface Compiler {
  readonly tool: Tool;
  readonly architecture: string;
}

export const COMPILER_ADVICE =
  "Install NVRTC or nvcc (both are in NVIDIA's CUDA toolkit) in a version that knows this GPU and is no newer than the driver, or build the app with the option `ptx` and open the device with { backend: 'cuda' }.";

/**
 * A cubin is best: any driver of the toolkit's major version loads it, and at once. A GPU that is
 * newer than the toolkit gets PTX for the newest that the toolkit knows.
 */
export function findCompiler(driverVersion: number, capability: number): Compiler | undefined {
  const driverMajor = Math.floor(driverVersion / 1000);
  for (const find of [findNvrtc, findNvcc]) {
    const tool = find(driverMajor);
    const usable = tool?.capabilities.filter((known) => known <= capability) ?? [];
    if (!tool || tool.majorVersion > driverMajor || usable.length === 0) continue;
    const best = Math.max(...usable);
    return { tool, architecture: `${best === capability ? 'sm' : 'compute'}_${best}` };
  }
  return undefined;
}

export function* compileCached(
  { tool, architecture }: Compiler,
  source: string,
  options: readonly string[],
): Steps<Uint8Array> {
  // The key cannot see into the files that a source includes.
  const includes =
    /#\s*include/.test(source) || options.some((option) => option.includes('include'));
  const entry = includes
    ? undefined
    : cacheEntry(['cuda', tool.identity, architecture, ...options, source]);
  const cached = entry?.read();
  if (cached) return cached;
  const image = yield* tool.compile(source, architecture, options);
  entry?.write(image);
  return image;
}
