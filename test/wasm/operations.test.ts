/** Every operation of the IR, on every kind and at several widths, against plain JavaScript. */
import { afterAll, describe, expect, test } from 'vitest';
import { addressOf } from '../../packages/compiler/ir/address.ts';
import * as ir from '../../packages/compiler/ir/expressions.ts';
import type { Expression } from '../../packages/compiler/ir/nodes.ts';
import { valueType, type ValueKind } from '../../packages/compiler/ir/types.ts';
import { roundFloat, saturateFloat, wrapInteger } from '../../packages/dsl/conversion.ts';
import { openDevice } from '../../packages/driver/index.ts';
import { handBuilt, typeOf, useOptimisingCompiler } from './hand-built.ts';

const device = await openDevice({ backend: 'wasm' });
afterAll(() => device.close());

const INTEGERS = ['i32', 'u32', 'i64', 'u64'] as const;
const FLOATS = ['f32', 'f64'] as const;
const NUMBERS = [...INTEGERS, ...FLOATS];
const KINDS = [...NUMBERS, 'boolean'] as const;
const isFloat = (kind) => kind[0] === 'f';
const bitsOf = (kind) => (kind.endsWith('64') ? 64 : 32);

const WHOLE = [0, 1, -1, 2, 7, -7, 31, 33, 65, 16777217, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 - 3]
  .map(BigInt)
  .concat(2n ** 63n, 2n ** 63n - 1n, 0x123456789abcdef1n);
const REAL = [0, -0, 1, -1.5, 2.5, 0.1, 1e-45, 3e9, -3e9, 5e9, 1e19, -1e30, 2 ** 31].concat(
  Infinity,
  -Infinity,
  NaN,
);

/** Sixteen awkward values. */
function samples(kind) {
  if (kind === 'boolean') return WHOLE.map((_, at) => at % 3 === 0);
  return isFloat(kind)
    ? REAL.map((x) => roundFloat(kind, x))
    : WHOLE.map((x) => wrapInteger(kind, x));
}

interface Operation {
  name: string;
  result: ValueKind;
  build: (a: Expression, b: Expression) => Expression;
  /** Gets the values of one vector too, for operations across lanes. */
  expected: (a, b, lane: { at: number; as; bs }) => unknown;
}

/** Runs each operation on all pairs of samples, in one kernel for each kind of result. */
async function check(kind: ValueKind, lanes: number, operations: Operation[]) {
  const values = samples(kind);
  const as = values.flatMap(() => values);
  const bs = values.flatMap((_, row) => values.map((_, at) => values[(row + 3 * at) % 16]));
  const buffers = [as, bs].map((data) => device.buffer({ dataType: typeOf(kind) }, data));
  for (const result of new Set(operations.map((operation) => operation.result))) {
    const chosen = operations.filter((operation) => operation.result === result);
    const kernel = handBuilt([result, kind, kind], (b, out, left, right) =>
      b.count(
        'i',
        ir.int(0),
        ir.int(as.length),
        (i) => {
          const [x, y] = [left, right].map((from) =>
            b.bind('x', ir.load(addressOf(from, i), lanes)),
          );
          chosen.forEach(({ build }, at) =>
            b.store(addressOf(out, ir.binary('add', i, at * as.length)), build(x, y)),
          );
        },
        ir.int(lanes),
      ),
    );
    const out = device.buffer({ dataType: typeOf(result) }, chosen.length * as.length);
    device.queue.enqueue(kernel)([1])(out, ...buffers);
    const actual = await device.queue.read(out, []);
    chosen.forEach(({ name, expected }, at) => {
      const wanted = as.map((a, i) => {
        const vector = (all) => all.slice(i - (i % lanes), i - (i % lanes) + lanes);
        return expected(a, bs[i], { at: i % lanes, as: vector(as), bs: vector(bs) });
      });
      expect(actual.slice(at * as.length, (at + 1) * as.length), `${name} ${kind}`).toEqual(wanted);
    });
  }
}

