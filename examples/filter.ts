/** Sharpens a picture: `filter.ts IN.png OUT.png`. */
import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { openDevice } from 'tscompute/driver';
import { clamp, convert, f32x3, globalId, globalSize, u8x3, u8x4 } from 'tscompute/dsl';
import type { Global, i32 } from 'tscompute/dsl';

/** @kernel */
function sharpen(out: Global<u8x4>, pixels: Global<u8x4>): void {
  const { x, y } = globalId;
  const { x: width, y: height } = globalSize;
  const colour = (dx: i32, dy: i32): f32x3 =>
    f32x3(pixels[clamp(y + dy, 0, height - 1) * width + clamp(x + dx, 0, width - 1)]!.xyz);

  const around = colour(-1, 0) + colour(1, 0) + colour(0, -1) + colour(0, 1);
  const sharp = convert(u8x3, 5 * colour(0, 0) - around, { saturate: true });
  out[y * width + x] = u8x4(sharp, pixels[y * width + x]!.w);
}

const [source, target] = process.argv.slice(2);
if (!source || !target) {
  console.error('Name the PNG file to read, and the one to write.');
  process.exit(2);
}
const picture = PNG.sync.read(readFileSync(source));
const { width, height } = picture;

const device = await openDevice();
const pixels = device.buffer(u8x4, picture.data);
const sharpened = device.buffer(u8x4, width * height);
device.queue.enqueue(sharpen)([width, height])(sharpened, pixels);
await device.queue.read(sharpened, picture.data);
await device.close();

writeFileSync(target, PNG.sync.write(picture));
console.log(`Wrote ${target}, ${width} by ${height}.`);
