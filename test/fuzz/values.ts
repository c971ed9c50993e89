/** Random arguments of any type: mostly small, and sometimes at the edge of a range. */
import { ARRAY_OF } from '../../packages/driver/host-arrays.ts';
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

/** An argument as the language tests give it. */
export function randomBuffer(random: Random, dataType: DataType, length: number): unknown {
  const values = Array.from({ length }, () => randomValue(random, dataType) as never);
  if (dataType.kind !== 'scalar' || dataType.scalar === 'f16' || dataType.scalar === 'boolean')
    return buffer({ dataType }, values);
  return new ARRAY_OF[dataType.scalar](values);
}
