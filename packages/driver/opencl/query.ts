/** The calling pattern that all `clGet*Info` functions share, and the plain forms of their answers. */
import type { NativeFunction } from '../koffi.ts';
import { check } from './errors.ts';
import type { Api, FunctionName, Pointer } from './library.ts';

export type InfoFunction = Extract<FunctionName, `clGet${string}Info`>;
export type InfoCode = readonly [code: number, since: number];
/** The bytes of the answer to one query about one object. */
export type Ask = (code: InfoCode) => ArrayBuffer;

/** `subject` is the arguments before the query's code. */
export function asker(api: Api, name: InfoFunction, ...subject: (Pointer | number | null)[]): Ask {
  return ([code]) => {
    const query: NativeFunction = api.bind(name);
    const size = new BigUint64Array(1);
    check(name, query(...subject, code, 0, null, size) as number);
    const answer = new ArrayBuffer(Number(size[0]));
    if (size[0]) check(name, query(...subject, code, answer.byteLength, answer, null) as number);
    return answer;
  };
}

export function asText(answer: ArrayBuffer): string {
  const bytes = Buffer.from(answer);
  const end = bytes.indexOf(0);
  return bytes.toString('utf8', 0, end < 0 ? bytes.length : end);
}

/** An unsigned integer of either width. */
export function asBigInt(answer: ArrayBuffer): bigint {
  if (answer.byteLength >= 8) return new BigUint64Array(answer, 0, 1)[0]!;
  return BigInt(new Uint32Array(answer)[0] ?? 0);
}

export function asNumber(answer: ArrayBuffer): number {
  return Number(asBigInt(answer));
}

export function asSizes(answer: ArrayBuffer): number[] {
  return Array.from(new BigUint64Array(answer), Number);
}

export function asWords(answer: ArrayBuffer): string[] {
  return asText(answer).split(/\s+/).filter(Boolean);
}
