import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { installed, output, run } from './app.ts';

test('npm start renders the Mandelbrot set, also with no OpenCL', async () => {
  const { repository } = installed;
  const noDrivers = { OCL_ICD_VENDORS: join(repository, 'examples') };
  const printed = await output(run(repository, 'npm', ['start', '--silent'], noDrivers));
  expect(printed).toMatch(/Device: .*\(wasm\)\nKernel: +[\d.]+ ms\nJavaScript loop: +[\d.]+ ms/);

  // The set's area is about 1.507, and the picture covers 3.2 by 2.4. Slow escapes add a little.
  const { data, width, height } = PNG.sync.read(readFileSync(join(repository, 'mandelbrot.png')));
  const black = data.filter((blue, byte) => byte % 4 === 2 && blue === 0).length;
  expect((black / (width * height)) * 3.2 * 2.4).toBeCloseTo(1.52, 1);
});
