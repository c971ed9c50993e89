import { CONTEXT_PROPERTY } from './generated/constants.ts';
import { words, type Api, type Pointer } from './library.ts';
import type { NativePlatform } from './platforms.ts';

/** A `cl_context`. Each device that is open on it holds a reference of its own. */
export class NativeContext {
  readonly platform: NativePlatform;
  readonly api: Api;
  readonly id: Pointer;
  readonly devices: readonly Pointer[];
  /** The commands whose end the host has not seen. */
  unfinished = 0;
  /** The waits on other threads, each of which holds an event. */
  readonly waits = new Set<Promise<void>>();

  constructor(platform: NativePlatform, id: Pointer, devices: readonly Pointer[]) {
    this.platform = platform;
    this.api = platform.api;
    this.id = id;
    this.devices = devices;
  }

  /** Takes a reference, with one to each device: PoCL frees a sub-device under its context. */
  retain(): void {
    const { api, id } = this;
    const retained: Pointer[] = [];
    try {
      for (const device of api.has('clRetainDevice') ? this.devices : []) {
        api.call('clRetainDevice', device);
        retained.push(device);
      }
      api.call('clRetainContext', id);
    } catch (error) {
      this.#releaseDevices(retained);
      throw error;
    }
  }

  release(): void {
    this.api.call('clReleaseContext', this.id);
    if (this.api.has('clReleaseDevice')) this.#releaseDevices(this.devices);
  }

  #releaseDevices(devices: readonly Pointer[]): void {
    for (const device of devices) this.api.call('clReleaseDevice', device);
  }

  /** Makes a context, which lasts as long as what `use` opens on it. */
  static using<T>(
    platform: NativePlatform,
    devices: readonly Pointer[],
    properties: readonly (number | bigint)[],
    use: (context: NativeContext) => T,
  ): T {
    const { api } = platform;
    const list = words([CONTEXT_PROPERTY.platform, platform.id, ...properties, 0]);
    const id = api.create('clCreateContext', list, devices.length, words(devices), null, null);
    try {
      return use(new NativeContext(platform, id, devices));
    } finally {
      api.call('clReleaseContext', id);
    }
  }
}
