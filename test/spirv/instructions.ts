/**
 * A kernel, built as IR, that applies every operation to every pair of edge values at one width.
 * Widening makes only some of these, and only for 16 lanes.
 */
import { addressOf } from '../../packages/compiler/ir/address.ts';
import { Builder } from '../../packages/compiler/ir/builder.ts';
import * as ir from '../../packages/compiler/ir/expressions.ts';
import type { BinaryOp, Expression, Kernel, Memory } from '../../packages/compiler/ir/nodes.ts';
import type { ValueKind } from '../../packages/compiler/ir/types.ts';
import type { Scalar } from '../../packages/dsl/data-type.ts';

type Value = number | bigint | boolean;

const EDGES = {
  i32: [0, 1, -1, 7, -33, 16777217, 2 ** 31 - 1, -(2 ** 31)],
  u32: [0, 1, 2, 7, 33, 16777217, 2 ** 31, 2 ** 32 - 1],
  i64: [0n, 1n, -1n, 7n, -65n, 2n ** 40n + 3n, 2n ** 63n - 1n, -(2n ** 63n)],
  u64: [0n, 1n, 2n, 7n, 65n, 2n ** 40n + 3n, 2n ** 63n, 2n ** 64n - 1n],
  f32: [-0, 0.5, -4, 2 ** 31, -(2 ** 31), 2 ** 64, -Infinity, NaN],
  f64: [-0, 0.5, -4, 2 ** 32, -(2 ** 63), 2 ** 63, Infinity, NaN],
  boolean: [true, false, false, true, true, true, false, false],
} satisfies Record<ValueKind, Value[]>;
const KINDS = Object.keys(EDGES) as ValueKind[];
export const PAIRS = 64;

const isFloat = (kind: string) => kind[0] === 'f';
const bits = (kind: string) => Number(kind.slice(1));

function wrap(kind: string, value: bigint): Value {
  const wrapped = (kind[0] === 'i' ? BigInt.asIntN : BigInt.asUintN)(bits(kind), value);
  return bits(kind) === 64 ? wrapped : Number(wrapped);
}

function converted(from: ValueKind, to: ValueKind, value: Value): Value {
  if (isFloat(to)) return to === 'f32' ? Math.fround(Number(value)) : Number(value);
  if (!isFloat(from)) return wrap(to, BigInt(value));
  const span = 2n ** BigInt(bits(to));
  const [min, max] = to[0] === 'i' ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
  const whole = Math.trunc(Number(value) || 0);
  return wrap(to, whole < min ? min : whole > max ? max : BigInt(whole));
}

const INTEGER: { [B in BinaryOp]?: (a: bigint, b: bigint, width: bigint) => bigint } = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b, width) => a << (b & (width - 1n)),
  shr: (a, b, width) => a >> (b & (width - 1n)),
};
const FLOAT: { [B in BinaryOp]?: (a: number, b: number) => number } = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
};
const COMPARE = {
  eq: (a: Value, b: Value) => a === b,
  ne: (a: Value, b: Value) => a !== b,
  lt: (a: Value, b: Value) => a < b,
  le: (a: Value, b: Value) => a <= b,
  gt: (a: Value, b: Value) => a > b,
  ge: (a: Value, b: Value) => a >= b,
};

/** `rows` names each run of `PAIRS` results in a buffer. The first two hold the operands. */
export interface Table {
  scalar: Scalar;
  rows: string[];
  values: Value[];
}

