/** OpenCL's devices, as the portable API finds them. */
import type { DeviceInfo } from '../api.ts';
import type { Adapter } from '../backend.ts';
import { toError } from '../errors.ts';
import { NativeContext } from './context.ts';
import { OpenCLDevice } from './device.ts';
import { DEVICE_TYPE } from './generated/constants.ts';
import { DEVICE_INFO, PLATFORM_INFO } from './generated/info-codes.ts';
import { INSTALL_ADVICE, type Pointer } from './library.ts';
import { findDevices, findPlatforms, type NativePlatform } from './platforms.ts';
import { asker, asNumber, asText } from './query.ts';
import { quirksOf } from './quirks.ts';

function platformName({ api, id }: NativePlatform): string {
  const name = asText(asker(api, 'clGetPlatformInfo', id)(PLATFORM_INFO.name));
  return `${name} (OpenCL ${api.version.toFixed(1)})`;
}

export function describeDevice(platform: NativePlatform, id: Pointer, index: number): DeviceInfo {
  const ask = asker(platform.api, 'clGetDeviceInfo', id);
  const bits = asNumber(ask(DEVICE_INFO.type));
  return {
    backend: 'opencl',
    name: asText(ask(DEVICE_INFO.name)).trim(),
    type: bits & DEVICE_TYPE.gpu ? 'gpu' : bits & DEVICE_TYPE.cpu ? 'cpu' : 'accelerator',
    platform: platformName(platform),
    index,
  };
}

function isUsable({ api }: NativePlatform, id: Pointer): boolean {
  const ask = asker(api, 'clGetDeviceInfo', id);
  return Boolean(asNumber(ask(DEVICE_INFO.available)) && asNumber(ask(DEVICE_INFO.endianLittle)));
}

export function findAdapters(): Adapter[] {
  const adapters: Adapter[] = [];
  const problems: string[] = [];
  const tolerating = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      problems.push(toError(error).message);
    }
  };
  const add = (platform: NativePlatform, id: Pointer): void => {
    if (!isUsable(platform, id)) return;
    const info = describeDevice(platform, id, adapters.length);
    adapters.push({
      info,
      isUnreliable: quirksOf(info.platform, info.name).wrongAnswers !== undefined,
      open: ({ code }) =>
        NativeContext.using(platform, [id], [], (context) => new OpenCLDevice(context, id, code)),
    });
  };
  const platforms = findPlatforms();
  for (const platform of platforms) {
    tolerating(() => findDevices(platform).forEach((id) => tolerating(() => add(platform, id))));
  }
  if (adapters.length > 0) return adapters;
  if (problems.length > 0) throw new Error(problems.join(' '));
  const names = platforms.map(platformName).join(', ');
  const finding = names ? `These platforms have no device: ${names}.` : 'There is no platform.';
  throw new Error(`${finding} ${INSTALL_ADVICE}`);
}
