/** How the bytes of a query's answer become a value, and how a table of queries becomes getters. */
import { OpenCLError } from '../errors.ts';
import { CHANNEL_ORDER, CHANNEL_TYPE } from '../generated/constants.ts';
import { asBigInt, asker, asNumber, asSizes, asText, asWords } from '../query.ts';
import type { InfoCode, InfoFunction } from '../query.ts';
import type { Pointer } from '../library.ts';
import type { Origin } from './handle.ts';
import { nameOf, type Names } from './names.ts';

export type Decoder<T> = (answer: ArrayBuffer, origin: Origin) => T;
export type Decoders<Codes> = Record<keyof Codes, Decoder<unknown>>;
/** The getters that a table gives. */
export type Answers<Table> = {
  readonly [K in keyof Table]: Table[K] extends (...args: never[]) => infer T ? T : never;
};

export const number: Decoder<number> = asNumber;
export const bigint: Decoder<bigint> = asBigInt;
export const text: Decoder<string> = asText;
export const wordList: Decoder<string[]> = asWords;
export const sizes: Decoder<number[]> = asSizes;
export const boolean: Decoder<boolean> = (answer) => asNumber(answer) !== 0;
export const float: Decoder<number> = (answer) => new Float32Array(answer)[0]!;
export const bytes: Decoder<Uint8Array> = (answer) => new Uint8Array(answer);
export const properties: Decoder<bigint[]> = (answer) => [...new BigUint64Array(answer)];
export const nameList: Decoder<string[]> = (answer) => asText(answer).split(';').filter(Boolean);

/** A constant's name, or its number if that is a vendor's own. */
export function oneOf<Table extends Names>(table: Table): Decoder<keyof Table | number> {
  return (answer) => nameOf(table, new Int32Array(answer)[0]!);
}

/** The names of the bits that are set. */
export function flags<Table extends Names>(table: Table): Decoder<(keyof Table)[]> {
  const bits = Object.keys(table).filter((name) => Number.isInteger(Math.log2(table[name]!)));
  return (answer) => bits.filter((name) => asBigInt(answer) & BigInt(table[name]!));
}

/** Such as `3.0.0`. */
export const version: Decoder<string> = (answer) => {
  const packed = new Uint32Array(answer)[0]!;
  return [packed >>> 22, (packed >>> 12) & 0x3ff, packed & 0xfff].join('.');
};

/** A `cl_name_version` is a version and 64 characters. */
const NAME_VERSION_BYTES = 68;

export const versionedNames: Decoder<{ name: string; version: string }[]> = (answer, origin) =>
  Array.from({ length: answer.byteLength / NAME_VERSION_BYTES }, (_, index) => {
    const entry = answer.slice(index * NAME_VERSION_BYTES, (index + 1) * NAME_VERSION_BYTES);
    return { name: asText(entry.slice(4)), version: version(entry, origin) };
  });

/** The channels of a pixel, and how each is stored. */
export interface ImageFormat {
  readonly order: keyof typeof CHANNEL_ORDER | number;
  readonly type: keyof typeof CHANNEL_TYPE | number;
}

export function imageFormat(answer: ArrayBuffer): ImageFormat {
  const [order = 0, type = 0] = new Uint32Array(answer);
  return { order: nameOf(CHANNEL_ORDER, order), type: nameOf(CHANNEL_TYPE, type) };
}

export interface Queries {
  readonly call: InfoFunction;
  readonly codes: Readonly<Record<string, InfoCode>>;
  readonly decoders: Readonly<Record<string, Decoder<unknown>>>;
}

/** The object that is asked about, checked anew for each query. */
type Subject = (self: object) => { origin: Origin; args: (Pointer | number)[] };

export function defineGetters(
  target: object,
  { call, codes, decoders }: Queries,
  subject: Subject,
): void {
  for (const [name, decode] of Object.entries(decoders)) {
    const code = codes[name]!;
    Object.defineProperty(target, name, {
      enumerable: true,
      // A pipe's own `properties` replace those of a memory object.
      configurable: true,
      get(this: object): unknown {
        const { origin, args } = subject(this);
        try {
          return decode(asker(origin.api, call, ...args)(code), origin);
        } catch (error) {
          // Only now, since extensions bring some queries to older versions.
          if (error instanceof OpenCLError) origin.api.require(code[1], `The query ${name}`);
          throw error;
        }
      },
    });
  }
}
