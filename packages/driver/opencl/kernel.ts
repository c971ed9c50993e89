import type { Memory } from './device.ts';
import { check } from './errors.ts';
import { pinned, pointerTo, type Api, type Bound, type Pointer } from './library.ts';

const value = pinned(new Int32Array(2));
const handle = new BigUint64Array(value.buffer);

/** A `cl_kernel` that remembers its arguments, so that an unchanged one costs no call. */
export class NativeKernel {
  readonly id: Pointer;
  readonly #api: Api;
  readonly #setArg: Bound<'clSetKernelArg'>;
  /** Two entries for each argument. Memory is compared as an object, since a handle may be reused. */
  readonly #current: unknown[];
  readonly #lanes = pinned(new Int32Array(16));
  readonly #valuePointer = pointerTo(value);
  #areLanesSet = false;

  constructor(api: Api, id: Pointer, count: number) {
    this.id = id;
    this.#api = api;
    this.#setArg = api.bind('clSetKernelArg');
    this.#current = Array<unknown>(2 * count).fill(undefined);
  }

  setWords(index: number, byteLength: number, low: number, high: number): void {
    if (this.#isSet(index, low, high)) return;
    value[0] = low;
    value[1] = high;
    this.#note(index, this.#setArg(this.id, index, byteLength, this.#valuePointer), low, high);
  }

  /** Sets the one `int16` argument, from the low words of `count` slots that start at its index. */
  setLanes(index: number, words: Int32Array, count: number): void {
    const lanes = this.#lanes;
    for (let lane = 0; lane < count; lane++) {
      const word = words[2 * (index + lane)]!;
      if (lanes[lane] !== word) this.#areLanesSet = false;
      lanes[lane] = word;
    }
    if (this.#areLanesSet) return;
    const status = this.#setArg(this.id, index, lanes.byteLength, lanes);
    if (status !== 0) check(`clSetKernelArg for argument ${index}`, status);
    this.#areLanesSet = true;
  }

  setBytes(index: number, bytes: ArrayBufferView): void {
    this.#note(index, this.#setArg(this.id, index, bytes.byteLength, bytes), undefined, undefined);
  }

  setLocal(index: number, byteLength: number): void {
    if (this.#isSet(index, byteLength, null)) return;
    this.#note(index, this.#setArg(this.id, index, byteLength, null), byteLength, null);
  }

  /** Sets a buffer or any other handle. Only shared virtual memory can have an offset. */
  setObject(index: number, object: Memory, byteOffset = 0): void {
    if (this.#isSet(index, object, byteOffset)) return;
    if (object.isShared) {
      this.#current[2 * index] = undefined;
      this.#api.call('clSetKernelArgSVMPointer', this.id, index, object.id + BigInt(byteOffset));
      return this.#note(index, 0, object, byteOffset);
    }
    handle[0] = object.id;
    this.#note(index, this.#setArg(this.id, index, 8, this.#valuePointer), object, byteOffset);
  }

  #isSet(index: number, first: unknown, second: unknown): boolean {
    return this.#current[2 * index] === first && this.#current[2 * index + 1] === second;
  }

  #note(index: number, status: number, first: unknown, second: unknown): void {
    this.#current[2 * index] = status === 0 ? first : undefined;
    this.#current[2 * index + 1] = second;
    if (status !== 0) check(`clSetKernelArg for argument ${index}`, status);
  }
}
