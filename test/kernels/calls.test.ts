/** What the standard kernels promise about their arguments, queues and memory. */
import type { Queue } from 'tscompute/driver';
import { assert, boolean, f32, f32x2, f64, i32, layoutOf, u32 } from 'tscompute/dsl';
import * as kernels from 'tscompute/kernels';
import { compact, exclusiveScan, fft, histogram, inclusiveScan, map } from 'tscompute/kernels';
import {
  matmul,
  reduce,
  reducer,
  scanner,
  selector,
  sort,
  sum,
  transpose,
} from 'tscompute/kernels';
import { describe, expect, it, vi } from 'vitest';
import { forceShape, shapeOf } from '../../packages/kernels/shape.ts';
import { count, POCL, RUSTICL, useTarget, WASM } from '../driver/targets.ts';
import { expectSame, generator } from './setting.ts';

const isOdd = selector<i32>((x) => x % 2 === 1);
const addPositive = scanner<i32>((a, b) => (assert(b >= 0, 'negative'), a + b), 0);

describe('on wasm', () => {
  const opened = useTarget(WASM);

  it('refuses bad arguments by name, before it writes anything', async () => {
    const { device } = opened;
    const { queue } = device;
    const [ints, few] = [device.buffer(count(8)), device.buffer(count(3))];
    const floats = device.buffer(f32, [8, 7, 6, 5, 4, 3, 2, 1]);
    const counts = device.buffer(u32, [5, 5]);
    const pairs = floats.view(f32x2);
    const refusals: [() => unknown, string][] = [
      [() => sum(ints), 'sum takes a queue first'],
      [() => sum(queue, [1, 2]), 'sum: xs must be a buffer'],
      [() => sum(queue, device.buffer(boolean, 1)), 'xs holds boolean, which is not one of i8,'],
      [
        () => kernels.min(queue, ints.subarray(8)),
        'min: the length of xs must be at least 1, not 0',
      ],
      [() => kernels.dot(queue, ints, few), 'dot: the length of ys must be 8, not 3'],
      [() => kernels.dot(queue, ints, floats), 'dot: ys must hold i32, but holds f32'],
      [() => inclusiveScan(queue, few, ints), 'the length of out must be at least 8, not 3'],
      [() => exclusiveScan(queue, floats, ints), 'out must hold i32, but holds f32'],
      [() => exclusiveScan(queue, floats, floats, addPositive), 'xs must hold i32'],
      [() => reduce(queue, ints, (a, b) => a + b), 'not a compiled use of the right template'],
      [() => reduce(queue, ints, isOdd), 'not a compiled use of the right template'],
      [() => compact(queue, few, ints, isOdd), 'the length of out must be at least 4, not 3'],
      [() => sort(queue, floats, few), 'sort: the length of values must be 8, not 3'],
      [() => sort(queue, floats, floats.view(i32)), 'keys and values must not overlap'],
      [() => histogram(queue, ints, floats), 'counts must hold u32'],
      [() => histogram(queue, counts, floats, { min: 1, max: 1 }), 'min below max, not 1 to 1'],
      [() => histogram(queue, counts, floats, { min: 0, max: NaN }), 'must be finite'],
      [() => matmul(queue, ints, ints, ints, { m: 1, n: 1, k: 1 }), 'not one of f32, f64'],
      [() => matmul(queue, floats, floats, floats, { m: 3, n: 3, k: 1 }), 'c must be at least 9'],
      [() => matmul(queue, floats, floats, floats, { m: 1, n: 3, k: 3 }), 'b must be at least 9'],
      [() => matmul(queue, floats, floats, floats, { m: 1.5, n: 1, k: 1 }), 'm must be a whole'],
      [() => matmul(queue, floats, floats, floats), 'from 0 up, not undefined'],
      [() => transpose(queue, few, ints, { rows: 2, columns: 4 }), 'out must be at least 8'],
      [() => fft(queue, pairs, pairs.subarray(1)), 'the size must be a power of two, not 3'],
      [() => fft(queue, pairs, pairs, { size: 8 }), 'the size 8 must divide the length of xs, 4'],
      [() => fft(queue, floats, floats), 'not one of f32x2, f64x2'],
      [() => queue.enqueue(map<i32>((x) => -x))([8])(ints, few), 'longer than one of its buffers'],
    ];
    for (const [call, message] of refusals)
      await expect(async () => call()).rejects.toThrow(message);
    expect([await queue.read(ints), await queue.read(few)]).toEqual([count(8), count(3)]);
    expect(await queue.read(floats, [])).toEqual([8, 7, 6, 5, 4, 3, 2, 1]);
    expect(await queue.read(counts, [])).toEqual([5, 5]);
  });

  it('takes structs that differ only in name as one type', async () => {
    type Named = { x: i32 };
    const xs = opened.device.buffer(layoutOf<{ x: i32 }>(), [{ x: 2 }, { x: 3 }]);
    const product = reducer<Named>((a, b) => ({ x: a.x * b.x }), { x: 1 });
    expect(await reduce(opened.device.queue, xs, product)).toEqual({ x: 6 });
  });

  it('reports a failure in an operation once, and runs no stage after it', async () => {
    const { device } = opened;
    const xs = device.buffer(count(5000).fill(-1, 17, 18));
    const out = device.buffer(i32, xs.length);
    await expect(inclusiveScan(device.queue, out, xs, addPositive)).rejects.toThrow('negative');
    expect(await device.queue.read(out)).toEqual(new Int32Array(xs.length));
    inclusiveScan(device.queue, out, xs, addPositive);
    await expect(device.queue.finish()).rejects.toThrow('negative');
    await device.queue.finish();
  });

  it('frees every temporary buffer, also when a call is refused', async () => {
    const { device } = opened;
    const { queue } = device;
    const [ints, floats] = [device.buffer(count(4096)), device.buffer(f32, 8192)];
    const made = vi.spyOn(device, 'buffer');
    await sum(queue, ints);
    await kernels.argMax(queue, ints);
    await sort(queue, ints, floats.view(f32x2));
    await histogram(queue, floats.view(u32), ints);
    await matmul(queue, floats, floats, floats, { m: 9, n: 9, k: 9 });
    await fft(queue, floats.view(f32x2), floats.view(f32x2));
    await expect(compact(queue, ints.subarray(-1), ints, isOdd)).rejects.toThrow(RangeError);
    const buffers = made.mock.results.map(({ value }) => value);
    made.mockRestore();
    expect(buffers.length).toBeGreaterThan(10);
    for (const buffer of buffers) expect(() => buffer.subarray()).toThrow('disposed');
  });

  it('chooses the shape by the type of device', () => {
    const shapes = ['cpu', 'gpu', 'accelerator'].map((type) => shapeOf({ type, name: 'any' }));
    expect(shapes).toEqual(['cpu', 'gpu', 'gpu']);
    expect(shapeOf({ type: 'cpu', name: 'llvmpipe (LLVM 15.0.6, 256 bits)' })).toBe('gpu');
  });

  // Long enough that the totals of the blocks' totals need blocks too.
  it.for([
    ['cpu', 20_000_003],
    ['gpu', 1_100_009],
  ] as const)('in the %s shape, takes %i elements', async ([shape, length]) => {
    await using device = await WASM.open();
    forceShape(device, shape);
    const { queue } = device;
    // A permutation, since the length is prime.
    const values = new Int32Array(length);
    for (let at = 1; at < length; at++) values[at] = (values[at - 1]! + 612_347) % length;
    const xs = device.buffer(values);
    expect(await sum(queue, xs)).toBe((length * (length - 1)) / 2);
    expect(await kernels.argMax(queue, xs)).toBe(values.indexOf(length - 1));
    sort(queue, xs);
    expect((await queue.read(xs, values)).findIndex((x, at) => x !== at)).toBe(-1);
    inclusiveScan(queue, xs, xs);
    await queue.read(xs, values);
    expect(values.findIndex((x, at) => x !== (((at * (at + 1)) / 2) | 0))).toBe(-1);
  });
});

