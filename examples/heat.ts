/** Heat spreads from a spiral of hot spots over an insulated plate. Draws heat.png. */
import { writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { openDevice } from 'tscompute/driver';
import { convert, f32, f32x4, globalId, hypot, u8x4, type Global } from 'tscompute/dsl';
import { map, max, sum } from 'tscompute/kernels';

const WIDTH = 640;
const HEIGHT = 240;
const SPOTS = 60;
const BARS = 20;
const STEPS_PER_BAR = 12;
/** Above 1/4, the steps would be unstable. */
const RATE = 0.2;

/** @kernel */
function ignite(plate: Global<f32>): void {
  const { x, y } = globalId;
  let heat = 0;
  for (let spot = 0; spot < SPOTS; spot++) {
    const [radius, angle] = [Math.sqrt(spot / SPOTS), spot * 2.39996];
    const dx = x - WIDTH * (0.5 + 0.45 * radius * Math.cos(angle));
    const dy = y - HEIGHT * (0.5 + 0.42 * radius * Math.sin(angle));
    if (hypot(dx, dy) < 22 - 15 * radius) heat = 100;
  }
  plate[y * WIDTH + x] = heat;
}

/** @kernel */
function diffuse(next: Global<f32>, plate: Global<f32>): void {
  const { x, y } = globalId;
  const around =
    plate[y * WIDTH + Math.max(x - 1, 0)]! +
    plate[y * WIDTH + Math.min(x + 1, WIDTH - 1)]! +
    plate[Math.max(y - 1, 0) * WIDTH + x]! +
    plate[Math.min(y + 1, HEIGHT - 1) * WIDTH + x]!;
  const here = plate[y * WIDTH + x]!;
  next[y * WIDTH + x] = here + RATE * (around - 4 * here);
}

/** From dark blue through red and yellow to white, in bands of 5 degrees. */
const paint = map<f32, u8x4>((heat) => {
  const t = Math.round(heat / 5) / 20;
  const colour = f32x4(0.05 + 2.8 * t, 1.7 * t - 0.25, Math.max(0.25 - 0.5 * t, 3 * t - 1.9), 1);
  return convert(u8x4, 255 * colour, { saturate: true });
});

const device = await openDevice();
const { queue } = device;
let plate = device.buffer(f32, WIDTH * HEIGHT);
let next = device.buffer(f32, WIDTH * HEIGHT);

async function report(when: string): Promise<void> {
  const [total, hottest] = [await sum(queue, plate), await max(queue, plate)];
  console.log(`${when}: total heat ${total.toFixed(0)}, hottest ${hottest.toFixed(1)}`);
}

queue.enqueue(ignite)([WIDTH, HEIGHT])(plate);
await report('Before');
for (let bar = 1; bar <= BARS; bar++) {
  for (let step = 0; step < STEPS_PER_BAR; step++) {
    queue.enqueue(diffuse)([WIDTH, HEIGHT])(next, plate);
    [plate, next] = [next, plate];
  }
  await queue.finish();
  process.stdout.write(`\r[${'#'.repeat(bar).padEnd(BARS)}] ${(100 * bar) / BARS}%`);
}
await report('\nAfter');

const picture = new PNG({ width: WIDTH, height: HEIGHT });
const pixels = device.buffer(u8x4, WIDTH * HEIGHT);
queue.enqueue(paint)([WIDTH * HEIGHT])(pixels, plate);
await queue.read(pixels, picture.data);
await device.close();
writeFileSync('heat.png', PNG.sync.write(picture));
console.log('Wrote heat.png.');
