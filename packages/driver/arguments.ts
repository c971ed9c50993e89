/** Checks a launch's arguments and turns them into the values of its slots. */
import { describeType, type DataType, type Scalar } from '../dsl/data-type.ts';
import type { Parameter, Slot } from '../dsl/format.ts';
import { layout } from '../dsl/layout.ts';
import { internedKey, usableBuffer, type PortableBuffer } from './buffer.ts';
import type { PortableDevice } from './device.ts';
import { describeValue, isObject } from './errors.ts';
import { isLength, MAX_SIZE } from './geometry.ts';
import type { LocalMemory } from './host-types.ts';
import { imageBinder } from './image.ts';
import { nameMisfit, packer, UNPACK_SCALAR } from './packing.ts';

/** The argument for a `Local<T>` parameter: `length` elements for each group. */
export function localMemory(length: number): LocalMemory {
  if (!isLength(length)) {
    throw new RangeError(
      `localMemory takes a whole number from 0 to ${MAX_SIZE}, not ${describeValue(length)}.`,
    );
  }
  return { tscompute: 'local', length };
}

export function isLocalSlot(slot: Slot, params: readonly Parameter[]): boolean {
  return (
    slot.kind === 'scratch' || (slot.kind === 'memory' && params[slot.param]!.kind === 'local')
  );
}

/** The arrays of a `Launch`. */
export interface SlotValues {
  readonly words: Int32Array;
  readonly memories: unknown[];
  readonly byteOffsets: number[];
  readonly byteLengths: number[];
}

/** Stores one argument in `values`, and gives its buffer if it is one. */
export type Binder = (argument: unknown, values: SlotValues) => PortableBuffer | undefined;

export function binderFor(
  device: PortableDevice,
  kernel: { readonly name: string; readonly params: readonly Parameter[] },
  slots: readonly Slot[],
  index: number,
): Binder {
  const param = kernel.params[index]!;
  const subject = `Argument ${param.name} of ${kernel.name}`;
  if (param.image) return imageBinder(device, subject, param.image, slots, index);
  if (param.kind === 'value') return valueBinder(kernel.name, param, slots, index);
  const [memory, length, start] = ['memory', 'length', 'start'].map((kind) =>
    slots.findIndex((slot) => slot.kind === kind && 'param' in slot && slot.param === index),
  ) as [number, number, number];
  if (param.kind === 'local') {
    const { size } = layout(param.type);
    return (argument, values) => {
      const elements = checkLocalMemory(argument, subject);
      // OpenCL refuses local memory of no bytes.
      if (memory >= 0) values.byteLengths[memory] = Math.max(elements, 1) * size;
      if (length >= 0) values.words[2 * length] = elements;
      return undefined;
    };
  }
  const key = internedKey(param.type);
  return (argument, values) => {
    const buffer = usableBuffer(device, argument, subject);
    if (buffer.typeKey !== key) throw wrongElement(subject, param.type, buffer);
    if (memory >= 0) {
      values.memories[memory] = buffer.storage.memory;
      values.byteOffsets[memory] = buffer.byteOffset;
      values.byteLengths[memory] = buffer.byteLength;
    }
    if (length >= 0) values.words[2 * length] = buffer.length;
    if (start >= 0) values.words[2 * start] = buffer.start;
    return buffer;
  };
}

/** The length that `localMemory` was given. */
export function checkLocalMemory(argument: unknown, subject: string): number {
  if (isObject(argument) && argument.tscompute === 'local' && isLength(argument.length))
    return argument.length;
  throw new TypeError(`${subject} must be localMemory(length), not ${describeValue(argument)}.`);
}

export function wrongElement(subject: string, type: DataType, buffer: PortableBuffer): Error {
  const [wanted, given] = [describeType(type), describeType(buffer.type.dataType)];
  const other = wanted === given ? `another ${given}, with the fields ${buffer.typeKey}` : given;
  return new TypeError(`${subject} must be a buffer of ${wanted}, not of ${other}.`);
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The first word of a slot, from the scalar's stored form. */
function firstWord(scalar: Scalar, view: DataView, at: number): number {
  if (scalar !== 'f16') return Number(UNPACK_SCALAR[scalar](view, at));
  float[0] = UNPACK_SCALAR.f16(view, at);
  return floatBits[0]!;
}

function valueBinder(
  name: string,
  param: Parameter,
  slots: readonly Slot[],
  index: number,
): Binder {
  const pack = packer(param.type);
  const view = new DataView(new ArrayBuffer(layout(param.type).size));
  const parts = slots.flatMap((slot, at) => {
    if (slot.kind !== 'value' || slot.param !== index) return [];
    const { size } = layout({ kind: 'scalar', scalar: slot.scalar });
    return [{ word: 2 * at, from: slot.byteOffset, scalar: slot.scalar, size }];
  });
  return (argument, { words }) => {
    try {
      pack(view, 0, argument);
    } catch (thrown) {
      throw nameMisfit(thrown, `In ${name}, argument ${param.name}`);
    }
    for (const { word, from, scalar, size } of parts) {
      words[word] = size < 4 ? firstWord(scalar, view, from) : view.getInt32(from, true);
      if (size === 8) words[word + 1] = view.getInt32(from + 4, true);
    }
    return undefined;
  };
}