function integerOperations(kind, lanes): Operation[] {
  const count = (b) => BigInt.asUintN(bitsOf(kind) === 64 ? 6 : 5, b);
  const binary = (a) => BigInt.asUintN(bitsOf(kind), a).toString(2);
  const whole = (name, build, compute): Operation => ({
    name,
    result: kind,
    build,
    expected: (a, b, { bs }) =>
      wrapInteger(kind, BigInt(compute(BigInt(a), BigInt(b), BigInt(bs[0])))),
  });
  const exact = {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    min: (a, b) => (a < b ? a : b),
    max: (a, b) => (a > b ? a : b),
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    shl: (a, b) => a << count(b),
    shr: (a, b) => a >> count(b),
  };
  const first = (b) => (lanes === 1 ? b : ir.splat(ir.extract(b, 0), lanes));
  const isUnsafe = (b) => ir.binary('or', ir.compare('eq', b, 0), ir.compare('eq', b, -1));
  const divisor = (b) => ir.select(isUnsafe(b), ir.constant(b.type, 3), b);
  const safe = (b) => (b === 0n || BigInt.asIntN(bitsOf(kind), b) === -1n ? 3n : b);
  const literals = [1n, 2n, 3n, 7n, 25n, 256n, 641n, 2n ** 31n - 1n, -3n, -8n, -(2n ** 31n)].map(
    (value) => BigInt(wrapInteger(kind, value)),
  );
  return [
    ...Object.entries(exact).flatMap(([op, compute]) => [
      whole(op, (a, b) => ir.binary(op as never, a, b), compute),
      whole(
        `uniform ${op}`,
        (a, b) => ir.binary(op as never, a, first(b)),
        (a, _, b) => compute(a, b),
      ),
      whole(
        `${op} 37`,
        (a) => ir.binary(op as never, a, 37),
        (a) => compute(a, 37n),
      ),
    ]),
    whole(
      'div',
      (a, b) => ir.binary('rawDiv', a, divisor(b)),
      (a, b) => a / safe(b),
    ),
    whole(
      'rem',
      (a, b) => ir.binary('rawRem', a, divisor(b)),
      (a, b) => a % safe(b),
    ),
    ...literals.flatMap((by) => [
      whole(
        `div ${by}`,
        (a, b) => ir.binary('rawDiv', ir.binary('xor', a, b), by),
        (a, b) => (a ^ b) / by,
      ),
      whole(
        `rem ${by}`,
        (a, b) => ir.binary('rawRem', ir.binary('xor', a, b), by),
        (a, b) => (a ^ b) % by,
      ),
    ]),
    whole(
      'neg',
      (a) => ir.unary('neg', a),
      (a) => -a,
    ),
    whole(
      'not',
      (a) => ir.unary('not', a),
      (a) => ~a,
    ),
    whole(
      'and not',
      (a, b) => ir.binary('and', a, ir.not(b)),
      (a, b) => a & ~b,
    ),
    whole(
      'clz',
      (a) => ir.call('clz', [a]),
      (a) => bitsOf(kind) - (a ? binary(a).length : 0),
    ),
    whole(
      'popcount',
      (a) => ir.call('popcount', [a]),
      (a) => binary(a).replaceAll('0', '').length,
    ),
    whole(
      'not and',
      (a, b) => ir.binary('and', ir.not(a), b),
      (a, b) => ~a & b,
    ),
    {
      name: 'high half of a product with a uniform',
      result: 'u32',
      build(a, b) {
        const uniform = ir.splat(ir.convert('u64', lanes === 1 ? b : ir.extract(b, 0)), lanes);
        return ir.convert(
          'u32',
          ir.binary('shr', ir.binary('mul', ir.convert('u64', a), uniform), 32),
        );
      },
      expected: (a, _, { bs }) => wrapInteger('u32', (BigInt(a) * BigInt(bs[0])) >> 32n),
    },
    ...(['add', 'sub'] as const).flatMap((op) =>
      [1n, 5n].map((step) =>
        whole(
          `masked ${op} ${step}`,
          (a, b) => ir.select(ir.compare('lt', a, b), ir.binary(op, a, step), a),
          (a, b) => (a < b ? exact[op](a, step) : a),
        ),
      ),
    ),
    ...(['i64', 'u64'] as const).flatMap((wide) =>
      [undefined, -5n, 2n ** 31n, 2n ** 40n].map((factor) => ({
        name: `${wide} product by ${factor}`,
        result: wide,
        build: (a, b) => ir.binary('mul', ir.convert(wide, a), factor ?? ir.convert(wide, b)),
        expected: (a, b) => wrapInteger(wide, BigInt(a) * (factor ?? BigInt(b))),
      })),
    ),
  ];
}

function floatOperations(kind): Operation[] {
  const real = (name, build, compute): Operation => ({
    name,
    result: kind,
    build,
    expected: (a, b) => roundFloat(kind, compute(a, b)),
  });
  const arithmetic = {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    div: (a, b) => a / b,
  };
  const rint = (a) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a));
  const { abs: fabs, ceil, floor, trunc, sqrt } = Math;
  return [
    ...Object.entries(arithmetic).map(([op, f]) =>
      real(op, (a, b) => ir.binary(op as never, a, b), f),
    ),
    ...Object.entries({ fabs, ceil, floor, trunc, sqrt, rint }).map(([name, f]) =>
      real(name, (a) => ir.call(name, [a]), f),
    ),
    real(
      'neg',
      (a) => ir.unary('neg', a),
      (a) => -a,
    ),
    real(
      'copysign',
      (a, b) => ir.call('copysign', [a, b]),
      (a, b) => (b < 0 || Object.is(b, -0) ? -fabs(a) : fabs(a)),
    ),
    ...[0, -0, 2.5, -1.5, Infinity, NaN].flatMap((limit) => {
      const bound = (a) => ir.constant(a.type, limit);
      return [
        real(
          `min ${limit}`,
          (a) => ir.call('minimum', [a, bound(a)]),
          (a) => Math.min(a, limit),
        ),
        real(
          `max ${limit}`,
          (a) => ir.call('maximum', [bound(a), a]),
          (a) => Math.max(limit, a),
        ),
      ];
    }),
    real('min', (a, b) => ir.call('minimum', [a, b]), Math.min),
    real('max', (a, b) => ir.call('maximum', [a, b]), Math.max),
  ];
}

