/** NVIDIA's driver, and checked calls into it. */
import { toError } from '../errors.ts';
import { loadKoffi, type NativeFunction } from '../koffi.ts';
import { Binding, type Args, type Pointer, type Question } from './binding.ts';
import { CudaError } from './errors.ts';
import { DRIVER_PROTOTYPES } from './prototypes.ts';

export type Prototypes = typeof DRIVER_PROTOTYPES;
export type FunctionName = keyof Prototypes;

const INSTALL_ADVICE = "CUDA needs an NVIDIA GPU: install NVIDIA's driver for it.";

const answer = new BigUint64Array(new ArrayBuffer(8));
const intAnswer = new Int32Array(answer.buffer);
const floatAnswer = new Float32Array(answer.buffer);

export class Driver extends Binding<Prototypes> {
  error(call: string, status: number, log?: string): CudaError {
    const describe = (name: 'cuGetErrorName' | 'cuGetErrorString'): string | undefined =>
      this.bind(name)(status, answer) === 0
        ? (loadKoffi().decode(answer, 'str') as string)
        : undefined;
    const code = describe('cuGetErrorName') ?? 'unknown';
    const text = describe('cuGetErrorString') ?? 'the driver has no text for it';
    return new CudaError({ call, status, code, text, log });
  }

  call<Name extends FunctionName>(name: Name, ...args: Args<Prototypes[Name]>): void {
    this.#check(name, args);
  }

  /** For a function that answers with a handle, an address or a size. */
  word<Name extends FunctionName>(name: Name, ...args: Question<Prototypes[Name]>): Pointer {
    this.#check(name, [answer, ...args]);
    return answer[0]!;
  }

  int<Name extends FunctionName>(name: Name, ...args: Question<Prototypes[Name]>): number {
    this.word(name, ...args);
    return intAnswer[0]!;
  }

  float<Name extends FunctionName>(name: Name, ...args: Question<Prototypes[Name]>): number {
    this.word(name, ...args);
    return floatAnswer[0]!;
  }

  #check(name: FunctionName, args: readonly unknown[]): void {
    const status = (this.bind(name) as NativeFunction)(...args) as number;
    if (status !== 0) throw this.error(name, status);
  }
}

const drivers = new Map<string, Driver>();

/** `TSCOMPUTE_CUDA_LIBRARY` names a library to use in place of the system's. */
export function openDriver(): Driver {
  const name =
    process.env.TSCOMPUTE_CUDA_LIBRARY ||
    (process.platform === 'win32' ? 'nvcuda.dll' : 'libcuda.so.1');
  try {
    const driver = drivers.get(name) ?? new Driver([name], DRIVER_PROTOTYPES);
    drivers.set(name, driver);
    driver.call('cuInit', 0);
    return driver;
  } catch (error) {
    throw new Error(`${toError(error).message} ${INSTALL_ADVICE}`, { cause: error });
  }
}
