import { localMemory } from 'tscompute/driver';
import { f32, f64, i32, layoutOf, u64 } from 'tscompute/dsl';
import { expect, test, vi } from 'vitest';
import { add, place, reverseGroups, store, talk, third, type Sample } from '../kernels.ts';
import { count, failureOf, type Opened } from '../targets.ts';

export function testLaunches(target: Opened) {
  test('exactly the range runs, whatever its size and offset', async () => {
    const { device } = target;
    const size = [37, 5, 3] as const;
    const launches = [
      { range: [0] },
      { range: [3, 0, 2] },
      { range: [1] },
      { range: [37] },
      { range: [37, 5, 3] },
      { range: [31, 3, 2], offset: [5, 2, 1] },
      { range: [37, 5], group: [16, 2] },
    ];
    const expected = new Int32Array(37 * 5 * 3);
    const out = device.buffer(expected);
    for (const { range, ...options } of launches) {
      device.queue.enqueue(place)(range, options)(out, size[0], size[1]);
      expected.forEach((_, at) => {
        const id = [at % 37, Math.floor(at / 37) % 5, Math.floor(at / 185)];
        const within = id.map((each, axis) => each - (options.offset?.[axis] ?? 0));
        if (within.every((each, axis) => each >= 0 && each < (range[axis] ?? 1))) expected[at]!++;
      });
    }
    expect(await device.queue.read(out)).toEqual(expected);
  });

  test('a range ends at the last index that there is', async () => {
    const { device } = target;
    const out = device.buffer(i32, 1);
    const launch = device.queue.enqueue(add);
    await expect(launch([1], { offset: [2 ** 31 - 2] })(out, out, 0)).rejects.toMatchObject({
      index: 2 ** 31 - 2,
    });
    expect(() => launch([2], { offset: [2 ** 31 - 2] })).toThrow(/ends past 2147483647/);
    expect(() => launch([2 ** 31])).toThrow(/range of add .* 2147483647, not 2147483648/);
  });

  test('each launch keeps its own arguments and sizes', async () => {
    const { device } = target;
    // A copy has to be loaded anew, so its launches wait on the host.
    for (const kernel of [structuredClone(add), add]) {
      const [a, b] = [device.buffer(i32, 4), device.buffer(i32, 4)];
      const range = [4];
      const all = device.queue.enqueue(kernel)(range);
      range[0] = 2;
      const half = device.queue.enqueue(kernel)(range);
      all(a, b, 1);
      half(b, a, 10);
      all(a, b, 100);
      expect([...(await device.queue.read(a))]).toEqual([111, 111, 100, 100]);
    }
  });

  test('structs, vectors, halves and 64-bit integers arrive as they were given', async () => {
    const { device } = target;
    const inner = { isOn: true, half: -1.5, count: -(2n ** 62n) - 1n };
    const sample = { tag: 255, position: [1, -2, 3], inner, history: [-300, 300, 0] } as const;
    const [out, longs] = [device.buffer(layoutOf<Sample>(), 2), device.buffer(u64, 1)];
    device.queue.enqueue(store)([1])(out, sample, -128, 2n ** 64n - 2n, longs);
    expect((await device.queue.read(out))[1]).toEqual({ ...sample, history: [-300, 300, -128] });
    expect(await device.queue.read(longs)).toEqual(BigUint64Array.of(2n ** 64n - 2n));
  });

  test('groups get local memory of the size that is asked for', async () => {
    const { device } = target;
    const xs = device.buffer(Float32Array.from(count(12)));
    const out = device.buffer(f32, 12);
    const launch = device.queue.enqueue(reverseGroups);
    // Without a group it is the largest power of two that divides the range.
    for (const [options, tile] of [
      [{ group: [4] }, 4],
      [{}, 7],
    ] as const) {
      launch([12], options)(out, xs, localMemory(tile));
      const expected = [3, 2, 1, 0, 1007, 1006, 1005, 1004, 2011, 2010, 2009, 2008];
      expect([...(await device.queue.read(out))]).toEqual(
        expected.map((each) => each + 100 * tile),
      );
    }
    expect(() => launch([12], { group: [5] })).toThrow(
      /group \[5, 1, 1\] must divide its range \[12, 1, 1\]/,
    );
    expect(() => launch([2 ** 20], { group: [2 ** 20] })).toThrow(/maxGroupSize/);
    await expect(launch([12])(out, xs, localMemory(3))).rejects.toMatchObject({
      index: 3,
      length: 3,
    });
    await expect(launch([12])(out, xs, localMemory(2 ** 30))).rejects.toThrow(
      /local memory.*localBytes/,
    );
  });

  test('prints come in the order of their launches, before the launch ends', async () => {
    const { device } = target;
    using log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
    const launch = device.queue.enqueue(talk);
    launch([1])(1, -1n, [1, -0, 0.5]);
    launch([1])(0, 0n, [0, 0, 0]);
    const error = await failureOf(launch([1], { offset: [4] })(2, 2n ** 60n, [NaN, 2, 3]));
    const last = '100% "%d" 4 1152921504606846976n [ NaN, 2, 3 ]';
    expect(log.mock.calls.flat()).toEqual(['100% "%d" 0 -1n [ 1, -0, 0.5 ]', last, last]);
    expect(error).toMatchObject({ name: 'KernelError', kernel: 'talk', workItem: [4, 0, 0] });
    expect(error.message).toMatch(/^Assertion failed: not two/);
  });

  test('a kernel with f64 runs, or is refused by name', async () => {
    const { device } = target;
    const out = device.buffer(f64, [3]);
    if (!device.features.includes('f64')) {
      return expect(() => device.queue.enqueue(third)).toThrow(/third cannot run .* lacks f64/);
    }
    device.queue.enqueue(third)([1])(out);
    expect([...(await device.queue.read(out))]).toEqual([1 / 3]);
  });
}