const COMPARISONS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

function choices(kind): Operation[] {
  const zero = kind === 'boolean' ? false : samples(kind)[0];
  const of = (value, model) => ir.constant(model.type, value);
  return Object.entries(COMPARISONS)
    .slice(0, kind === 'boolean' ? 2 : 6)
    .flatMap(([op, holds]): Operation[] => {
      const test = (a, b) => ir.compare(op as never, a, b);
      const choice = (name, build, yes, no): Operation => ({
        name: `${op} ${name}`,
        result: kind,
        build,
        expected: (a, b) => (holds(a, b) ? yes : no)(a, b),
      });
      const [left, right, none] = [(a) => a, (_, b) => b, () => zero];
      return [
        { name: op, result: 'boolean', build: test, expected: holds },
        choice('a : b', (a, b) => ir.select(test(a, b), a, b), left, right),
        choice('b : a', (a, b) => ir.select(test(a, b), b, a), right, left),
        choice('negated', (a, b) => ir.select(ir.not(test(a, b)), b, a), left, right),
        choice('a : 0', (a, b) => ir.select(test(a, b), a, of(zero, a)), left, none),
        choice('0 : b', (a, b) => ir.select(test(a, b), of(zero, a), b), none, right),
        ...(['i32', 'f64'] as const).map((result): Operation => {
          const literal = (value, a) => ir.constant(valueType(result, a.type.lanes), value);
          const mask = (a, b) => ir.binary('or', test(a, b), test(a, b));
          return {
            name: `${op} picking ${result}`,
            result,
            build: (a, b) => ir.select(mask(a, b), literal(3, a), literal(4, a)),
            expected: (a, b) => (holds(a, b) ? 3 : 4),
          };
        }),
      ];
    });
}

function conversions(kind): Operation[] {
  const converted = (to, a) => {
    if (isFloat(to)) return roundFloat(to, kind === 'boolean' ? Number(a) : a);
    return isFloat(kind) ? saturateFloat(to, a) : wrapInteger(to, BigInt(a));
  };
  const arrays = { i32: Int32Array, u32: Uint32Array, f32: Float32Array };
  Object.assign(arrays, { i64: BigInt64Array, u64: BigUint64Array, f64: Float64Array });
  return NUMBERS.flatMap((to): Operation[] => {
    const convert = {
      name: `to ${to} from`,
      result: to,
      build: (a) => ir.convert(to, a),
      expected: (a) => converted(to, a),
    };
    if (kind === 'boolean' || bitsOf(to) !== bitsOf(kind)) return [convert];
    const expected = (a) => new arrays[to](arrays[kind].of(a).buffer)[0];
    return [
      convert,
      { name: `bits as ${to} of`, result: to, build: (a) => ir.bitcast(to, a), expected },
    ];
  });
}

function laneMoves(kind, lanes): Operation[] {
  const each = (make) => Array.from({ length: lanes }, (_, at) => make(at));
  const orders = [
    (at) => at + 1,
    (at) => 2 * at,
    (at) => (at * 7 + 3) % (2 * lanes),
    (at) => lanes + at,
    (at) => at ^ 1,
  ];
  const differs = (a, b) => ir.compare('ne', a, b);
  return [
    ...orders.map((order) => ({
      name: `shuffle ${each(order)}`,
      result: kind,
      build: (a, b) => ir.shuffle(a, b, each(order)),
      expected: (_a, _b, { at, as, bs }) => [...as, ...bs][order(at)],
    })),
    {
      name: 'reverse',
      result: kind,
      build: (a) => ir.pack(each((at) => ir.extract(a, lanes - 1 - at))),
      expected: (_a, _b, { at, as }) => as[lanes - 1 - at],
    },
    {
      name: 'constants',
      result: kind,
      build: () => ir.pack(each((at) => ir.constant(valueType(kind), samples(kind)[at]))),
      expected: (_a, _b, { at }) => samples(kind)[at],
    },
    ...(['any', 'all'] as const).flatMap((op) =>
      [differs, (a, b) => ir.not(ir.compare('eq', a, b))].map((test) => ({
        name: op,
        result: kind,
        build: (a, b) => ir.select(ir.reduce(op, test(a, b)), a, b),
        expected: (a, b, { as, bs }) =>
          as[op === 'any' ? 'some' : 'every']((x, at) => x !== bs[at]) ? a : b,
      })),
    ),
  ];
}

describe.each([1, 4, 16])('%i lanes', (lanes) => {
  if (lanes === 16) useOptimisingCompiler();
  test.each(KINDS)('%s', (kind) =>
    check(kind, lanes, [
      ...(kind === 'boolean'
        ? []
        : isFloat(kind)
          ? floatOperations(kind)
          : integerOperations(kind, lanes)),
      ...choices(kind),
      ...conversions(kind),
      ...(lanes > 1 ? laneMoves(kind, lanes) : []),
    ]),
  );
});
