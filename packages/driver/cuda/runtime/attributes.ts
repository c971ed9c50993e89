/** What CUDA tells about a device. */
import type { Device } from '../../api.ts';
import { DEVICE_BOOLEAN, DEVICE_NUMBER } from '../constants.ts';
import { deviceOf } from './access.ts';

/** CUDA's `CU_DEVICE_ATTRIBUTE_…` values, in camel case. Sizes are in bytes, and clock rates in kHz. */
export type DeviceAttributes = { readonly [Name in keyof typeof DEVICE_NUMBER]: number } & {
  readonly [Name in keyof typeof DEVICE_BOOLEAN]: boolean;
};

/** For each name in a table of codes, the answer to its code. */
export function answers<Name extends string, T>(
  codes: Readonly<Record<Name, number>>,
  ask: (code: number) => T,
): Record<Name, T> {
  const entries = Object.entries<number>(codes).map(([name, code]) => [name, ask(code)]);
  return Object.fromEntries(entries) as Record<Name, T>;
}

/** The attributes of a CUDA device. */
export function attributesOf(device: Device): DeviceAttributes {
  const { context } = deviceOf(device).native;
  return {
    ...answers(DEVICE_NUMBER, (code) => context.attribute(code)),
    ...answers(DEVICE_BOOLEAN, (code) => context.attribute(code) !== 0),
  };
}

/** The device's memory in bytes, counting what other processes use. */
export function memoryInfo(device: Device): { free: number; total: number } {
  const total = new BigUint64Array(1);
  const free = deviceOf(device).native.context.enter().word('cuMemGetInfo_v2', total);
  return { free: Number(free), total: Number(total[0]) };
}
