import { boolean, f16, f32, f32x3, i32, i64, layoutOf, u8, u8x4, type u16 } from 'tscompute/dsl';
import { expect, test } from 'vitest';
import { add } from '../kernels.ts';
import { count, type Opened } from '../targets.ts';

interface Odd {
  a: u16;
  b: u16;
  c: u8;
}

export function testBuffers(target: Opened) {
  test('each typed array comes back as it went in', async () => {
    const { device } = target;
    const arrays = [
      Int8Array.of(-128, 127),
      Uint8Array.of(0, 255),
      Int16Array.of(-32768, 1),
      Uint16Array.of(65535, 1),
      Int32Array.of(-(2 ** 31), 1),
      Uint32Array.of(9, 2 ** 32 - 1, 1).subarray(1),
      BigInt64Array.of(-(2n ** 63n)),
      BigUint64Array.of(2n ** 64n - 1n),
      Float32Array.of(-0, NaN, 1e-45),
      Float64Array.of(Math.PI),
      new Float32Array(0),
    ];
    for (const array of arrays) {
      expect(await device.queue.read(device.buffer(array as Float32Array))).toEqual(array);
    }
  });

  test('what no typed array holds is converted both ways', async () => {
    const { device } = target;
    const { queue } = device;
    expect(await queue.read(device.buffer(f16, [1, 0.1, 1e6]))).toEqual(
      Float32Array.of(1, 0.0999755859375, Infinity),
    );
    const flags = device.buffer(boolean, Uint8Array.of(0, 7));
    expect([await queue.read(flags), await queue.read(flags, [])]).toEqual([
      Uint8Array.of(0, 1),
      [false, true],
    ]);
    const points = device.buffer(f32x3, Float32Array.of(1, 2, 3, 4, 5, 6));
    expect([points.length, points.byteLength]).toEqual([2, 32]);
    queue.write(points.subarray(1), [f32x3(7, 8, 9)]);
    expect(await queue.read(points)).toEqual(Float32Array.of(1, 2, 3, 7, 8, 9));
    expect(await queue.read(points.subarray(1), [])).toEqual([[7, 8, 9]]);
  });

  test('new memory is zeroed, even where other data lay', async () => {
    const { device } = target;
    for (let round = 0; round < 3; round++) {
      using buffer = device.buffer(i32, 5000);
      expect((await device.queue.read(buffer)).every((value) => value === 0)).toBe(true);
      await device.queue.fill(buffer, -1);
    }
  });

  test('a write takes its data as it is at the call', async () => {
    const { device } = target;
    for (const length of [3, 100_000]) {
      using buffer = device.buffer(i32, length);
      const data = count(length);
      device.queue.write(buffer, data);
      data.fill(-1);
      expect(await device.queue.read(buffer, data)).toBe(data);
      expect(data.every((value, index) => value === index)).toBe(true);
    }
  });

  test('subarrays start anywhere, in transfers and as arguments', async () => {
    const { device } = target;
    const { queue } = device;
    const whole = device.buffer(count(10));
    queue.enqueue(add)([2])(whole.subarray(1, 3), whole.subarray(5).subarray(-2), 100);
    queue.copy(whole.subarray(1, 2), whole.subarray(3));
    queue.fill(whole.subarray(5, 7), -1);
    queue.write(whole.subarray(-3), [70]);
    queue.fill(whole.subarray(10), 5);
    expect([...(await queue.read(whole))]).toEqual([0, 108, 109, 108, 4, -1, -1, 70, 8, 9]);
    await expect(queue.enqueue(add)([3])(whole.subarray(0, 2), whole, 0)).rejects.toMatchObject({
      index: 2,
      length: 2,
    });
    expect([...(await queue.read(whole.subarray(2, 3)))]).toEqual([109]);
  });

  test('a view gives the same bytes another type', async () => {
    const { device } = target;
    const bytes = device.buffer(u8, 12);
    const ints = bytes.subarray(4).view(i32);
    device.queue.enqueue(add)([1])(ints.subarray(1), ints, 0x3f800000);
    expect([...(await device.queue.read(bytes.view(f32)))]).toEqual([0, 0, 1]);
    const others = [
      bytes.subarray(0, 4),
      bytes.subarray(0, 5),
      bytes.subarray(6, 6),
      device.buffer(u8, 12),
    ];
    expect(others.map((other) => ints.overlaps(other))).toEqual([false, true, false, false]);
    expect(() => ints.view(i64)).toThrow(/8 bytes from byte 4 cannot be viewed as i64/);
  });

  test('a fill takes elements of any size', async () => {
    const { device } = target;
    const { queue } = device;
    const structs = device.buffer(layoutOf<Odd>(), 4);
    const [zero, value] = [
      { a: 0, b: 0, c: 0 },
      { a: 1, b: 515, c: 3 },
    ];
    queue.fill(structs.subarray(1, 3), value);
    expect(await queue.read(structs)).toEqual([zero, value, value, zero]);
    const many = device.buffer(layoutOf<Odd>(), 40_001);
    queue.fill(many.subarray(0, -1), value);
    const filled = await queue.read(many);
    expect(filled.findIndex(({ a, b, c }) => a !== 1 || b !== 515 || c !== 3)).toBe(40_000);
    const [pixels, longs] = [device.buffer(u8x4, 2), device.buffer(i64, 2)];
    queue.fill(pixels, [1, 2, 3, 4]);
    queue.fill(longs, -2n);
    expect([...(await queue.read(pixels)), ...(await queue.read(longs))]).toEqual([
      1,
      2,
      3,
      4,
      1,
      2,
      3,
      4,
      -2n,
      -2n,
    ]);
  });

  test('a buffer that is disposed under a command outlasts that command', async () => {
    const { device } = target;
    const out = device.buffer(i32, 1000);
    {
      using input = device.buffer(count(1000));
      using view = input.subarray(0);
      device.queue.enqueue(add)([1000])(out, view, 0);
    }
    device.buffer(new Int32Array(1000).fill(-1));
    expect(await device.queue.read(out)).toEqual(count(1000));
  });

  test('sizes past the limits are refused by name, and other buffers stay whole', async () => {
    const { device } = target;
    const kept = device.buffer(count(4));
    expect(() => device.buffer(u8, 2 ** 31)).toThrow(/from 0 to 2147483647/);
    const tooMany = Math.floor(device.limits.maxBufferBytes / 16) + 1;
    expect(() => device.buffer(f32x3, tooMany)).toThrow(/maxBufferBytes/);
    for (const length of [-1, 1.5, NaN])
      expect(() => device.buffer(f32, length)).toThrow(RangeError);
    expect(await device.queue.read(kept)).toEqual(count(4));
  });
}
