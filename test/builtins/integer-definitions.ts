/** The integer functions as the OpenCL specification defines them, in unbounded arithmetic. */
import { seeded } from '../support/case.ts';

export interface IntegerType {
  bits: number;
  signed: boolean;
}

export function wrap({ bits, signed }: IntegerType, x: bigint): bigint {
  return signed ? BigInt.asIntN(bits, x) : BigInt.asUintN(bits, x);
}

export function saturate({ bits, signed }: IntegerType, x: bigint): bigint {
  const [min, max] = signed
    ? [-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n]
    : [0n, 2n ** BigInt(bits) - 1n];
  return x < min ? min : x > max ? max : x;
}

function digits({ bits }: IntegerType, x: bigint): string {
  return BigInt.asUintN(bits, x).toString(2).padStart(bits, '0');
}

type Definition = (type: IntegerType, a: bigint, b: bigint, c: bigint) => bigint;

/** Results are still to be wrapped to the type. */
export const INTEGER_DEFINITIONS = {
  abs: (_, a) => (a < 0 ? -a : a),
  absDiff: (_, a, b) => (a < b ? b - a : a - b),
  addSat: (type, a, b) => saturate(type, a + b),
  subSat: (type, a, b) => saturate(type, a - b),
  hadd: (_, a, b) => (a + b) >> 1n,
  rhadd: (_, a, b) => (a + b + 1n) >> 1n,
  clz: (type, a) => BigInt(`${digits(type, a)}1`.indexOf('1')),
  popcount: (type, a) => BigInt(digits(type, a).split('1').length - 1),
  mulHi: ({ bits }, a, b) => (a * b) >> BigInt(bits),
  madHi: ({ bits }, a, b, c) => ((a * b) >> BigInt(bits)) + c,
  madSat: (type, a, b, c) => saturate(type, a * b + c),
  rotate(type, a, b) {
    const by = Number(BigInt.asUintN(8, b)) % type.bits;
    return BigInt(`0b${digits(type, a).slice(by)}${digits(type, a).slice(0, by)}`);
  },
  min: (_, a, b) => (b < a ? b : a),
  max: (_, a, b) => (a < b ? b : a),
  clamp: (_, a, b, c) => ((a > b ? a : b) < c ? (a > b ? a : b) : c),
  bitselect: (_, a, b, c) => (a & ~c) | (b & c),
  select: (_, a, b, c) => (c ? b : a),
} satisfies Record<string, Definition>;

/** Every triple of edge values, and then random ones of every size. */
export function integerTriples(type: IntegerType, count: number): [bigint, bigint, bigint][] {
  const random = seeded(type.bits);
  const top = 2n ** BigInt(type.bits - 1);
  const edges = [0n, 1n, -1n, top, top - 1n, top + 1n, 2n ** BigInt(type.bits / 2)];
  const word = () => BigInt(Math.floor(random() * 2 ** 32));
  const draw = () =>
    wrap(type, (word() << 32n) | word()) >> BigInt(Math.floor(random() ** 3 * type.bits));
  const triples = edges.flatMap((a) => edges.flatMap((b) => edges.map((c) => [a, b, c])));
  while (triples.length < count) triples.push([draw(), draw(), draw()]);
  return triples.map(([a, b, c]) => [wrap(type, a!), wrap(type, b!), wrap(type, c!)]);
}
