/** Runs a random program as JavaScript, which owes nothing to the compiler. */
import { inspect } from 'node:util';
import type { Parameter } from '../../../packages/dsl/format.ts';
import * as dsl from '../../../packages/dsl/index.ts';
import { hostVector } from '../../../packages/dsl/vector.ts';
import { sampleImage, storedPixel, type HostImage } from '../../builtins/image-definitions.ts';
import { roundFloat } from '../../builtins/rounding.ts';
import { copyArguments } from '../../support/oracle.ts';
import { places } from '../../support/places.ts';
import { Fault, ref, within } from './definitions.ts';
import { SHAPES } from './generator/images.ts';
import type { Program } from './generator/program.ts';

export interface Expected {
  /** What each buffer must hold. An element may be a `Bound`. */
  readonly buffers: readonly unknown[];
  readonly printed: readonly string[];
  /** The work-items that fail a check, as `x,y,z`. */
  readonly faults: readonly string[];
}

type Memory = ArrayLike<unknown>;

/** Memory that refuses an index outside it, and may convert what is stored. */
function checked(memory: Memory, convert = (value: never): unknown => value): Memory {
  const keyOf = (key: string | symbol): string | symbol | number =>
    key === 'length' ? key : within(Number(key), memory.length);
  return new Proxy(memory, {
    get: (target, key) =>
      key === Symbol.iterator ? Array.prototype.values : Reflect.get(target, keyOf(key)),
    set: (target, key, value) => Reflect.set(target, keyOf(key), convert(value as never)),
  });
}

function placeIn({ size }: HostImage, coordinates: number | number[]): number[] {
  return [coordinates].flat().map((at, axis) => within(at, size[axis]!));
}

function copy(
  target: unknown[],
  to: number,
  source: Memory,
  from: number,
  count: number,
  stride = 1,
) {
  for (let at = 0; at < count; at++) target[to + at] = source[from + at * stride];
}

/** Vectors are immutable, and the real `structuredClone` refuses them. */
function clone(value: unknown): unknown {
  if (typeof value !== 'object' || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return value.map(clone);
  return Object.fromEntries(Object.entries(value!).map(([key, each]) => [key, clone(each)]));
}

const nothing = (): void => {};

/** What only a kernel can call. Every work-item makes a group's copy, to the same effect. */
const KERNEL_ONLY = {
  ...{ memFence: nothing, readMemFence: nothing, writeMemFence: nothing, prefetch: nothing },
  ...{ asyncWorkGroupCopy: copy, asyncWorkGroupStridedCopy: copy, waitGroupEvents: nothing },
  requireGroupSize: nothing,
  structuredClone: clone,
  assert: (condition: boolean) => within(0, Number(condition)),
  readImage: (image: HostImage, at: number | number[], sampler?: dsl.Sampler) =>
    hostVector(sampleImage(image, sampler ? [at].flat() : placeIn(image, at), sampler)),
  writeImage(image: HostImage, at: number | number[], color: number[]) {
    const pixel = placeIn(image, at).reduceRight((outer, x, axis) => outer * image.size[axis]! + x);
    const channels = storedPixel(image.format, color);
    image.values.splice(pixel * channels.length, channels.length, ...channels);
  },
};

/** An argument as the program's meaning sees it. */
function presented(program: Program, param: Parameter, given: unknown, copied: Memory): unknown {
  const { kind, type, image } = param;
  if (kind === 'value') return copied;
  if (image) {
    const { shape, size } = given as HostImage;
    const sides = SHAPES[shape].sides.map((side, axis) => [side, size[axis]]);
    return { ...(given as HostImage), ...Object.fromEntries(sides), values: copied };
  }
  if (type.kind === 'scalar' && type.scalar === 'f16')
    return checked(copied, (value) => roundFloat('f16', value, 'nearest'));
  const memory = kind === 'local' ? new Int32Array(copied.length) : copied;
  return program.faulty ? checked(memory) : memory;
}

const triple = ([x = 1, y = 1, z = 1]: readonly number[]) => ({ x, y, z });

export function runReference(
  program: Program,
  javaScript: string,
  params: readonly Parameter[],
  args: readonly unknown[],
): Expected {
  const { range, offset, group = [1, 1, 1] } = program.shape;
  const groups = range.map((size, axis) => size / group[axis]!);
  const [printed, faults]: [string[], string[]] = [[], []];
  const locals: Memory[] = [];
  let declared = 0;
  const show = (part: unknown): string => (typeof part === 'string' ? part : inspect(part));
  const names = {
    ...dsl,
    ...KERNEL_ONLY,
    ref,
    globalId: triple([]),
    localId: triple([]),
    groupId: triple([]),
    globalSize: triple(range),
    groupSize: triple(group),
    groupCount: triple(groups),
    local: (size: number, Kind = Int32Array) =>
      (locals[declared++] ??= program.faulty ? checked(new Kind(size)) : new Kind(size)),
    console: { log: (...parts: unknown[]) => printed.push(parts.map(show).join(' ')) },
  };
  const words = new Set(javaScript.match(/\w+/g));
  const used = Object.entries(names).filter(([name]) => words.has(name));
  const kernel = new Function(...used.map(([name]) => name), javaScript)(
    ...used.map(([, value]) => value),
  ) as (...args: unknown[]) => Generator;

  // An inexact result is a function, which no typed array can hold.
  const buffers = copyArguments(params, args, hostVector).map((each, at) =>
    params[at]!.name.startsWith('near') ? Array.from(each as Memory) : each,
  );
  const shared = params.map((param, at) =>
    presented(program, param, args[at], buffers[at] as Memory),
  );
  const start = (): Generator =>
    kernel(...shared.map((arg, at) => (params[at]!.kind === 'value' ? clone(arg) : arg)));
  for (const place of places(groups)) {
    Object.assign(names.groupId, place);
    let waiting = [...places(group)].map((inner) => ({ inner, run: start() }));
    while (waiting.length > 0) {
      waiting = waiting.filter(({ inner, run }) => {
        const id = (['x', 'y', 'z'] as const).map(
          (axis, at) => inner[axis] + place[axis] * (group[at] ?? 1) + (offset[at] ?? 0),
        );
        Object.assign(names.globalId, triple(id));
        Object.assign(names.localId, inner);
        declared = 0;
        try {
          return !run.next().done;
        } catch (error) {
          // A work-item that has failed leaves its part of the group's memory undefined.
          if (error instanceof TypeError && faults.length > 0 && locals.length > 0) return false;
          if (!(error instanceof Fault)) throw error;
          faults.push(id.join());
          return false;
        }
      });
    }
  }
  return { buffers, printed: printed.sort(), faults };
}
