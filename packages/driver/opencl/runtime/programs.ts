/** Programs from source, IL, binaries and built-in kernels. All builds run off the main thread. */
import type { Device } from '../../api.ts';
import { describeValue, isObject } from '../../errors.ts';
import { bytesOf } from '../../host-arrays.ts';
import {
  addresses,
  binariesOf as binarySteps,
  build,
  buildCached,
  buildFailure,
  createProgram,
  type Code,
} from '../build.ts';
import { OpenCLError } from '../errors.ts';
import { BINARY_TYPE, BUILD_STATUS } from '../generated/constants.ts';
import { BUILD_INFO } from '../generated/info-codes.ts';
import { slowCall, pinned, words, type Api, type Pointer } from '../library.ts';
import { runAsync, type Steps } from '../../steps.ts';
import { deviceOf, type OpenDevice } from './access.ts';
import { defineGetters, number, oneOf, text, type Answers, type Decoders } from './answers.ts';
import { stateOf } from './handle.ts';
import { ownHandle, type Program } from './objects.ts';

/** OpenCL C, or SPIR-V with its specialisation constants by id, each a typed array of one element. */
type ProgramSource =
  | string
  | { readonly il: Uint8Array; readonly constants?: Readonly<Record<number, ArrayBufferView>> };

/** What a program is made from. Binaries come one for each device of the context. */
type ProgramCode =
  | ProgramSource
  | { readonly binaries: readonly Uint8Array[] }
  | { readonly builtInKernels: readonly string[] };

/** How a program is built. */
export interface BuildOptions {
  /** For the compiler or linker, such as `-D N=4 -cl-fast-relaxed-math`. */
  readonly options?: string;
}

/** A copy of the caller's code, which may change while the build waits for its turn. */
function codeOf(given: unknown, deviceCount: number): Code {
  if (typeof given === 'string') return { source: given };
  if (isObject(given) && given.il instanceof Uint8Array) {
    const entries = Object.entries((given.constants ?? {}) as Record<string, unknown>).map(
      ([id, value]) => {
        if (/^\d+$/.test(id) && ArrayBuffer.isView(value))
          return [Number(id), bytesOf(value).slice()] as const;
        throw new TypeError(
          `Constant ${id} needs a numeric id and a typed array, not ${describeValue(value)}.`,
        );
      },
    );
    return { il: bytesOf(given.il).slice(), constants: new Map(entries) };
  }
  if (isObject(given) && Array.isArray(given.binaries)) {
    if (given.binaries.length !== deviceCount) {
      throw new RangeError(
        `The context has ${deviceCount} devices, but ${given.binaries.length} binaries were given.`,
      );
    }
    return { binaries: given.binaries.map((binary: Uint8Array) => bytesOf(binary).slice()) };
  }
  throw new TypeError(
    `A program is made from source text, { il }, { binaries } or { builtInKernels }, not ${describeValue(given)}.`,
  );
}

/** `createKernel` checks signatures against what this makes the compiler keep. */
function withArgumentInfo(api: Api, code: Code, options: string): string {
  return 'source' in code && api.has('clGetKernelArgInfo')
    ? `-cl-kernel-arg-info ${options}`.trim()
    : options;
}

/** Runs a build with references of its own, since the caller may dispose of anything meanwhile. */
async function finishBuild(
  open: OpenDevice,
  inputs: readonly Pointer[],
  steps: Steps<Pointer>,
): Promise<Program> {
  const { api, home, native } = open;
  native.context.retain();
  for (const input of inputs) api.call('clRetainProgram', input);
  try {
    const program = await runAsync(steps);
    if (home.isClosed) api.call('clReleaseProgram', program);
    home.checkOpen();
    return ownHandle('program', open, program);
  } finally {
    for (const input of inputs) api.call('clReleaseProgram', input);
    native.context.release();
  }
}

/**
 * Builds for every device of the context. A failure is an `OpenCLError` with the `log`. Binaries are
 * cached on disk unless `cache` is false or the source includes a file.
 */
