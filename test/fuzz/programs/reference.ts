/** Runs a random program as JavaScript, which owes nothing to the compiler. */
import * as dsl from '../../../packages/dsl/index.ts';
import { hostVector } from '../../../packages/dsl/vector.ts';
import { argumentsOf, type Argument } from './arguments.ts';
import type { Program, Texts } from './program.ts';

export interface Expected {
  readonly args: readonly Argument[];
  readonly printed: readonly string[];
  /** The work-items that fail a check, as `x,y,z`. */
  readonly faults: readonly string[];
}

class Fault extends Error {}

function within(index: number, length: number): number {
  if (index >= 0 && index < length) return index;
  throw new Fault();
}

function checked<T extends ArrayLike<unknown>>(memory: T): T {
  const keyOf = (key: string | symbol): string | symbol | number =>
    key === 'length' ? key : within(Number(key), memory.length);
  return new Proxy(memory, {
    get: (target, key) => Reflect.get(target, keyOf(key)),
    set: (target, key, value) => Reflect.set(target, keyOf(key), value),
  });
}

/** What JavaScript has no operator for. */
const ref = {
  within,
  saturate: (x: number, min: number, max: number) =>
    Math.trunc(Math.min(Math.max(x, min), max)) || 0,
  divide: (a: bigint, b: bigint) => (b === 0n ? 0n : a / b),
  mulHi: (a: number, b: number) => Number((BigInt(a) * BigInt(b)) >> 32n),
  addSat: (a: number, b: number) => Math.min(Math.max(a + b, -(2 ** 31)), 2 ** 31 - 1),
  rotate: (a: number, b: number) => (a << b) | (a >>> -b),
  hadd: (a: number, b: number) => Math.floor((a + b) / 2),
  lanes(formula: (...parts: number[]) => number, ...operands: (number | number[])[]) {
    const lane = (at: number) => operands.map((each) => (Array.isArray(each) ? each[at]! : each));
    return hostVector(operands.find(Array.isArray)!.map((_, at) => formula(...lane(at))));
  },
};

function* places([width = 1, height = 1, depth = 1]: readonly number[]): Generator<number[]> {
  for (let z = 0; z < depth; z++)
    for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) yield [x, y, z];
}

function triple([x = 1, y = 1, z = 1]: readonly number[]) {
  return { x, y, z };
}

export function runReference(program: Program, { parameters, javaScript }: Texts): Expected {
  const { range, offset, group = [1, 1, 1] } = program.shape;
  const groups = range.map((size, axis) => size / group[axis]!);
  const [printed, faults]: [string[], string[]] = [[], []];
  const guarded = <T extends ArrayLike<unknown>>(memory: T): T =>
    program.faulty ? checked(memory) : memory;
  const locals: Int32Array[] = [];
  let declared = 0;
  const names = {
    ...dsl,
    ref,
    globalId: triple([]),
    localId: triple([]),
    groupId: triple([]),
    globalSize: triple(range),
    groupSize: triple(group),
    groupCount: triple(groups),
    local: (size: number) => (locals[declared++] ??= guarded(new Int32Array(size))),
    assert: (condition: boolean) => within(0, Number(condition)),
    console: { log: (...parts: unknown[]) => printed.push(parts.join(' ')) },
  };
  const used = Object.entries(names).filter(([name]) => javaScript.includes(name));
  const kernel = new Function(...used.map(([name]) => name), javaScript)(
    ...used.map(([, value]) => value),
  ) as (...args: unknown[]) => Generator;

  const args = argumentsOf(program, parameters);
  for (const list of args) {
    if (Array.isArray(list) && Array.isArray(list[0]))
      list.forEach((parts, at) => (list[at] = hostVector(parts)));
  }
  const passed = args.map((arg) => (typeof arg === 'number' ? arg : guarded(arg)));
  for (const place of places(groups)) {
    Object.assign(names.groupId, triple(place));
    let waiting = [...places(group)].map((inner) => ({ inner, run: kernel(...passed) }));
    while (waiting.length > 0) {
      waiting = waiting.filter(({ inner, run }) => {
        const id = inner.map(
          (at, axis) => at + place[axis]! * (group[axis] ?? 1) + (offset[axis] ?? 0),
        );
        Object.assign(names.globalId, triple(id));
        Object.assign(names.localId, triple(inner));
        declared = 0;
        try {
          return !run.next().done;
        } catch (error) {
          if (!(error instanceof Fault || error instanceof RangeError)) throw error;
          faults.push(id.join());
          return false;
        }
      });
    }
  }
  return { args, printed, faults };
}
