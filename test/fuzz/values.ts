/** Random arguments of any type: mostly small, and sometimes at the edge of a range. */
import { isFloat } from '../../packages/dsl/conversion.ts';
import type { DataType, Scalar } from '../../packages/dsl/data-type.ts';
import { buffer } from '../support/case.ts';
import type { Random } from './random.ts';

const INTEGER_EDGES = [
  0,
  -1,
  127,
  128,
  255,
  32767,
  32768,
  65536,
  16777217,
  -123456789,
  2 ** 31 - 1,
  -(2 ** 31),
];
const FLOAT_EDGES = [0, -0, 0.1, -2.5, 3e9, -1e12, 16777216, Infinity, -Infinity, NaN];

function scalarOf(random: Random, scalar: Scalar): number | bigint | boolean {
  if (scalar === 'boolean') return random.chance(0.5);
  if (isFloat(scalar))
    return random.chance(0.1) ? random.pick(FLOAT_EDGES) : (random.below(400) - 150) / 8;
  const word = random.chance(0.15) ? random.pick(INTEGER_EDGES) : random.below(40) - 10;
  if (!scalar.endsWith('64')) return word;
  return BigInt(word) * random.pick([1n, 1n, 1n, 2n ** 32n, 2n ** 32n + 1n]);
}

export function randomValue(random: Random, type: DataType): unknown {
  const list = (length: number, make: () => unknown): unknown[] => Array.from({ length }, make);
  switch (type.kind) {
    case 'scalar':
      return scalarOf(random, type.scalar);
    case 'vector':
      return list(type.width, () => scalarOf(random, type.scalar));
    case 'array':
      return list(type.length, () => randomValue(random, type.element));
    case 'struct':
      return Object.fromEntries(
        type.fields.map((each) => [each.name, randomValue(random, each.type)]),
      );
  }
}

const TYPED_ARRAYS: Partial<Record<Scalar, new (values: never[]) => unknown>> = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  f32: Float32Array,
  f64: Float64Array,
};

/** An argument as the language tests give it. */
export function randomBuffer(random: Random, dataType: DataType, length: number): unknown {
  const values = Array.from({ length }, () => randomValue(random, dataType) as never);
  const Typed = dataType.kind === 'scalar' && TYPED_ARRAYS[dataType.scalar];
  return Typed ? new Typed(values) : buffer({ dataType }, values);
}
