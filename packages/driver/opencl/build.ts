/** Making and building `cl_program` objects, through the disk cache. */
import { cacheEntry } from '../disk-cache.ts';
import type { NativeContext } from './context.ts';
import { check, OpenCLError } from './errors.ts';
import { BUILD_INFO, DEVICE_INFO, PLATFORM_INFO, PROGRAM_INFO } from './generated/info-codes.ts';
import { Api, koffiTypes, NULL, pinned, pointerTo, slowCall, words } from './library.ts';
import type { Pointer } from './library.ts';
import { findExtension } from './platforms.ts';
import { asker, asText } from './query.ts';
import { convertToSpir, SPIR_OPTIONS, spirvRoute } from './spirv.ts';
import type { Steps } from '../steps.ts';

export type Code =
  | { readonly source: string }
  | { readonly il: Uint8Array; readonly constants?: ReadonlyMap<number, Uint8Array> }
  | { readonly binaries: readonly Uint8Array[] };

/** A C array of pointers to `arrays`, which it keeps alive. */
export function addresses(arrays: readonly Uint8Array[]): BigUint64Array {
  const list = words(arrays.map((array) => (array.length > 0 ? pointerTo(array) : NULL)));
  return Object.assign(list, { arrays });
}

/** An unbuilt program, and the options that its form needs. */
export function* createProgram(
  context: NativeContext,
  devices: readonly Pointer[],
  code: Code,
): Steps<{ program: Pointer; options: string }> {
  const { api, id } = context;
  if ('source' in code) {
    const text = addresses([Buffer.from(`${code.source}\0`)]);
    return { program: api.create('clCreateProgramWithSource', id, 1, text, null), options: '' };
  }
  if ('binaries' in code) {
    const { binaries } = code;
    const lengths = words(binaries.map((binary) => binary.length));
    const args = [devices.length, words(devices), lengths, addresses(binaries), null] as const;
    return { program: api.create('clCreateProgramWithBinary', id, ...args), options: '' };
  }
  const route = spirvRoute(context, devices[0]!);
  if (route.kind !== 'core' && code.constants?.size) {
    throw new Error(
      'Specialisation constants need a device that takes SPIR-V under OpenCL 2.2 or later.',
    );
  }
  if (route.kind === 'spir') {
    const spir = yield* convertToSpir(route.converter, code.il);
    const { program } = yield* createProgram(context, devices, {
      binaries: devices.map(() => spir),
    });
    return { program, options: SPIR_OPTIONS };
  }
  const program =
    route.kind === 'core'
      ? api.create('clCreateProgramWithIL', id, code.il, code.il.length)
      : createWithExtension(context, code.il);
  try {
    for (const [constant, value] of code.constants ?? []) {
      api.call('clSetProgramSpecializationConstant', program, constant, value.length, value);
    }
  } catch (error) {
    api.call('clReleaseProgram', program);
    throw error;
  }
  return { program, options: '' };
}

function createWithExtension({ platform, id }: NativeContext, il: Uint8Array): Pointer {
  const name = 'clCreateProgramWithILKHR';
  const [result, ...params] = koffiTypes('clCreateProgramWithIL');
  // The extension is defined to be found by OpenCL 1.2's look-up, so Clover has that although it is 1.1.
  const api = new Api(platform.api.library, Math.max(platform.api.version, 1.2));
  const create = findExtension({ api, id: platform.id }, name, result!, params);
  if (!create)
    throw new Error(`The device lists cl_khr_il_program, but its platform has no ${name}.`);
  const status = new Int32Array(1);
  const program = create(id, il, il.length, status) as Pointer;
  check(name, status[0]!);
  return program;
}

