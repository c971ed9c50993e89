import { f32, u8 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test } from 'vitest';
import type { Opened } from '../../driver/targets.ts';
import { programOn } from './program.ts';

const format = { order: 'RGBA', type: 'unsignedInt8' } as const;
/** One pixel to a word. */
const pixels = (length: number) => Uint32Array.from({ length }, (_, index) => index + 1);

export function testImages(target: Opened) {
  test('each type of image holds its pixels', async () => {
    const { device } = target;
    const cases = [
      [{ type: 'image1d', width: 12 }, [5], [6, 7, 8, 9, 10, 11, 12]],
      [{ type: 'image1dArray', width: 4, arraySize: 3 }, [2, 1], [7, 8, 11, 12]],
      [{ type: 'image2d', width: 4, height: 3 }, [2, 1], [7, 8, 11, 12]],
      [{ type: 'image2dArray', width: 2, height: 2, arraySize: 3 }, [1, 0, 1], [6, 8, 10, 12]],
      [{ type: 'image3d', width: 2, height: 2, depth: 3 }, [1, 0, 1], [6, 8, 10, 12]],
    ] as const;
    for (const [shape, origin, expected] of cases) {
      expect(cl.supportedImageFormats(device, shape.type)).toContainEqual(format);
      using image = cl.createImage(device, { ...shape, format, data: pixels(12) });
      expect(image).toMatchObject({ ...shape, format, elementSize: 4 });
      const read = await cl.readImage(device.queue, image, new Uint32Array(expected.length), {
        origin,
      });
      expect([shape.type, ...read]).toEqual([shape.type, ...expected]);
    }
  });

  test('borrowed memory that is not aligned for a pixel is refused', () => {
    const { device } = target;
    const data = new Uint8Array(9).subarray(1);
    const flags = ['useHostPtr'] as const;
    const buffer = cl.createBuffer(device, u8, data, { flags });
    const message = /pixel must lie at a multiple of 4 bytes, .* only 1/;
    expect(() =>
      cl.createImage(device, { type: 'image1d', format, width: 2, data, flags }),
    ).toThrow(message);
    expect(() =>
      cl.createImage(device, { type: 'image1dBuffer', format, width: 2, buffer }),
    ).toThrow(message);
  });

  test('pixels are written, filled, copied and mapped', async () => {
    const { device } = target;
    const { queue } = device;
    const shape = { type: 'image2d', format, width: 3, height: 2 } as const;
    const [first, second] = [cl.createImage(device, shape), cl.createImage(device, shape)];
    cl.writeImage(queue, first, pixels(6), { region: [2, 2], rowPitch: 16 });
    cl.fillImage(queue, first, [1, 1, 0, 0], { origin: [2, 1] });
    cl.copyImage(queue, first, second, { origin: [1, 0], region: [2, 2], targetOrigin: [0, 0] });
    const bytes = device.buffer(u8, 12).subarray(4);
    cl.copyImageToBuffer(queue, first, bytes, { region: [1, 2] });
    cl.copyBufferToImage(queue, bytes, second, { origin: [2, 0] });
    const mapping = await cl.mapImage(queue, second, { origin: [1, 0] });
    expect(mapping.data[mapping.rowPitch + 4]).toBe(5);
    mapping.data[0] = 9;
    expect(() => cl.fillImage(queue, second, [0, 0, 0, 0])).toThrow(/is mapped/);
    mapping.unmap();
    expect([...(await cl.readImage(queue, second, new Uint32Array(6)))]).toEqual([
      2, 9, 1, 6, 257, 5,
    ]);
    await expect(cl.readImage(queue, second, new Uint32Array(5))).rejects.toThrow(
      /takes 24 bytes, but the array has 20/,
    );
    expect(() => cl.writeImage(queue, first, pixels(9), { origin: [3, 0] })).toThrow(
      /not within an image of \[3, 2, 1\]/,
    );
    expect(() => cl.createImage(device, { ...shape, data: pixels(5) })).toThrow(
      /takes 24 bytes, but data has 20/,
    );
    expect(() => cl.createImage(device, { ...shape, depth: 2 })).toThrow(/has no depth/);
  });

  test('the size of a pixel is right for every format that there is', () => {
    const { device } = target;
    // Oclgrind stores no bytes for the ignored channel, which the specification counts.
    const formats = cl
      .supportedImageFormats(device)
      .filter(({ order }) => !String(order).endsWith('x'));
    for (const each of formats) {
      const shape = { type: 'image2d', format: each, width: 1, height: 1 } as const;
      using image = cl.createImage(device, shape);
      const expected = `takes ${image.elementSize} bytes`;
      expect(
        () => cl.createImage(device, { ...shape, data: new Uint8Array(99) }),
        JSON.stringify(each),
      ).toThrow(expected);
    }
  });

  test('a kernel reads through a sampler', async () => {
    const { device } = target;
    const { global, image, sampler } = cl.param;
    const launch = device.queue.enqueue(
      cl.createKernel(await programOn(device), 'sample', [global(f32), image, sampler]),
    );
    const data = Float32Array.of(2, 0, 0, 0, 4, 0, 0, 0);
    const ramp = cl.createImage(device, {
      type: 'image2d',
      format: { order: 'RGBA', type: 'float' },
      width: 2,
      height: 1,
      data,
    });
    const out = device.buffer(f32, 1);
    for (const [filterMode, expected] of [
      ['nearest', 4],
      ['linear', 3],
    ] as const) {
      using each = cl.createSampler(device, { filterMode });
      expect(each).toMatchObject({
        filterMode,
        addressingMode: 'clampToEdge',
        normalizedCoords: false,
      });
      launch([1])(out, ramp, each);
      expect([...(await device.queue.read(out))]).toEqual([expected]);
    }
  });
}
