/** The CUDA back end of the portable API. */
import type { CompiledKernel, Entry, Feature } from '../../dsl/format.ts';
import type { DeviceLimits, QueueOptions } from '../api.ts';
import type { BackendDevice, Triple } from '../backend.ts';
import { runAsync, runBlocking, type Steps } from '../steps.ts';
import type { Pointer } from './binding.ts';
import { compileCached, COMPILER_ADVICE, findCompiler, type Compiler } from './compiler.ts';
import { DEVICE_NUMBER, ERROR } from './constants.ts';
import { capabilityOf, Context } from './context.ts';
import { hasStatus } from './errors.ts';
import { Events } from './event.ts';
import { LoadedKernel } from './kernel.ts';
import type { Driver } from './library.ts';
import { allocate, free, type Memory } from './memory.ts';
import { loadImage, sharedBytesOf } from './module.ts';
import { CudaQueue } from './queue.ts';
import { Staging } from './staging.ts';

/** How the driver refuses PTX from a newer toolkit, or for a newer GPU. */
const PTX_MISFITS = [ERROR.unsupportedPtxVersion, ERROR.invalidPtx, ERROR.noBinaryForGpu];

export class CudaDevice implements BackendDevice<Memory, LoadedKernel> {
  readonly target = 'cuda';
  readonly features: readonly Feature[] = ['f64', 'atomics64'];
  readonly waitsOnDevice = true;
  readonly limits: DeviceLimits;
  /** Blocks along each axis of one launch. */
  readonly maxGrid: Triple;
  readonly context: Context;
  readonly events: Events;
  readonly staging: Staging;

  constructor(driver: Driver, id: number) {
    const context = (this.context = new Context(driver, id));
    const ask = (name: keyof typeof DEVICE_NUMBER): number =>
      context.attribute(DEVICE_NUMBER[name]);
    try {
      const memoryBytes = Number(driver.word('cuDeviceTotalMem_v2', id));
      this.limits = {
        computeUnits: ask('multiprocessorCount'),
        memoryBytes,
        maxBufferBytes: memoryBytes,
        localBytes: sharedBytesOf(context),
        maxGroupSize: ask('maxThreadsPerBlock'),
        maxGroupSizes: [ask('maxBlockDimX'), ask('maxBlockDimY'), ask('maxBlockDimZ')],
      };
      this.maxGrid = [ask('maxGridDimX'), ask('maxGridDimY'), ask('maxGridDimZ')];
    } catch (error) {
      context.release();
      throw error;
    }
    this.events = new Events(context);
    this.staging = new Staging(context);
  }

  allocate(byteLength: number, initial?: Uint8Array): Memory | undefined {
    return allocate(this.context, 'device', byteLength, initial);
  }

  free(memory: Memory): void {
    free(this.context, memory);
  }

  load(kernel: CompiledKernel, entry: Entry): LoadedKernel {
    return runBlocking(this.#load(kernel, entry));
  }

  loadAsync(kernel: CompiledKernel, entry: Entry): Promise<LoadedKernel> {
    return runAsync(this.#load(kernel, entry));
  }

  *#load(kernel: CompiledKernel, entry: Entry): Steps<LoadedKernel> {
    const module =
      this.#loadPtx(entry) ?? loadImage(this.context, yield* this.compile(entry.code, []));
    try {
      return new LoadedKernel(this, module, kernel, entry);
    } catch (error) {
      this.context.destroy('cuModuleUnload', module);
      throw error;
    }
  }

  /** Nothing, if the kernel has to be compiled here. */
  #loadPtx({ ptx }: Entry): Pointer | undefined {
    if (ptx === undefined) return undefined;
    try {
      return loadImage(this.context, ptx);
    } catch (error) {
      if (!hasStatus(error, ...PTX_MISFITS)) throw error;
      if (this.#compiler()) return undefined;
      (error as Error).message +=
        "\nIts PTX may be newer than this driver or GPU. Update the driver, build with an older toolkit or architecture, or install NVIDIA's CUDA toolkit here.";
      throw error;
    }
  }

  #compiler(): Compiler | undefined {
    const { driver, device } = this.context;
    return findCompiler(driver.int('cuDriverGetVersion'), capabilityOf(driver, device));
  }

  /** CUDA C as an image that this device loads. */
  compile(source: string, options: readonly string[]): Steps<Uint8Array> {
    const compiler = this.#compiler();
    if (!compiler) throw new Error(`There is no compiler for CUDA C. ${COMPILER_ADVICE}`);
    return compileCached(compiler, source, options);
  }

  unload({ module }: LoadedKernel): void {
    this.context.destroy('cuModuleUnload', module);
  }

  maxGroupSize(kernel: LoadedKernel): number {
    return kernel.function.maxThreads;
  }

  createQueue(options: QueueOptions): CudaQueue {
    return new CudaQueue(this, options);
  }

  close(): void {
    this.staging.free();
    this.events.free();
    this.context.release();
  }
}
