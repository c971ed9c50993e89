/** Elements as plain bits, so that one kernel serves all the types of a width. */
import type { Device, DeviceBuffer } from 'tscompute/driver';
import { u16, u32, u64, u8, type ElementType } from 'tscompute/dsl';
import type { Stage } from './steps.ts';

export type Width = 8 | 16 | 32 | 64;
export type ByWidth<Row> = Readonly<Record<Width, Row>>;

export type NumberType =
  | { readonly kind: 'signed' | 'unsigned'; readonly width: Width }
  | { readonly kind: 'float'; readonly width: Exclude<Width, 8> };

export const NUMBER_TYPES: Readonly<Record<string, NumberType>> = {
  i8: { kind: 'signed', width: 8 },
  u8: { kind: 'unsigned', width: 8 },
  i16: { kind: 'signed', width: 16 },
  u16: { kind: 'unsigned', width: 16 },
  i32: { kind: 'signed', width: 32 },
  u32: { kind: 'unsigned', width: 32 },
  i64: { kind: 'signed', width: 64 },
  u64: { kind: 'unsigned', width: 64 },
  f16: { kind: 'float', width: 16 },
  f32: { kind: 'float', width: 32 },
  f64: { kind: 'float', width: 64 },
};

/** What the host gets for a number of type `T`. */
export type HostNumber<T> = T extends bigint ? bigint : number;

/** Stages that take integers as unsigned bits, and floats as they are. */
export interface NumberStages<Row> {
  readonly integer: ByWidth<Row>;
  readonly float: Omit<ByWidth<Row>, 8>;
}

export function stageFor<Row>({ integer, float }: NumberStages<Row>, type: NumberType): Row {
  return type.kind === 'float' ? float[type.width] : integer[type.width];
}

/** Forgets a buffer's type, for a stage that is picked at run time. */
export function untyped<T>(buffer: DeviceBuffer<T>): DeviceBuffer<unknown> {
  return buffer as DeviceBuffer<unknown>;
}

export function asBits<T>(buffer: DeviceBuffer<T>, width: Width): DeviceBuffer<unknown> {
  return buffer.view({ dataType: { 8: u8, 16: u16, 32: u32, 64: u64 }[width].dataType });
}

/** A buffer as `NumberStages` take it. */
export function asOperand<T>(buffer: DeviceBuffer<T>, type: NumberType): DeviceBuffer<unknown> {
  return type.kind === 'float' ? untyped(buffer) : asBits(buffer, type.width);
}

/** Flipping this bit turns an integer's bits into its distance from the type's least value. */
export function biasOf({ kind, width }: NumberType): bigint {
  return kind === 'signed' ? 1n << BigInt(width - 1) : 0n;
}

/** The widest words that the elements of a buffer, which is not empty, can be moved in. */
export function wordsOf<T>(buffer: DeviceBuffer<T>): { width: Width; words: number } {
  const bits = (8 * buffer.byteLength) / buffer.length;
  const width = ([64, 32, 16] as const).find((each) => bits % each === 0) ?? 8;
  return { width, words: bits / width };
}

/** The element type of a stage's buffer parameter, from the compiled kernel that a build makes of it. */
export function parameterType(stage: Stage, position: number): ElementType<unknown> {
  // To tsc a kernel stays the function that it was written as.
  const compiled = stage as { params?: { type: ElementType<unknown>['dataType'] }[] } | undefined;
  const parameter = compiled?.params?.[position];
  if (parameter) return { dataType: parameter.type };
  throw new TypeError(
    'The operation is not a compiled use of the right template: reducer or mapReducer for reduce, scanner for a scan, selector for compact. If it is one, build the file that makes it with a tscompute plugin, or run with `node --import tscompute/register`.',
  );
}

const sizes = /* @__PURE__ */ new WeakMap<object, number>();

export function elementBytes(device: Device, type: ElementType<unknown>): number {
  if (!sizes.has(type.dataType)) {
    using one = device.buffer(type, 1);
    sizes.set(type.dataType, one.byteLength);
  }
  return sizes.get(type.dataType)!;
}
