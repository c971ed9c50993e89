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

  constructor(platform: NativePlatform, id: Pointer, devices: readonly Pointer[]) {
    this.platform = platform;
    this.api = platform.api;
    this.id = id;
    this.devices = devices;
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
