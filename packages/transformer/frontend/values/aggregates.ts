/** Making objects and arrays. */
import { int } from '../../../compiler/ir/expressions.ts';
import type { DataType, Scalar } from '../../../dsl/data-type.ts';
import type { Context, Site } from '../context.ts';
import { newCell, requireStatic } from './cells.ts';
import { bufferElement, declareMemory, fillBuffer } from './memories.ts';
import { fillPlace } from './places.ts';
import { absorb, Shape, shapeType } from './shapes.ts';
import { checkLength } from './static-operators.ts';
import { UNDEFINED, type Buffer, type List, type Struct, type Value } from './value.ts';

export function newStruct(cx: Context, name: string, values: ReadonlyMap<string, Value>): Struct {
  const site = cx.visit('object');
  const identity = { born: cx.now(), site };
  cx.spend(values.size);
  const cells = [...values].map(
    ([key, value]) =>
      [key, newCell(cx, `${name}_${key}`, value, cx.comptime ? site : site.child(key))] as const,
  );
  return { kind: 'struct', identity, fields: new Map(cells) };
}

/** An array, in private memory if an earlier run found it to be indexed at run time. */
export function newList(cx: Context, name: string, values: readonly Value[]): List | Buffer {
  const site = cx.visit('array');
  if (cx.comptime) checkLength(cx, values.length);
  cx.spend(values.length);
  if (!site.stored) {
    const identity = { born: cx.now(), site };
    const items = values.map((value, at) =>
      cx.comptime
        ? { name, born: identity.born, value }
        : newCell(cx, `${name}_${at}`, value, site.child(at)),
    );
    return { kind: 'list', identity, items };
  }

  const shape = (site.shape ??= new Shape());
  for (const item of values) absorb(cx, shape, item, `An item of '${name}'`);
  const buffer = {
    ...privateArray(cx, name, site, shapeType(shape), values.length),
    shape,
  };
  values.forEach((item, at) => fillPlace(cx, bufferElement(cx, buffer, int(at)), item));
  return buffer;
}

export function privateArray(
  cx: Context,
  name: string,
  site: Site,
  element: DataType,
  length: number,
): Buffer {
  const memory = declareMemory(cx, site, { name, element, space: 'private', length });
  return { kind: 'buffer', memory, born: cx.now() };
}

/** The length given to an array's constructor, `local` or the like. */
export function staticLength(cx: Context, value: Value): number {
  const length = Number(requireStatic(cx, value, "An array's length", 'allocation').value);
  if (!Number.isInteger(length) || length < (cx.comptime ? 0 : 1))
    cx.fail(
      'allocation',
      `An array cannot have the length ${length}.`,
      'Use a whole number of 1 or more.',
    );
  return length;
}

/** `new Float32Array(length)`, or with no `element` `new Array(length)`. */
export function zeroedArray(cx: Context, name: string, length: number, element?: DataType): Buffer {
  const site = cx.visit('zeroed');
  const shape = element ? undefined : (site.shape ??= new Shape());
  const buffer = { ...privateArray(cx, name, site, element ?? shapeType(shape!), length), shape };
  fillBuffer(cx, buffer, UNDEFINED, int(0), int(length));
  return buffer;
}

/** A compile-time array with the same value in every item. */
export function repeatedList(
  cx: Context,
  name: string,
  length: number,
  value: Value,
  element?: Scalar,
): List {
  checkLength(cx, length);
  const identity = { born: cx.now(), site: cx.visit('array') };
  const items = Array.from({ length }, () => ({ name, born: identity.born, value }));
  return { kind: 'list', identity, items, element };
}