/** Releases a program whose build failed, and gives the error with its logs. */
export function buildFailure(
  api: Api,
  call: string,
  status: number,
  program: Pointer,
  devices: readonly Pointer[],
): OpenCLError {
  const logs = devices.map((device) => {
    try {
      return asText(asker(api, 'clGetProgramBuildInfo', program, device)(BUILD_INFO.log)).trim();
    } catch {
      return '';
    }
  });
  api.call('clReleaseProgram', program);
  return new OpenCLError(call, status, [...new Set(logs)].join('\n'));
}

export function* build(
  context: NativeContext,
  devices: readonly Pointer[],
  code: Code,
  userOptions: string,
): Steps<Pointer> {
  const { api } = context;
  const { program, options } = yield* createProgram(context, devices, code);
  const all = `${options} ${userOptions}`.trim();
  const status = yield* slowCall(
    api,
    'clBuildProgram',
    program,
    devices.length,
    words(devices),
    all,
    null,
    null,
  );
  if (status !== 0) throw buildFailure(api, 'clBuildProgram', status, program, devices);
  return program;
}

/** The binary for each of the program's devices; empty for one that it was not built for. */
export function* binariesOf(api: Api, program: Pointer): Steps<Map<Pointer, Uint8Array>> {
  const devices = new BigUint64Array(asker(api, 'clGetProgramInfo', program)(PROGRAM_INFO.devices));
  const sizes = pinned(new BigUint64Array(devices.length));
  // PoCL generates machine code when it is first asked for these.
  const query = function* (code: number, into: BigUint64Array): Steps<void> {
    const status = yield* slowCall(
      api,
      'clGetProgramInfo',
      program,
      code,
      into.byteLength,
      into,
      null,
    );
    check('clGetProgramInfo', status);
  };
  yield* query(PROGRAM_INFO.binarySizes[0], sizes);
  const binaries = Array.from(sizes, (size) => new Uint8Array(Number(size)));
  yield* query(PROGRAM_INFO.binaries[0], addresses(binaries));
  return new Map(binaries.map((binary, index) => [devices[index]!, binary]));
}

/** All that could make a device's compiler give other code. */
function identify({ api, platform }: NativeContext, device: Pointer): string {
  const ask = asker(api, 'clGetDeviceInfo', device);
  const { name, vendor, version, driverVersion, extensions } = DEVICE_INFO;
  const runtime = asker(api, 'clGetPlatformInfo', platform.id)(PLATFORM_INFO.version);
  return [runtime, ...[name, vendor, version, driverVersion, extensions].map(ask)]
    .map(asText)
    .join('\n');
}

/** What identifies `code`, unless it cannot be cached. */
function keyOf(code: Code, options: string): (string | Uint8Array)[] | undefined {
  if ('binaries' in code) return undefined;
  if ('il' in code) {
    return [
      'il',
      code.il,
      ...[...(code.constants ?? [])].flatMap(([id, value]) => [String(id), value]),
    ];
  }
  // An included file can change without the source changing.
  const includes = /^\s*#\s*include/m.test(code.source) || /(^|\s)-include/.test(options);
  return includes ? undefined : ['source', code.source];
}

export function* buildCached(
  context: NativeContext,
  devices: readonly Pointer[],
  code: Code,
  options: string,
): Steps<Pointer> {
  const key = keyOf(code, options);
  const entries = devices.flatMap(
    (device) => (key && cacheEntry(['opencl', identify(context, device), options, ...key])) ?? [],
  );
  if (entries.length === 0) return yield* build(context, devices, code, options);
  const binaries = entries.flatMap((entry) => entry.read() ?? []);
  try {
    if (binaries.length === devices.length)
      return yield* build(context, devices, { binaries }, options);
  } catch {
    // The driver refuses its own earlier binary, so the entry is replaced.
  }
  const program = yield* build(context, devices, code, options);
  try {
    const built = yield* binariesOf(context.api, program);
    devices.forEach((device, index) => {
      const binary = built.get(device);
      if (binary?.length) entries[index]!.write(binary);
    });
  } catch {
    // A runtime that gives no binaries still runs the program.
  }
  return program;
}
