/** The arguments of a random program. Each depends only on the seed and on its own name. */
import { Random } from '../random.ts';
import { INPUTS, OUTPUTS, OWNED, SHORTEST } from './memory.ts';
import { PARAMETERS, volume, type Program } from './program.ts';

export type Argument = number | ArrayLike<unknown>;

const INTEGER_EDGES = [0, -1, 255, 65536, 16777217, 2 ** 31 - 1, -(2 ** 31), -123456789];
const FLOAT_EDGES = [0, -0, 0.1, -2.5, 3e9, -1e12, 16777216, Infinity, -Infinity, NaN];

function integer(random: Random): number {
  return random.chance(0.15) ? random.pick(INTEGER_EDGES) : random.below(40) - 10;
}

function float(random: Random): number {
  return random.chance(0.1) ? random.pick(FLOAT_EDGES) : (random.below(400) - 150) / 8;
}

function buffer(random: Random, type: string, length: number): ArrayLike<unknown> {
  const list = <T>(make: () => T, count = length): T[] => Array.from({ length: count }, make);
  const [int, single] = [() => integer(random), () => Math.fround(float(random))];
  const long = (): bigint => BigInt(int()) * BigInt(random.pick([1, 1, 2 ** 32 + 1]));
  const makers: Record<string, () => ArrayLike<unknown>> = {
    i8: () => new Int8Array(list(int)),
    u8: () => new Uint8Array(list(int)),
    i16: () => new Int16Array(list(int)),
    u16: () => new Uint16Array(list(int)),
    i32: () => new Int32Array(list(int)),
    u32: () => new Uint32Array(list(int)),
    i64: () => new BigInt64Array(list(long)),
    u64: () => new BigUint64Array(list(long)),
    f32: () => new Float32Array(list(single)),
    f64: () => new Float64Array(list(() => float(random))),
    i32x4: () => list(() => list(int, 4)),
    f32x3: () => list(() => list(single, 3)),
    Pair: () => list(() => ({ a: int(), b: single() })),
  };
  return makers[type]!();
}

export function argumentsOf({ seed, shape }: Program, names: readonly string[]): Argument[] {
  const made = new Map<string, Argument>();
  const argument = (name: string): Argument => {
    const random = new Random(Math.imul(seed, 7919) + Object.keys(PARAMETERS).indexOf(name));
    if (name === 'm') return random.below(6);
    if (name === 'n') return integer(random);
    if (name === 'alias' && random.chance(0.7)) return once('out');
    if (name === 'ys' && random.chance(0.3)) return once('xs');
    if (name in INPUTS)
      return buffer(random, INPUTS[name]![1], SHORTEST + random.pick([0, 0, 1, 3, 16, 37]));
    const length = name === 'bins' ? 8 : volume(shape.range) * OWNED;
    return buffer(random, OUTPUTS[name]?.[1] ?? 'i32', length);
  };
  const once = (name: string): Argument => {
    if (!made.has(name)) made.set(name, argument(name));
    return made.get(name)!;
  };
  return names.map(once);
}
