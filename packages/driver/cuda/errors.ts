import { FATAL_ERROR } from './constants.ts';

const FATAL: readonly number[] = Object.values(FATAL_ERROR);
const LOST =
  " The CUDA context is lost, with all its memory, and the process must be restarted to use the GPU again. Likely causes: an @unchecked or PTX kernel left its buffers, or a kernel outlasted the display's watchdog.";

interface CudaErrorDetails {
  readonly call: string;
  readonly status: number;
  readonly code: string;
  readonly text: string;
  readonly log?: string | undefined;
}

/** A failed CUDA call or command. */
export class CudaError extends Error {
  override readonly name = 'CudaError';
  /** The C function that failed. */
  readonly call: string;
  /** CUDA's number for the error. */
  readonly status: number;
  /** Its name, such as `CUDA_ERROR_INVALID_VALUE`. */
  readonly code: string;
  /** Whether every later command on the device fails too. */
  readonly isContextLost: boolean;
  /** The driver's account of a module that it refused. */
  readonly log: string | undefined;

  constructor({ call, status, code, text, log }: CudaErrorDetails) {
    const isLost = FATAL.includes(status);
    super(
      `${call} failed with ${code} (${status}): ${text}.${isLost ? LOST : ''}${log ? `\n${log}` : ''}`,
    );
    this.call = call;
    this.status = status;
    this.code = code;
    this.isContextLost = isLost;
    this.log = log;
  }

  /** By name, since an app may hold two copies of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'CudaError';
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof CudaError && statuses.includes(error.status);
}
