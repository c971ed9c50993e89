/** From the portable API's objects, which may be another copy's, to what is under them. */
import type { PortableBuffer } from '../../buffer.ts';
import type { PortableDevice } from '../../device.ts';
import { describeValue, isObject } from '../../errors.ts';
import type { CudaDevice } from '../device.ts';
import type { Memory } from '../memory.ts';

export interface OpenDevice {
  readonly home: PortableDevice;
  readonly native: CudaDevice;
}

export function deviceOf(device: unknown): OpenDevice {
  const home = device as PortableDevice;
  if (!isObject(device) || !device.native || home.backend !== 'cuda') {
    const given =
      isObject(device) && device.native ? `a ${home.backend} one` : describeValue(device);
    throw new TypeError(`Expected a device from openDevice({ backend: 'cuda' }), not ${given}.`);
  }
  home.checkOpen();
  return { home, native: home.native as CudaDevice };
}

export function bufferOf(value: unknown): { buffer: PortableBuffer; memory: Memory } {
  if (!isObject(value) || !value.storage)
    throw new TypeError(`Expected a buffer, not ${describeValue(value)}.`);
  const buffer = value as unknown as PortableBuffer;
  deviceOf(buffer.device);
  if (buffer.isDisposed) throw new Error('The buffer has been disposed.');
  return { buffer, memory: buffer.storage.memory as Memory };
}
