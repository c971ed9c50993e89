/** The OpenCL library, and typed, checked calls into it. */
import type { LibraryHandle } from 'koffi';
import { callAsync, loadForGood, loadKoffi, type NativeFunction } from '../koffi.ts';
import { slowNative, type Steps } from '../steps.ts';
import { check, OpenCLError } from './errors.ts';
import { PROTOTYPES } from './generated/prototypes.ts';

export type Pointer = bigint;
export type FunctionName = keyof typeof PROTOTYPES;

interface Accepted {
  int: number;
  uint: number;
  uint64: number | bigint;
  size_t: number | bigint;
  str: string | null;
  ptr: Pointer | ArrayBufferView | ArrayBuffer | null;
}
interface Returned {
  int: number;
  ptr: Pointer | null;
  void: undefined;
}
type Words<Text> = Text extends `${infer Word} ${infer Rest}` ? [Word, ...Words<Rest>] : [Text];
type Signature<Name extends FunctionName> = Words<(typeof PROTOTYPES)[Name]>;
type Accepting<Types> = { [K in keyof Types]: Accepted[Types[K] & keyof Accepted] };
export type Args<Name extends FunctionName> =
  Signature<Name> extends [unknown, unknown, ...infer Types] ? Accepting<Types> : never;
export type Bound<Name extends FunctionName> = (
  ...args: Args<Name>
) => Returned[Signature<Name>[1] & keyof Returned];
/** The arguments but for the last, which receives the status. */
type CreateArgs<Name extends FunctionName> =
  Args<Name> extends [...infer Rest, unknown] ? Rest : never;

const LIBRARY_NAMES: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['/System/Library/Frameworks/OpenCL.framework/OpenCL', 'libOpenCL.dylib'],
  win32: ['OpenCL.dll'],
};

const CPU_RUNTIMES: Partial<Record<NodeJS.Platform, string>> = {
  linux: 'PoCL (`apt install pocl-opencl-icd`, `dnf install pocl`)',
  darwin: 'PoCL (`brew install pocl`)',
  win32: "Intel's CPU Runtime for OpenCL",
};

export const INSTALL_ADVICE = `Install your GPU's driver with its OpenCL runtime, or for the CPU ${CPU_RUNTIMES[process.platform] ?? 'PoCL'}.`;

/** Never unloaded: a runtime's threads may outlive our last object. */
const libraries = new Map<string, Library>();

export class Library {
  readonly #handle: LibraryHandle;
  readonly #functions = new Map<string, NativeFunction>();

  constructor(handle: LibraryHandle) {
    this.#handle = handle;
  }

  /** A loader can be older than its platforms, as Windows' often is. */
  exports(name: FunctionName): boolean {
    try {
      return Boolean(this.function(name));
    } catch {
      return false;
    }
  }

  function(name: FunctionName): NativeFunction {
    let bound = this.#functions.get(name);
    if (!bound) {
      const [result, ...params] = koffiTypes(name);
      this.#functions.set(name, (bound = this.#handle.func(name, result!, params)));
    }
    return bound;
  }
}

export function koffiTypes(name: FunctionName): string[] {
  return PROTOTYPES[name].replaceAll('ptr', 'void*').split(' ').slice(1);
}

/** The process itself, if a tool such as Oclgrind has put its own OpenCL there. */
function preloaded(): LibraryHandle | undefined {
  if (!process.env.LD_PRELOAD && !process.env.DYLD_INSERT_LIBRARIES) return undefined;
  try {
    const own = loadKoffi().load(null);
    own.symbol('clEnqueueNDRangeKernel');
    return own;
  } catch {
    return undefined;
  }
}

/** `TSCOMPUTE_OPENCL_LIBRARY` names a library to use in place of the system's. */
export function openLibrary(): Library {
  const chosen = process.env.TSCOMPUTE_OPENCL_LIBRARY ?? '';
  const known = libraries.get(chosen);
  if (known) return known;
  const koffi = loadKoffi();
  if (koffi.sizeof('size_t') !== 8) throw new Error('OpenCL needs a 64-bit Node.');
  const names = chosen
    ? [chosen]
    : (LIBRARY_NAMES[process.platform] ?? ['libOpenCL.so.1', 'libOpenCL.so']);
  const problems = [];
  for (const name of names) {
    try {
      libraries.set(chosen, new Library((!chosen && preloaded()) || loadForGood(name)));
      return libraries.get(chosen)!;
    } catch (error) {
      problems.push(String(error));
    }
  }
  throw new Error(`Cannot load ${names.join(' or ')} (${problems[0]}). ${INSTALL_ADVICE}`);
}

/** A typed array whose bytes are outside the JavaScript heap, so that they never move. */
export function pinned<A extends ArrayBufferView>(array: A): A {
  void array.buffer;
  return array;
}

/** koffi takes an address in half the time that it takes `null` or an array, which launches feel. */
export const NULL: Pointer = 0n;

/** Where an array's bytes lie, for as long as the caller keeps the array. */
export function pointerTo(array: ArrayBufferView): Pointer {
  return loadKoffi().address(pinned(array));
}

/** A C array of `size_t`, of handles or of properties. */
export function words(values: readonly (number | bigint)[]): BigUint64Array {
  return pinned(BigUint64Array.from(values, BigInt));
}

/** The library as a platform of one version offers it. */
export class Api {
  readonly library: Library;
  /** Such as 1.2. */
  readonly version: number;

  constructor(library: Library, version: number) {
    this.library = library;
    this.version = version;
  }

  has(name: FunctionName): boolean {
    return parseFloat(PROTOTYPES[name]) <= this.version && this.library.exports(name);
  }

  /** The bare function. The loader would jump through a null pointer for one that the platform lacks. */
  bind<Name extends FunctionName>(name: Name): Bound<Name> & NativeFunction {
    this.require(parseFloat(PROTOTYPES[name]), name);
    return this.library.function(name) as Bound<Name> & NativeFunction;
  }

  require(version: number, what: string): void {
    if (version <= this.version) return;
    throw new Error(
      `${what} needs OpenCL ${version.toFixed(1)}, but this platform has ${this.version.toFixed(1)}.`,
    );
  }

  /** Calls a function that returns its status. */
  call<Name extends FunctionName>(name: Name, ...args: Args<Name>): void {
    check(name, (this.bind(name) as NativeFunction)(...args) as number);
  }

  /** Calls a function that returns an object. */
  create<Name extends FunctionName>(name: Name, ...args: CreateArgs<Name>): Pointer {
    const status = new Int32Array(1);
    const made = (this.bind(name) as NativeFunction)(...args, status) as Pointer | null;
    if (status[0] !== 0 || !made) throw new OpenCLError(name, status[0]!);
    return made;
  }

  /** Calls off the main thread, and leaves the status to the caller. */
  callAsync<Name extends FunctionName>(
    name: Name,
    ...args: Args<Name>
  ): Promise<ReturnType<Bound<Name>>> {
    return callAsync(this.bind(name), args) as Promise<ReturnType<Bound<Name>>>;
  }
}

export function slowCall<Name extends FunctionName>(
  api: Api,
  name: Name,
  ...args: Args<Name>
): Steps<ReturnType<Bound<Name>>> {
  return slowNative(api.bind(name), args) as Steps<ReturnType<Bound<Name>>>;
}
