/** Images on the host, and the examples of the manual. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { f32x2, globalId, i32x2, readImage, writeImage } from 'tscompute/dsl';
import type { Image2D, Sampler } from 'tscompute/dsl';
import { openDevice } from 'tscompute/driver';
import { afterAll, expect, test } from 'vitest';
import { analyseFiles } from '../frontend/analyse.ts';

const SMOOTH: Sampler = { filter: 'linear', addressing: 'clampToEdge', normalized: true };

/** @kernel */
function resize(target: Image2D<'rgba8unorm'>, source: Image2D<'rgba8unorm'>) {
  const pixel = i32x2(globalId.x, globalId.y);
  const centre = (f32x2(pixel) + 0.5) / f32x2(target.width, target.height);
  writeImage(target, pixel, readImage(source, centre, SMOOTH));
}

const device = await openDevice({ backend: 'wasm' });
const { queue } = device;
afterAll(() => device.close());

test('an image is resized, and is a buffer to the queue', async () => {
  const source = device.image('2d', 'rgba8unorm', [2, 1]);
  queue.write(source, [0, 0, 0, 255, 200, 100, 40, 255]);
  const target = device.image('2d', 'rgba8unorm', [4, 1]);
  queue.enqueue(resize)(target.size)(target, source);
  const pixels = [0, 0, 0, 255, 50, 25, 10, 255, 150, 75, 30, 255, 200, 100, 40, 255];
  expect([...(await queue.read(target))]).toEqual(pixels);
  expect([...(await queue.read(target.subarray(4, 8)))]).toEqual(pixels.slice(4, 8));
  expect(target).toMatchObject({ shape: '2d', format: 'rgba8unorm', size: [4, 1], length: 16 });
});

test.for<[unknown[], string]>([
  [['cube', 'r8unorm', [1]], 'An image takes a shape'],
  [['1d', 'r32unorm', [1]], 'An image takes a shape'],
  [['2d', 'r8unorm', [4]], 'a list of 2 whole numbers from 1'],
  [['2d', 'r8unorm', [4, 0]], 'not [4, 0]'],
  [['1d', 'r8unorm', 4], 'a list of 1 whole numbers'],
  [['2d', 'rgba8unorm', [2 ** 15, 2 ** 15]], 'from 0 to 2147483647'],
  [['2d', 'rg8unorm', [2, 2], new Uint8Array(4)], 'holds 8 numbers, not 4'],
  [['1d', 'r8unorm', [1], new Float32Array(1)], 'must be an array or Uint8Array'],
  [['1d', 'r8unorm', [1], 1], 'is an array, not 1'],
])('device.image(%j) is refused', ([args, message]) => {
  expect(() => Reflect.apply(device.image, device, args)).toThrow(message);
});

test('a launch takes only a live image of the declared shape and format', () => {
  const good = device.image('2d', 'rgba8unorm', [1, 1]);
  const pass = (source: unknown) => () => queue.enqueue(resize)([1, 1])(good, source as never);
  const wanted = 'Argument source of resize must be a 2d image of rgba8unorm';
  expect(pass(device.image('2d', 'bgra8unorm', [1, 1]))).toThrow('not a 2d image of bgra8unorm');
  expect(pass(device.image('1d', 'rgba8unorm', [1]))).toThrow(wanted);
  expect(pass(device.buffer(new Uint8Array(4)))).toThrow(wanted);
  expect(pass(good.subarray())).toThrow(wanted);
  const gone = device.image('2d', 'rgba8unorm', [1, 1]);
  gone.dispose();
  expect(pass(gone)).toThrow('has been disposed');
});

test.for(['builtins', 'images'])('the example in docs/%s.md compiles', (page) => {
  const text = readFileSync(join(import.meta.dirname, `../../docs/${page}.md`), 'utf8');
  const { diagnostics, kernels } = analyseFiles({ 'main.ts': /```ts\n([^]*?)```/.exec(text)![1]! });
  expect(diagnostics).toEqual([]);
  expect(kernels).toHaveLength(1);
});
