/** A native library's functions, typed by a table of prototypes. */
import type { LibraryHandle } from 'koffi';
import { loadForGood, loadKoffi, type NativeFunction } from '../koffi.ts';
import { EARLIER_SYMBOLS } from './prototypes.ts';

export type Pointer = bigint;

interface Accepted {
  int: number;
  uint: number;
  uint8: number;
  size_t: number;
  str: string;
  strs: readonly string[];
  ptr: Pointer | ArrayBufferView | null;
}

const KOFFI_TYPES: Readonly<Record<string, string>> = { ptr: 'void *', strs: 'const char **' };

export type Args<Prototype> = Prototype extends `${infer First} ${infer Rest}`
  ? [Accepted[First & keyof Accepted], ...Args<Rest>]
  : [Accepted[Prototype & keyof Accepted]];

/** A function's arguments but for the first, which receives its answer. */
export type Question<Prototype> = Args<Prototype> extends [unknown, ...infer Rest] ? Rest : never;

export class Binding<Table extends Record<keyof Table, string>> {
  /** The name by which it was loaded. */
  readonly path: string;
  readonly #library: LibraryHandle;
  readonly #table: Table;
  readonly #functions = new Map<keyof Table, NativeFunction>();

  /** Takes the first of `names` that loads. */
  constructor(names: readonly string[], table: Table) {
    if (loadKoffi().sizeof('size_t') !== 8) throw new Error('CUDA needs a 64-bit Node.');
    this.#table = table;
    const problems: unknown[] = [];
    for (const name of names) {
      try {
        this.#library = loadForGood(name);
        this.path = name;
        return;
      } catch (error) {
        problems.push(error);
      }
    }
    throw new Error(`Cannot load ${names[0]} (${String(problems[0])}).`);
  }

  has(symbol: string): boolean {
    try {
      this.#library.symbol(symbol);
      return true;
    } catch {
      return false;
    }
  }

  /** The bare function, which returns its status. */
  bind<Name extends keyof Table & string>(
    name: Name,
  ): ((...args: Args<Table[Name]>) => number) & NativeFunction {
    let bound = this.#functions.get(name);
    if (!bound) {
      const symbol = this.has(name) ? name : (EARLIER_SYMBOLS[name] ?? name);
      const params = this.#table[name].split(' ').map((type) => KOFFI_TYPES[type] ?? type);
      this.#functions.set(name, (bound = this.#library.func(symbol, 'int', params)));
    }
    return bound as ((...args: Args<Table[Name]>) => number) & NativeFunction;
  }
}

/** The text in a C string's bytes. */
export function textOf(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return bytes.toString('utf8', 0, end < 0 ? bytes.length : end).trim();
}
