/** Loads koffi when it is first needed. It is a native addon, so a bundler must not see the import. */
import { dirname, resolve } from 'node:path';
import type { LibraryHandle } from 'koffi';
import { nodeModule } from './node-module.ts';

type Koffi = typeof import('koffi');

export interface NativeFunction {
  (...args: unknown[]): unknown;
  async(...args: unknown[]): void;
}

/** The package's folder as seen from a bundle, which the esbuild plugin defines. */
declare const TSCOMPUTE_FOLDER: string | undefined;

/** koffi runs calls on stacks of its own, by default far too small for a runtime's compiler. */
const STACK_BYTES = 8 * 2 ** 20;

let loaded: Koffi | undefined;

function requireKoffi(): Koffi {
  const { createRequire } = nodeModule('node:module');
  const { fileURLToPath } = nodeModule('node:url');
  try {
    const here = typeof __filename === 'string' ? __filename : import.meta.url;
    if (typeof TSCOMPUTE_FOLDER === 'string') {
      const folder = dirname(here.startsWith('file:') ? fileURLToPath(here) : here);
      try {
        return createRequire(resolve(folder, TSCOMPUTE_FOLDER, 'index.js'))('koffi') as Koffi;
      } catch {
        // The bundle has been moved, and may have koffi beside it.
      }
    }
    return createRequire(here)('koffi') as Koffi;
  } catch (error) {
    const [reason] = String(error).split('\n');
    throw new Error(
      `Cannot load koffi, which calls native libraries (${reason}). Install it with \`npm install koffi\`.`,
      { cause: error },
    );
  }
}

export function loadKoffi(): Koffi {
  if (loaded) return loaded;
  loaded = requireKoffi();
  try {
    const { sync_stack_size = 0, async_stack_size = 0 } = loaded.config();
    loaded.config({
      sync_stack_size: Math.max(sync_stack_size, STACK_BYTES),
      async_stack_size: Math.max(async_stack_size, STACK_BYTES),
    });
  } catch {
    // The settings are fixed once any library is loaded, which the app may have done.
  }
  return loaded;
}

const RTLD_LAZY = 1;

/**
 * Loads a library that stays until the process ends. koffi unloads its own as Node winds down, and a
 * runtime's threads would then run code that is gone. A second reference, never given up, stops that.
 */
export function loadForGood(name: string): LibraryHandle {
  const koffi = loadKoffi();
  const library = koffi.load(name);
  if (process.platform === 'win32')
    koffi.load('kernel32.dll').func('void *__stdcall LoadLibraryW(str16 name)')(name);
  else koffi.load(null).func('void *dlopen(str name, int flags)')(name, RTLD_LAZY);
  return library;
}

export function hasRoomyAsyncStack(): boolean {
  return (loadKoffi().config().async_stack_size ?? 0) >= STACK_BYTES;
}

/** Holds the arguments of calls under way, whose memory another thread is using. */
const inUse = new Set<unknown>();

/** Calls on one of Node's pool threads. */
export function callAsync(call: NativeFunction, args: unknown[]): Promise<unknown> {
  inUse.add(args);
  return new Promise((resolve, reject) => {
    call.async(...args, (error: Error | null, result: unknown) =>
      error ? reject(error) : resolve(result),
    );
  }).finally(() => inUse.delete(args));
}

/**
 * Makes a `process.exit` that is under way skip C's clean-up. That would wait for a pool thread that
 * waits for a kernel, and destroy a runtime's data under its running threads.
 */
export function exitWithoutCleanUp(): void {
  if (!nodeModule('node:worker_threads').isMainThread || process.platform === 'win32') return;
  const libc = loadKoffi().load(null);
  Object.assign(process, {
    reallyExit(code: number): void {
      libc.func('int fflush(void *stream)')(null);
      libc.func('void _exit(int code)')(code);
    },
  });
}
