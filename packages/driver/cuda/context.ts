/**
 * A device's primary context, which other CUDA libraries in the process share. A context is current
 * for one thread, and koffi's asynchronous calls run on any of Node's pool threads, so every call
 * that needs it is made on the JavaScript thread, through `enter`.
 */
import type { Pointer } from './binding.ts';
import { DEVICE_NUMBER, FLAG } from './constants.ts';
import { CudaError } from './errors.ts';
import type { Driver } from './library.ts';

type Destructor =
  'cuMemFree_v2' | 'cuMemFreeHost' | 'cuModuleUnload' | 'cuStreamDestroy_v2' | 'cuEventDestroy_v2';

/** A device that is never idle gives up what it has collected at either of these. */
const MAX_GARBAGE = { handles: 4096, bytes: 2 ** 30 };

/** Such as 86 for compute capability 8.6. */
export function capabilityOf(driver: Driver, device: number): number {
  const ask = (code: number): number => driver.int('cuDeviceGetAttribute', code, device);
  return 10 * ask(DEVICE_NUMBER.computeCapabilityMajor) + ask(DEVICE_NUMBER.computeCapabilityMinor);
}

export class Context {
  readonly id: Pointer;
  readonly device: number;
  readonly driver: Driver;
  /** For work that belongs to no queue. */
  readonly stream: Pointer;
  /** The commands whose end the host has not seen. */
  #unfinished = 0;
  readonly #garbage: [Destructor, Pointer][] = [];
  #garbageBytes = 0;

  constructor(driver: Driver, device: number) {
    this.driver = driver;
    this.device = device;
    this.id = driver.word('cuDevicePrimaryCtxRetain', device);
    try {
      this.stream = this.createStream();
    } catch (error) {
      driver.call('cuDevicePrimaryCtxRelease_v2', device);
      throw error;
    }
  }

  /** Makes this the current context, since another device or library may have set its own. */
  enter(): Driver {
    this.driver.call('cuCtxSetCurrent', this.id);
    return this.driver;
  }

  attribute(code: number): number {
    return this.driver.int('cuDeviceGetAttribute', code, this.device);
  }

  createStream(): Pointer {
    return this.enter().word('cuStreamCreate', FLAG.streamNonBlocking);
  }

  get isIdle(): boolean {
    return this.#unfinished === 0;
  }

  commandStarted(): void {
    this.#unfinished++;
  }

  commandEnded(): void {
    if (--this.#unfinished === 0) this.sweep();
  }

  /** Freeing memory or a module may wait for all running kernels, so it is left until there are none. */
  destroy(destructor: Destructor, handle: Pointer, byteLength = 0): void {
    const handles = this.#garbage.push([destructor, handle]);
    this.#garbageBytes += byteLength;
    if (this.isIdle || handles > MAX_GARBAGE.handles || this.#garbageBytes > MAX_GARBAGE.bytes)
      this.sweep();
  }

  /** Destroys what is due now, even if that blocks. Says whether there was anything. */
  sweep(): boolean {
    const garbage = this.#garbage.splice(0);
    this.#garbageBytes = 0;
    for (const [destructor, handle] of garbage) {
      try {
        this.enter().call(destructor, handle);
      } catch (error) {
        // What a lost context held is gone with it. Nobody waits for this, so it cannot throw.
        if (!(error instanceof CudaError && error.isContextLost))
          process.emitWarning(`Could not free a device resource: ${String(error)}`);
      }
    }
    return garbage.length > 0;
  }

  release(): void {
    this.destroy('cuStreamDestroy_v2', this.stream);
    this.sweep();
    this.driver.call('cuDevicePrimaryCtxRelease_v2', this.device);
  }
}