export function everyInstruction(lanes: number): { kernel: Kernel; tables: Table[] } {
  const builder = new Builder();
  const first = builder.bind('first', ir.binary('mul', ir.threadId('global', 0), lanes));
  const tables = new Map<Scalar, Table & { memory: Memory }>();
  const pairs = Array.from({ length: PAIRS }, (_, pair) => pair);
  const laneNumbers = pairs.slice(0, lanes);

  /** Adds a row, and gives the address of this thread's part of it. */
  function reserve(scalar: Scalar, name: string, value: (pair: number) => Value, index = first) {
    if (!tables.has(scalar)) {
      const slot = { kind: 'memory', param: tables.size } as const;
      const element = { kind: 'scalar', scalar } as const;
      const memory = { name: scalar, element, kind: 'passed', space: 'global', slot } as const;
      tables.set(scalar, { scalar, rows: [], values: [], memory });
    }
    const { rows, values, memory } = tables.get(scalar)!;
    const start = (rows.push(name) - 1) * PAIRS;
    values.push(...pairs.map(value));
    return addressOf(memory, ir.binary('add', index, start));
  }
  const operands = (kind: ValueKind) => {
    const a = (pair: number) => EDGES[kind][pair % 8]! as Value;
    const b = (pair: number) => EDGES[kind][pair >> 3]! as Value;
    const left = reserve(kind, 'left', a);
    const right = reserve(kind, 'right', b);
    const x = builder.bind('x', ir.load(left, lanes));
    return { kind, a, b, left, x, y: builder.bind('y', ir.load(right, lanes)) };
  };
  const all = KINDS.map(operands);
  const flag = all.at(-1)!;

  for (const { kind, a, b, left, x, y } of all) {
    const row = (name: string, value: Expression, expected: (pair: number) => Value) =>
      builder.store(reserve(value.type.scalar, `${kind} ${name}`, expected), value);

    for (const [op, holds] of Object.entries(COMPARE).slice(0, kind === 'boolean' ? 2 : 6))
      row(op, ir.compare(op as 'eq', x, y), (n) => holds(a(n), b(n)));
    for (const to of KINDS.filter((other) => other !== kind && other !== 'boolean'))
      row(`to ${to}`, ir.convert(to, x), (n) => converted(kind, to, a(n)));
    row('select', ir.select(flag.y, x, y), (n) => (flag.b(n) ? a(n) : b(n)));
    row('select all', ir.select(ir.compare('lt', first, 32), x, y), (n) => (n < 32 ? a(n) : b(n)));
    row('constant', ir.constant(x.type, a(6)), () => a(6));

    if (kind === 'boolean') {
      row('not', ir.unary('not', x), (n) => !a(n));
      row('and', ir.binary('and', x, y), (n) => a(n) && b(n));
      row('or', ir.binary('or', x, y), (n) => a(n) || b(n));
      row('xor', ir.binary('xor', x, y), (n) => a(n) !== b(n));
      const among = (n: number) => laneNumbers.map((lane) => a(n - (n % lanes) + lane));
      row('any', ir.splat(ir.reduce('any', x), lanes), (n) => among(n).some(Boolean));
      row('all', ir.splat(ir.reduce('all', x), lanes), (n) => among(n).every(Boolean));
    } else if (isFloat(kind)) {
      row('neg', ir.unary('neg', x), (n) => -a(n));
      for (const [op, apply] of Object.entries(FLOAT)) {
        const expected = (n: number) => converted(kind, kind, apply(Number(a(n)), Number(b(n))));
        row(op, ir.binary(op as BinaryOp, x, y), expected);
      }
      const raw = kind === 'f32' ? 'u32' : 'u64';
      const sign = 2n ** BigInt(bits(kind) - 1);
      row('bitcast', ir.bitcast(kind, ir.binary('xor', ir.bitcast(raw, x), sign)), (n) => -a(n));
    } else {
      const big = (n: number) => [BigInt(a(n)), BigInt(b(n)), BigInt(bits(kind))] as const;
      row('neg', ir.unary('neg', x), (n) => wrap(kind, -big(n)[0]));
      row('not', ir.unary('not', x), (n) => wrap(kind, ~big(n)[0]));
      for (const [op, apply] of Object.entries(INTEGER))
        row(op, ir.binary(op as BinaryOp, x, y), (n) => wrap(kind, apply(...big(n))));
      // Even and not zero, so that the quotient is defined.
      const divisor = builder.bind('divisor', ir.binary('or', ir.binary('shl', y, 2), 2));
      const by = (n: number) => BigInt(wrap(kind, (big(n)[1] << 2n) | 2n));
      row('div', ir.binary('rawDiv', x, divisor), (n) => wrap(kind, big(n)[0] / by(n)));
      row('rem', ir.binary('rawRem', x, divisor), (n) => wrap(kind, big(n)[0] % by(n)));
    }

    if (kind === 'i32') {
      for (const narrow of ['i8', 'u8', 'i16', 'u16'] as const) {
        const cut = (n: number) => wrap(narrow, BigInt(a(n)));
        const address = reserve(narrow, 'truncated', cut);
        builder.store(address, x);
        row(`from ${narrow}`, ir.load(address, lanes), cut);
      }
    }

    if (lanes === 1) continue;
    const mirror = (n: number) => n - (n % lanes) + lanes - 1 - (n % lanes);
    const backwards = laneNumbers.toReversed();
    const indices = ir.pack(backwards.map((lane) => ir.binary('add', first, lane)));
    row('pack', ir.pack(backwards.map((lane) => ir.extract(x, lane))), (n) => a(mirror(n)));
    row('gather', ir.load({ ...left, index: indices }, lanes), (n) => a(mirror(n)));
    builder.store(
      reserve(kind, 'scatter', (n) => a(mirror(n)), indices),
      x,
    );
    const picks = laneNumbers.map((lane) => (lane % 2 ? lane - 1 : lanes + lane + 1));
    row('shuffle', ir.shuffle(x, y, picks), (n) => (n % 2 ? a(n - 1) : b(n + 1)));
    const skipped = { ...left, index: ir.binary('add', first, 3), skip: -3 };
    row('skip', ir.load(skipped, lanes), a);
  }

  const params = [...tables.values()].map(
    ({ memory: { name, element } }) => ({ name, kind: 'global', type: element }) as const,
  );
  const kernel: Kernel = {
    name: `instructions${lanes}`,
    span: { file: 'instructions.ts', line: 1, column: 1, length: 0 },
    params,
    body: builder.statements,
    checked: false,
    fastMath: false,
    sites: [],
    mapped: { mapping: 'item', lanes: 1 },
  };
  return { kernel, tables: [...tables.values()] };
}
