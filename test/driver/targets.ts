/** The devices that the driver's tests run on, all in one process. A new back end is one more row. */
import { listDevices, openDevice, type Device, type DeviceOptions } from 'tscompute/driver';
import { afterAll, beforeAll, beforeEach, vi } from 'vitest';
import { cudaEnvironment } from '../cuda/toolkit.ts';
import { locate, requires, type Need } from '../support/availability.ts';

export interface Target {
  name: string;
  needs?: Need[];
  open(): Promise<Device>;
  /** Steps of `spin` that take long enough to be seen under way. */
  longSpin: number;
  /** More than a queue keeps under way, where launches are quick enough for that. */
  manyLaunches: number;
}

// Mesa reads these when the library loads.
process.env.RUSTICL_ENABLE = 'llvmpipe';
process.env.LP_CL = '1';

export async function openPlatform(platform: string, options: DeviceOptions = {}) {
  const all = await listDevices();
  const found = all.find((device) => device.platform.startsWith(platform));
  if (!found) throw new Error(`${platform} is not among ${JSON.stringify(all)}.`);
  return openDevice({ ...found, ...options });
}

/** Runs `use` with a library in place of the system's loader. What it opens stays on that library. */
export async function withLibrary<T>(path: string, use: () => T | Promise<T>): Promise<T> {
  vi.stubEnv('TSCOMPUTE_OPENCL_LIBRARY', path);
  try {
    return await use();
  } finally {
    vi.stubEnv('TSCOMPUTE_OPENCL_LIBRARY', undefined);
  }
}

/** Without the warning that every opening of llvmpipe gives, which opencl/quirks.test.ts checks. */
async function openLlvmpipe(platform: string, options?: DeviceOptions) {
  using warn = vi.spyOn(process, 'emitWarning');
  warn.mockImplementation(() => undefined);
  return await openPlatform(platform, options);
}

export const POCL: Target = {
  name: 'PoCL',
  needs: ['PoCL'],
  open: () => openPlatform('Portable'),
  longSpin: 2e7,
  manyLaunches: 20_000,
};
export const POCL_SPIRV: Target = {
  ...POCL,
  name: 'PoCL with SPIR-V',
  needs: ['PoCL', 'llvm-spirv'],
  open: () => openPlatform('Portable', { code: 'spirv' }),
};
export const RUSTICL: Target = {
  name: 'Rusticl',
  needs: ['Rusticl'],
  open: () => openLlvmpipe('rusticl'),
  longSpin: 6e4,
  manyLaunches: 600,
};
export const CLOVER: Target = {
  name: 'Clover',
  needs: ['Clover'],
  open: () => openLlvmpipe('Clover', { code: 'spirv' }),
  longSpin: 6e4,
  manyLaunches: 600,
};
export const OCLGRIND: Target = {
  name: 'Oclgrind',
  needs: ['Oclgrind'],
  open: () =>
    withLibrary(locate('Oclgrind')!.replace('-icd', ''), () => openDevice({ backend: 'opencl' })),
  longSpin: 2e4,
  manyLaunches: 600,
};
export const CUDA: Target = {
  name: 'CUDA',
  needs: ['nvcc', 'g++'],
  async open() {
    Object.assign(process.env, cudaEnvironment());
    return openDevice({ backend: 'cuda' });
  },
  longSpin: 5e6,
  manyLaunches: 20_000,
};
export const WASM: Target = {
  name: 'wasm',
  open: () => openDevice({ backend: 'wasm' }),
  longSpin: 2e7,
  manyLaunches: 20_000,
};
export const JS: Target = {
  name: 'js',
  open: () => openDevice({ backend: 'js' }),
  longSpin: 1e6,
  manyLaunches: 600,
};

export const TARGETS = [POCL, RUSTICL, CLOVER, OCLGRIND, CUDA, WASM, JS];

export interface Opened extends Target {
  readonly device: Device;
}

/** Opens the target for the tests of the enclosing `describe`, or skips them. */
export function useTarget(target: Target): Opened {
  const needs = target.needs ?? [];
  let device: Device | undefined;
  beforeAll(async () => {
    if (needs.every(locate)) device = await target.open();
  });
  beforeEach((context) => requires(context, ...needs));
  afterAll(() => device?.close());
  return {
    ...target,
    get device() {
      return device!;
    },
  };
}

export const count = (length: number) => Int32Array.from({ length }, (_, index) => index);

/** The error that `promise` rejects with. */
export async function failureOf(promise: PromiseLike<unknown>): Promise<Error> {
  return promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error: Error) => error,
  );
}