describe.for([WASM, POCL])('on an out-of-order queue of $name', (target) => {
  const opened = useTarget(target);

  it('each call follows earlier commands, and later ones follow it', async () => {
    const { device } = opened;
    using queue: Queue = device.createQueue({ outOfOrder: true });
    const random = generator(1);
    const values = Int32Array.from({ length: 300_007 }, () => random() * 1000);
    const [xs, copy] = [device.buffer(i32, values.length), device.buffer(i32, values.length)];
    queue.write(xs, values);
    inclusiveScan(queue, xs, xs);
    queue.copy(xs, copy);
    const total = sum(queue, xs);
    queue.fill(xs, 0);
    let running = 0;
    const expected = values.map((x) => (running += x));
    expect(await total).toBe(expected.reduce((a, b) => a + b));
    expectSame(await queue.read(copy), expected);
  });
});

describe('on a device without f64', () => {
  const opened = useTarget(RUSTICL);

  it('refuses to compute in f64 by name, but orders it', async () => {
    const { device } = opened;
    const { queue } = device;
    const xs = device.buffer(f64, [3.5, -1e300, 2]);
    await expect(sum(queue, xs)).rejects.toThrow('the device lacks f64');
    expect(await kernels.min(queue, xs)).toBe(-1e300);
    sort(queue, xs);
    expect(await queue.read(xs, [])).toEqual([-1e300, 2, 3.5]);
  });
});
