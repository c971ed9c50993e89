/** Finding platforms and their devices. */
import { loadKoffi, type NativeFunction } from '../koffi.ts';
import { check } from './errors.ts';
import { DEVICE_TYPE, STATUS } from './generated/constants.ts';
import { PLATFORM_INFO } from './generated/info-codes.ts';
import { Api, openLibrary, type Library, type Pointer } from './library.ts';
import { asker, asText } from './query.ts';

export interface NativePlatform {
  readonly api: Api;
  readonly id: Pointer;
}

/** The number in `OpenCL 1.2 and so on`. */
export function parseVersion(text: string): number {
  return Number(/\d+\.\d/.exec(text)?.[0] ?? 1);
}

function platformOf(library: Library, id: Pointer): NativePlatform {
  const ask = asker(new Api(library, 1), 'clGetPlatformInfo', id);
  return { api: new Api(library, parseVersion(asText(ask(PLATFORM_INFO.version)))), id };
}

/** Calls a function once for the count of its handles, and again for the handles. */
export function listHandles(
  name: string,
  list: (room: number, handles: BigUint64Array | null, count: Uint32Array | null) => number,
  statusForNone?: number,
): Pointer[] {
  const count = new Uint32Array(1);
  const status = list(0, null, count);
  if (status === statusForNone) return [];
  check(name, status);
  const handles = new BigUint64Array(count[0]!);
  if (handles.length > 0) check(name, list(handles.length, handles, null));
  return [...handles];
}

/** Leaves out a platform that cannot even tell its version. */
export function findPlatforms(): NativePlatform[] {
  const library = openLibrary();
  const list = new Api(library, 1).bind('clGetPlatformIDs');
  return listHandles('clGetPlatformIDs', list, STATUS.PLATFORM_NOT_FOUND_KHR).flatMap((id) => {
    try {
      return [platformOf(library, id)];
    } catch {
      return [];
    }
  });
}

export function findDevices(
  { api, id }: NativePlatform,
  type: number = DEVICE_TYPE.all,
): Pointer[] {
  const list = api.bind('clGetDeviceIDs');
  return listHandles(
    'clGetDeviceIDs',
    (...rest) => list(id, type, ...rest),
    STATUS.DEVICE_NOT_FOUND,
  );
}

/** A function of an extension, with its types as koffi writes them. */
export function findExtension(
  { api, id }: NativePlatform,
  name: string,
  result: string,
  params: readonly string[],
): NativeFunction | undefined {
  const address = api.has('clGetExtensionFunctionAddressForPlatform')
    ? api.bind('clGetExtensionFunctionAddressForPlatform')(id, name)
    : api.bind('clGetExtensionFunctionAddress')(name);
  if (!address) return undefined;
  const koffi = loadKoffi();
  return koffi.decode(address, koffi.proto(result, [...params])) as NativeFunction;
}