export async function buildProgram(
  device: Device,
  code: ProgramCode,
  { options = '', cache = true }: BuildOptions & { readonly cache?: boolean } = {},
): Promise<Program> {
  const open = deviceOf(device);
  const { context } = open.native;
  const { api, devices } = context;
  if (isObject(code) && 'builtInKernels' in code) {
    const names = code.builtInKernels.join(';');
    const args = [context.id, 1, words([open.native.id]), names] as const;
    return ownHandle('program', open, api.create('clCreateProgramWithBuiltInKernels', ...args));
  }
  const own = codeOf(code, devices.length);
  const steps = (cache ? buildCached : build)(
    context,
    devices,
    own,
    withArgumentInfo(api, own, options),
  );
  const program = await finishBuild(open, [], steps);
  // A program that came from the cache has forgotten what it was made from.
  if ('source' in own) Object.defineProperty(program, 'source', { value: own.source });
  return program;
}

/** Compiles without linking. `headers` gives the text of each name that the source includes. */
export async function compileProgram(
  device: Device,
  source: ProgramSource,
  {
    options = '',
    headers = {},
  }: BuildOptions & { readonly headers?: Readonly<Record<string, string>> } = {},
): Promise<Program> {
  const open = deviceOf(device);
  const { context } = open.native;
  const { api, devices } = context;
  api.require(1.2, 'Compiling without linking');
  const code = codeOf(source, devices.length);
  function* compile(): Steps<Pointer> {
    const included: Pointer[] = [];
    const names = Object.keys(headers).map((name) => Buffer.from(`${name}\0`));
    try {
      for (const text of Object.values(headers)) {
        included.push((yield* createProgram(context, devices, { source: text })).program);
      }
      const { program, options: needed } = yield* createProgram(context, devices, code);
      const all = `${needed} ${withArgumentInfo(api, code, options)}`.trim();
      const [programs, texts] =
        names.length > 0 ? [words(included), addresses(names)] : [null, null];
      const status = yield* slowCall(
        api,
        'clCompileProgram',
        program,
        devices.length,
        words(devices),
        all,
        names.length,
        programs,
        texts,
        null,
        null,
      );
      if (status !== 0) throw buildFailure(api, 'clCompileProgram', status, program, devices);
      return program;
    } finally {
      for (const header of included) api.call('clReleaseProgram', header);
    }
  }
  return finishBuild(open, [], compile());
}

/** Links compiled programs and libraries. The option `-create-library` makes a library. */
export async function linkProgram(
  device: Device,
  programs: readonly Program[],
  { options = '' }: BuildOptions = {},
): Promise<Program> {
  const open = deviceOf(device);
  const { context } = open.native;
  const { api, devices } = context;
  const inputs = programs.map((program) => stateOf(program, 'Each program', 'program').id);
  function* link(): Steps<Pointer> {
    const status = pinned(new Int32Array(1));
    const args = [
      devices.length,
      words(devices),
      options,
      inputs.length,
      words(inputs),
      null,
      null,
    ] as const;
    const program = yield* slowCall(api, 'clLinkProgram', context.id, ...args, status);
    if (!program) throw new OpenCLError('clLinkProgram', status[0]!);
    if (status[0] !== 0) throw buildFailure(api, 'clLinkProgram', status[0]!, program, devices);
    return program;
  }
  return finishBuild(open, inputs, link());
}

/** The binary for each of `program.devices`, which `buildProgram` takes back as `{ binaries }`. */
export async function binariesOf(program: Program): Promise<Uint8Array[]> {
  const { api, id } = stateOf(program, 'The program', 'program');
  api.call('clRetainProgram', id);
  try {
    return [...(await runAsync(binarySteps(api, id))).values()];
  } finally {
    api.call('clReleaseProgram', id);
  }
}

const BUILD = {
  status: oneOf(BUILD_STATUS),
  options: text,
  log: text,
  binaryType: oneOf(BINARY_TYPE),
  globalVariableTotalSize: number,
} satisfies Decoders<typeof BUILD_INFO>;

/** How a program's build went for one device. */
export function buildInfo(program: Program, device: Device): Answers<typeof BUILD> {
  const info = {};
  defineGetters(info, { call: 'clGetProgramBuildInfo', codes: BUILD_INFO, decoders: BUILD }, () => {
    const state = stateOf(program, 'The program', 'program');
    return { origin: state, args: [state.id, deviceOf(device).native.id] };
  });
  return info as Answers<typeof BUILD>;
}
