/** Loads, stores and atomics of every shape, in kernels written straight in the IR. */
import { afterAll, describe, expect, test } from 'vitest';
import { addressOf } from '../../packages/compiler/ir/address.ts';
import * as ir from '../../packages/compiler/ir/expressions.ts';
import type { Memory } from '../../packages/compiler/ir/nodes.ts';
import { loadedKind, valueType } from '../../packages/compiler/ir/types.ts';
import { wrapInteger } from '../../packages/dsl/conversion.ts';
import { openDevice } from '../../packages/driver/index.ts';
import { handBuilt, typeOf, useOptimisingCompiler } from './hand-built.ts';

const device = await openDevice({ backend: 'wasm' });
afterAll(() => device.close());

const STORED = ['boolean', 'i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'f32', 'f64'] as const;
const range = (length) => Array.from({ length }, (_, at) => at);

function sample(stored, at) {
  if (stored === 'boolean') return at % 3 === 0;
  return stored[0] === 'f' ? at - 7.5 : wrapInteger(stored, BigInt(at + 1) * 0x9e3779b97f4a7c15n);
}

async function run(kernel, elements, data, threads = 1) {
  const buffers = data.map((values, at) =>
    device.buffer({ dataType: typeOf(elements[at]) }, values),
  );
  device.queue.enqueue(kernel)([threads])(...buffers);
  return Promise.all(buffers.map((buffer) => device.queue.read(buffer, [])));
}

describe.each([4, 12])('%i lanes', (lanes) => {
  if (lanes === 12) useOptimisingCompiler();
  test.each(STORED)('%s', async (stored) => {
    const values = range(40).map((at) => sample(stored, at));
    // Lanes 0 and 1 collide, and the later one must win.
    const order = range(lanes).map((lane) => (Math.max(lane, 1) * 7) % 13);
    const elements = [loadedKind(stored), stored, stored, 'i32'] as const;
    const kernel = handBuilt(elements, (b, loaded, source, target, indices) => {
      const table: Memory = {
        kind: 'table',
        space: 'constant',
        name: 'table',
        element: typeOf(stored),
        values,
      };
      const five = b.bind('five', ir.binary('add', ir.threadId('global', 0), 5));
      const scattered = b.bind('order', ir.load(addressOf(indices, ir.int(0)), lanes));
      const loads = [
        addressOf(source, five),
        { ...addressOf(source, five), skip: -3 },
        addressOf(source, ir.binary('add', ir.binary('sub', five, 9), 6)),
        addressOf(source, scattered),
        addressOf(source, ir.pack(order.map((at) => ir.binary('add', five, at)))),
        addressOf(table, ir.binary('add', scattered, 2)),
      ].map((address) => b.bind('value', ir.load(address, lanes)));
      loads.forEach((value, at) => b.store(addressOf(loaded, ir.int(at * lanes)), value));
      b.store(addressOf(target, scattered), loads[0]);
      // The source of this move overlaps its target.
      b.store(addressOf(target, ir.int(21)), ir.load(addressOf(target, ir.int(20)), lanes));
    });
    const blank = range(6 * lanes).map(() => values[0]);
    const [loaded, , target] = await run(kernel, elements, [blank, values, values, order]);

    const from = (start) => values.slice(start, start + lanes);
    const picked = (start) => order.map((at) => values[start + at]);
    expect(loaded).toEqual([from(5), from(2), from(2), picked(0), picked(5), picked(2)].flat());
    const expected = [...values];
    order.forEach((at, lane) => (expected[at] = values[5 + lane]));
    expected.splice(21, lanes, ...from(20));
    expect(target).toEqual(expected);
  });
});

const ATOMICS = {
  add: (old, value) => old + value,
  sub: (old, value) => old - value,
  and: (old, value) => old & value,
  or: (old, value) => old | value,
  xor: (old, value) => old ^ value,
  min: (old, value) => (value < old ? value : old),
  max: (old, value) => (value > old ? value : old),
  exchange: (_, value) => value,
  compareExchange: (old, value) => (old === value ? 9n : old),
  load: (old) => old,
  store: (_, value) => value,
};

describe.each(['global', 'local'])('atomics in %s memory', (space) => {
  test.each(['i32', 'u32', 'i64', 'u64'] as const)('%s', async (kind) => {
    const type = valueType(kind);
    const cases = Object.keys(ATOMICS).flatMap((op) =>
      [
        [5n, -3n],
        [-3n, 5n],
        [6n, 6n],
      ].map((pair) => {
        const [old, value] = pair.map((given) => BigInt(wrapInteger(kind, given)));
        return { op, old, value };
      }),
    );
    const kernel = handBuilt([kind, kind], (b, out, cell) => {
      const declared = { kind: 'declared', space: 'local', name: 'cell', length: 2 } as const;
      const memory = space === 'local' ? { ...declared, element: typeOf(kind) } : cell;
      const address = addressOf(memory, ir.int(1));
      cases.forEach(({ op, old, value }, at) => {
        const given = op === 'load' ? [] : op === 'compareExchange' ? [value, 9n] : [value];
        const args = given.map((arg) => ir.constant(type, arg));
        const result = op === 'store' ? undefined : { name: 'old', type };
        b.store(address, ir.constant(type, old));
        b.emit({ kind: 'atomic', op: op as never, type, address, args, result });
        b.store(addressOf(out, ir.int(2 * at)), result ? ir.read(result) : ir.constant(type, old));
        b.store(addressOf(out, ir.int(2 * at + 1)), ir.load(address));
      });
    });
    const [out] = await run(kernel, [kind, kind], [2 * cases.length, 2]);
    const expected = cases.flatMap(({ op, old, value }) => [old, ATOMICS[op](old, value)]);
    expect(out).toEqual(expected.map((value) => wrapInteger(kind, value)));
  });
});

describe('a launch that is cut short on the calling thread', () => {
  // Each thread changes its own bytes in ways that would show if done twice or undone wrongly.
  const counting = (turns, spins) =>
    handBuilt(['u8', 'i32', 'i32'], (b, bytes, words, total) => {
      const thread = ir.threadId('global', 0);
      const bump = (memory, index, lanes) => {
        const address = addressOf(memory, index);
        b.store(address, ir.binary('add', ir.load(address, lanes), 1));
      };
      b.count('turn', ir.int(0), ir.int(turns), () => {
        bump(bytes, thread, 1);
        bump(words, ir.binary('mul', thread, 12), 12);
        const twelfth = ir.binary('mul', thread, 12);
        bump(words, ir.pack([3, 2, 1, 0].map((at) => ir.binary('add', twelfth, at))), 4);
        const address = addressOf(total, ir.int(0));
        b.emit({ kind: 'atomic', op: 'add', type: thread.type, address, args: [ir.int(1)] });
        b.count('spin', ir.int(0), ir.int(spins), () => {});
      });
    });

  test.each([
    ['by its fuel, in the first thread', 3, 3_000_000, 3],
    ['by its fuel, in a later thread', 3, 7001, 501],
    ['by its journal', 20_001, 0, 3],
  ])('%s', async (_, turns, spins, threads) => {
    const sizes = [threads, 12 * threads, 1];
    const results = await run(counting(turns, spins), ['u8', 'i32', 'i32'], sizes, threads);
    expect(results).toEqual([
      range(threads).map(() => turns & 0xff),
      range(12 * threads).map((at) => (at % 12 < 4 ? 2 * turns : turns)),
      [turns * threads],
    ]);
  });
});
