/** A compiled kernel on one device: the choice of its code, and its loading. */
import type { CompiledKernel, Entry } from '../dsl/format.ts';
import type { BackendDevice } from './backend.ts';
import type { PortableDevice } from './device.ts';
import { toError } from './errors.ts';
import { checkKernel } from './format-check.ts';
import { resourceOf, type Resource } from './resources.ts';

function chooseEntry(device: PortableDevice, kernel: CompiledKernel): Entry {
  const { target } = device.native;
  const refuse = (reason: string): Error =>
    new Error(`Kernel ${kernel.name} cannot run on ${device.name} (${device.backend}): ${reason}`);
  const missing = kernel.features.filter((feature) => !device.features.includes(feature));
  if (missing.length > 0) throw refuse(`the device lacks ${missing.join(' and ')}.`);
  const code = kernel.code[target];
  const suitsCpu = device.type === 'cpu' && !device.native.prefersScalar;
  const entry = suitsCpu ? (code?.cpu ?? code?.scalar) : (code?.scalar ?? code?.cpu);
  if (entry) return entry;
  throw refuse(
    code?.unsupported ?? `it was built without the target '${target}'. Add that to \`targets\`.`,
  );
}

export class DeviceKernel {
  readonly device: PortableDevice;
  readonly compiled: CompiledKernel;
  readonly entry: Entry;
  /** The form for a launch whose scratch memory does not fit the device's local memory. */
  readonly withoutScratch: DeviceKernel | undefined;
  /** Set once loading has ended, one way or the other. */
  loaded: { readonly native: unknown; readonly maxGroupSize: number } | undefined;
  #error: Error | undefined;
  #loading: Promise<void> | undefined;

  constructor(device: PortableDevice, compiled: CompiledKernel, entry: Entry) {
    this.device = device;
    this.compiled = compiled;
    this.entry = entry;
    const { target, mishandlesBarriers } = device.native;
    const { scalar } = compiled.code[target]!;
    const hasScratch = entry.slots.some((slot) => slot.kind === 'scratch');
    if (hasScratch && scalar && scalar !== entry && !mishandlesBarriers)
      this.withoutScratch = new DeviceKernel(device, compiled, scalar);
  }

  static of(device: PortableDevice, kernel: unknown): DeviceKernel {
    const checked = checkKernel(kernel);
    // A copy, so that the device's table of kernels does not keep its own key alive.
    const compiled = { ...checked, name: checked.name };
    return new DeviceKernel(device, compiled, chooseEntry(device, compiled));
  }

  /** Starts loading if need be. Gives a promise while that is under way. */
  prepare(mayBlock: boolean): Promise<void> | undefined {
    const { native, resources } = this.device;
    if (mayBlock) this.#loadNow();
    if (this.loaded || this.#error || !native.loadAsync) return undefined;
    if (this.#loading) return this.#loading;
    const loading: Promise<void> = native
      .loadAsync(this.compiled, this.entry)
      .then((kernel) => (this.loaded ? native.unload?.(kernel) : this.#keep(kernel)))
      .catch((error: unknown) => this.#fail(error))
      .finally(() => resources.builds.delete(loading));
    resources.builds.add(loading);
    return (this.#loading = loading);
  }

  /** The loaded kernel, blocking if it is not there yet. */
  load(): NonNullable<DeviceKernel['loaded']> {
    this.#loadNow();
    if (this.loaded) return this.loaded;
    throw this.#error!;
  }

  /** A copy of the loaded kernel for `owner` alone, if the back end gains from that. */
  cloneFor(owner: object): unknown {
    const { native } = this.load();
    if (!this.device.native.clone) return native;
    const copy = this.device.native.clone(native);
    this.device.resources.add(unloader(this.device.native, copy), owner);
    return copy;
  }

  #loadNow(): void {
    if (this.loaded || this.#error) return;
    try {
      this.#keep(this.device.native.load(this.compiled, this.entry));
    } catch (error) {
      this.#fail(error);
    }
  }

  /** The error keeps its class and fields, such as a build's log. */
  #fail(thrown: unknown): void {
    this.#error = toError(thrown);
    this.#error.message = `Kernel ${this.compiled.name} did not load on ${this.device.name}: ${this.#error.message}`;
  }

  #keep(kernel: unknown): void {
    const { native, limits, resources } = this.device;
    this.loaded = {
      native: kernel,
      maxGroupSize: native.maxGroupSize?.(kernel) ?? limits.maxGroupSize,
    };
    resources.add(unloader(native, kernel), this);
  }
}

/** Unfinished launches refer to a kernel's owner, so its collection already waits for them. */
function unloader(device: BackendDevice, kernel: unknown): Resource {
  return resourceOf(() => device.unload?.(kernel));
}
