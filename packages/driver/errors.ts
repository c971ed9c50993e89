import type { Position } from '../dsl/format.ts';

export interface KernelErrorDetails extends Position {
  readonly kernel: string;
  readonly index?: number;
  readonly length?: number;
  readonly workItem?: readonly [number, number, number];
  readonly other?: KernelError['other'];
}

/** A failed check in a kernel. The device stays usable. */
export class KernelError extends Error {
  override readonly name = 'KernelError';
  /** The kernel's name. */
  declare readonly kernel: string;
  /** The source file of the check, relative to the project's root. */
  declare readonly file: string;
  declare readonly line: number;
  declare readonly column: number;
  /** The index that was out of range. */
  declare readonly index?: number;
  /** The length of what was indexed. */
  declare readonly length?: number;
  /** The `globalId` of the work-item that failed. */
  declare readonly workItem?: readonly [x: number, y: number, z: number];
  /** For a data race on the `js` device: the earlier of the two accesses. */
  declare readonly other?: Position & {
    readonly workItem: readonly [x: number, y: number, z: number];
  };

  constructor(problem: string, details: KernelErrorDetails) {
    const { kernel, file, line, column, workItem } = details;
    const where = workItem ? `, work-item [${workItem.join(', ')}]` : '';
    super(`${problem} (kernel ${kernel} at ${file}:${line}:${column}${where})`);
    Object.assign(this, details);
  }

  /** By name, since an app may hold two copies of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'KernelError';
  }
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** A short description of what a caller passed, for messages. */
export function describeValue(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return tag === 'Object' ? 'an object' : `${/^[AEIO]/.test(tag) ? 'an' : 'a'} ${tag}`;
}

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}
