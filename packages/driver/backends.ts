/** The back ends, best first. Each loads only when asked for, so one that cannot load harms no other. */
import type { BackendName } from './api.ts';
import type { Adapter } from './backend.ts';

interface BackendModule {
  /** Throws, saying what to install, if the back end is unusable here. */
  findAdapters(): Adapter[] | Promise<Adapter[]>;
}

export const BACKEND_NAMES: readonly BackendName[] = ['cuda', 'opencl', 'wasm', 'js'];

export const BACKENDS: Readonly<Record<BackendName, () => Promise<BackendModule>>> = {
  // Native libraries, reached through koffi.
  cuda: () => import('./cuda/adapter.ts'),
  opencl: () => import('./opencl/adapter.ts'),

  // Needs nothing but Node.
  wasm: () => import('./wasm/adapter.ts'),

  // The debugger, which is never the default.
  js: () => import('./js/adapter.ts'),
};
