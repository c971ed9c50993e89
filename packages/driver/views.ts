/** Typed arrays over the runtime's memory, which are emptied before that memory goes. */
import { describeType, type DataType } from '../dsl/data-type.ts';
import type { f16 } from '../dsl/scalars.ts';
import { describeValue } from './errors.ts';
import { ARRAY_OF, bytesOf, isTypedArray } from './host-arrays.ts';
import type { FlatArray, Same, TypedArray } from './host-types.ts';
import { loadKoffi } from './koffi.ts';
import type { Resource } from './resources.ts';

/** A buffer's memory as it is: `f16` as bits, vectors of three padded to four, structs as bytes. */
export type StoredArray<T> = [T] extends [{ readonly '~lanes': [infer Lane, unknown] }]
  ? StoredArray<Lane>
  : [T] extends [number | bigint | boolean]
    ? Same<T, f16> extends true
      ? Uint16Array
      : FlatArray<T>
    : Uint8Array;

export function storedArrayType(type: DataType): new (bytes: ArrayBuffer) => TypedArray {
  return ARRAY_OF[!('scalar' in type) ? 'u8' : type.scalar === 'f16' ? 'u16' : type.scalar];
}

export function storedBytes(type: DataType, array: unknown, subject: string): Uint8Array {
  const { name } = storedArrayType(type);
  if (isTypedArray(array) && array[Symbol.toStringTag] === name) return bytesOf(array);
  throw new TypeError(
    `${subject} must be a ${name} for a buffer of ${describeType(type)}, not ${describeValue(array)}.`,
  );
}

/** Node 20 refuses to transfer an external buffer, but a byte stream takes over any. */
export function detach(bytes: ArrayBuffer): void {
  if (bytes.byteLength === 0) return;
  new ReadableStream({ type: 'bytes', start: (stream) => stream.enqueue(new Uint8Array(bytes)) });
}

/** A view keeps its memory's owner from being collected. */
const owners = new WeakMap<ArrayBuffer, object>();
const viewsOf = new WeakMap<Resource, Set<WeakRef<ArrayBuffer>>>();

/** Makes `bytes` last no longer than `resource`. */
export function tie(bytes: ArrayBuffer, resource: Resource, owner: object): void {
  owners.set(bytes, owner);
  const views = viewsOf.get(resource) ?? watch(resource);
  for (const view of views) if (!view.deref()?.byteLength) views.delete(view);
  views.add(new WeakRef(bytes));
}

function watch(resource: Resource): Set<WeakRef<ArrayBuffer>> {
  const views = new Set<WeakRef<ArrayBuffer>>();
  viewsOf.set(resource, views);
  resource.detach = () => {
    for (const view of views) detach(view.deref() ?? new ArrayBuffer(0));
  };
  return views;
}

/** The memory itself, or `undefined` where the runtime forbids that, as Electron does. */
export function externalBytes(address: bigint, byteLength: number): ArrayBuffer | undefined {
  try {
    return loadKoffi().view(address, byteLength);
  } catch {
    return undefined;
  }
}

/** Copies between the runtime's memory and ours, for where there are no views. */
export function copyBytes(
  to: bigint | ArrayBuffer | Uint8Array,
  from: bigint | ArrayBuffer | Uint8Array,
  byteLength: number,
): void {
  const library = loadKoffi().load(process.platform === 'win32' ? 'msvcrt.dll' : null);
  library.func('void *memcpy(void *to, const void *from, size_t size)')(to, from, byteLength);
}
