/** Renders the Mandelbrot set to mandelbrot.png, and times the kernel beside a plain loop. */
import { writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { openDevice } from 'tscompute/driver';
import { globalId, i32, type f32, type Global } from 'tscompute/dsl';

const WIDTH = 1600;
const HEIGHT = 1200;
const MAX_STEPS = 256;

/** Plain TypeScript, which the kernel and the loop both call. */
function stepsToEscape(column: i32, row: i32): i32 {
  const re: f32 = (column / WIDTH) * 3.2 - 2.3;
  const im: f32 = (row / HEIGHT) * 2.4 - 1.2;
  let x: f32 = 0;
  let y: f32 = 0;
  let steps = 0;
  while (steps < MAX_STEPS && x * x + y * y <= 4) {
    const next = x * x - y * y + re;
    y = 2 * x * y + im;
    x = next;
    steps++;
  }
  return steps;
}

/** @kernel */
function mandelbrot(steps: Global<i32>): void {
  steps[globalId.y * WIDTH + globalId.x] = stepsToEscape(globalId.x, globalId.y);
}

function plainLoop(steps: Int32Array): void {
  for (let row = 0; row < HEIGHT; row++) {
    for (let column = 0; column < WIDTH; column++) {
      steps[row * WIDTH + column] = stepsToEscape(column, row);
    }
  }
}

/** The best of three runs, since the first also compiles. */
async function milliseconds(run: () => unknown): Promise<number> {
  let best = Infinity;
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    await run();
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

function toPng(steps: Int32Array): Buffer {
  const image = new PNG({ width: WIDTH, height: HEIGHT });
  steps.forEach((count, pixel) => {
    const glow = count === MAX_STEPS ? 0 : Math.log1p(count) / Math.log1p(MAX_STEPS);
    image.data.set([255 * glow ** 2, 255 * glow ** 1.3, 255 * glow ** 0.6, 255], 4 * pixel);
  });
  return PNG.sync.write(image, { filterType: 0 });
}

const device = await openDevice();
const steps = device.buffer(i32, WIDTH * HEIGHT);
const kernelTime = await milliseconds(() =>
  device.queue.enqueue(mandelbrot)([WIDTH, HEIGHT])(steps),
);
const rendered = await device.queue.read(steps);
await device.close();

const looped = new Int32Array(WIDTH * HEIGHT);
const loopTime = await milliseconds(() => plainLoop(looped));
// The loop computes in doubles, so a few pixels on the boundary differ.
const agreeing = rendered.filter((count, pixel) => count === looped[pixel]).length;

writeFileSync('mandelbrot.png', toPng(rendered));
console.log(`Device:           ${device.name} (${device.backend})
Kernel:           ${kernelTime.toFixed(1)} ms
JavaScript loop:  ${loopTime.toFixed(1)} ms, ${(loopTime / kernelTime).toFixed(1)} times as long
Equal pixels:     ${((100 * agreeing) / looped.length).toFixed(2)}%
Wrote mandelbrot.png, ${WIDTH} by ${HEIGHT}.`);
