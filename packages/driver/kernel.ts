/** A compiled kernel on one device: the choice of its code, and its loading. */
import type { CompiledKernel, Entry } from '../dsl/format.ts';
import type { PortableDevice } from './device.ts';
import { toError } from './errors.ts';
import { checkKernel } from './format-check.ts';
import type { Resource } from './resources.ts';

function chooseEntry(device: PortableDevice, kernel: CompiledKernel): Entry {
  const { target } = device.native;
  const refuse = (reason: string): Error =>
    new Error(`Kernel ${kernel.name} cannot run on ${device.name} (${device.backend}): ${reason}`);
  const missing = kernel.features.filter((feature) => !device.features.includes(feature));
  if (missing.length > 0) throw refuse(`the device lacks ${missing.join(' and ')}.`);
  const code = kernel.code[target];
  const entry = device.type === 'cpu' ? (code?.cpu ?? code?.scalar) : (code?.scalar ?? code?.cpu);
  if (entry) return entry;
  throw refuse(
    code?.unsupported ?? `it was built without the target '${target}'. Add that to \`targets\`.`,
  );
}

export class DeviceKernel {
  readonly device: PortableDevice;
  readonly compiled: CompiledKernel;
  readonly entry: Entry;
  /** Whether a launch can fail a check, and whether it can print. */
  readonly checks: boolean;
  readonly prints: boolean;
  /** Set once loading has ended, one way or the other. */
  loaded: (Resource & { readonly native: unknown; readonly maxGroupSize: number }) | undefined;
  #error: Error | undefined;
  #loading: Promise<void> | undefined;

  constructor(device: PortableDevice, kernel: unknown) {
    this.device = device;
    // A copy, so that the device's table of kernels does not keep its own key alive.
    this.compiled = { ...checkKernel(kernel), name: (kernel as CompiledKernel).name };
    this.entry = chooseEntry(device, this.compiled);
    this.checks = this.entry.slots.some((slot) => slot.kind === 'faults');
    this.prints = this.entry.slots.some((slot) => slot.kind === 'log');
  }

  /** Starts loading if need be. Gives a promise while that is under way. */
  prepare(): Promise<void> | undefined {
    const { native } = this.device;
    if (this.loaded || this.#error || !native.loadAsync) return undefined;
    return (this.#loading ??= native.loadAsync(this.compiled, this.entry).then(
      (kernel) => {
        if (this.loaded) native.unload?.(kernel);
        else this.#keep(kernel);
      },
      (error: unknown) => void (this.#error = toError(error)),
    ));
  }

  /** The loaded kernel, blocking if it is not there yet. */
  load(): NonNullable<DeviceKernel['loaded']> {
    if (!this.loaded && !this.#error) {
      try {
        this.#keep(this.device.native.load(this.compiled, this.entry));
      } catch (error) {
        this.#error = toError(error);
      }
    }
    if (this.loaded) return this.loaded;
    throw this.#error!;
  }

  #keep(kernel: unknown): void {
    const { native, limits, resources } = this.device;
    this.loaded = {
      native: kernel,
      maxGroupSize: native.maxGroupSize?.(kernel) ?? limits.maxGroupSize,
      byteLength: 0,
      // Unfinished launches refer to this object, so its collection already waits for them.
      lastUse: 0,
      isReleased: false,
      free: native.unload?.bind(native, kernel) ?? ignore,
    };
    resources.add(this.loaded, this);
  }
}

function ignore(): void {}
