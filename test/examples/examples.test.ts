/** Builds the examples and runs each as a program. test/package/start.test.ts runs the Mandelbrot one. */
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';
import { locate, requires } from '../support/availability.ts';

const NAMES = ['saxpy', 'filter', 'nbody', 'heat', 'option-pricing', 'opencl-c', 'two-devices'];
let folder: string;

beforeAll(async () => {
  // Inside the repository, so that the bundles find its packages.
  mkdirSync('.cache', { recursive: true });
  folder = mkdtempSync(resolve('.cache/examples-'));
  await build({
    entryPoints: NAMES.map((name) => `examples/${name}.ts`),
    outdir: folder,
    plugins: [esbuildPlugin({ targets: ['opencl-c', 'wasm'] })],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
  });
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function run(name: string, args: string[] = [], device = 'wasm') {
  const env = { ...process.env, TSCOMPUTE_DEVICE: device, OCL_ICD_VENDORS: locate('PoCL') };
  const options = { cwd: folder, env };
  return (await promisify(execFile)(process.execPath, [`${name}.js`, ...args], options)).stdout;
}

const figuresIn = (text: string, label: string) =>
  Array.from(text.matchAll(new RegExp(`${label} (-?[\\d.]*\\d)`, 'g')), ([, figure]) =>
    Number(figure),
  );
const picture = (name: string) => PNG.sync.read(readFileSync(join(folder, name)));

test('saxpy prints its result', async () => {
  expect(await run('saxpy')).toBe('Float32Array(3) [ 6, 9, 12 ]\n');
});

test('filter sharpens the colours and keeps the opacity', async () => {
  const [width, height] = [83, 9];
  const input = new PNG({ width, height });
  input.data.set(input.data.map((_, at) => 60 + ((at * at) % 101)));
  writeFileSync(join(folder, 'in.png'), PNG.sync.write(input));
  await run('filter', ['in.png', 'out.png']);

  const expected = Uint8ClampedArray.from(input.data, (value, at) => {
    const [channel, x, y] = [at % 4, (at >> 2) % width, Math.floor(at / 4 / width)];
    const near = (dx: number, dy: number) => {
      const isInside = x + dx >= 0 && x + dx < width && y + dy >= 0 && y + dy < height;
      return isInside ? input.data[at + 4 * (dy * width + dx)]! : value;
    };
    return channel === 3 ? value : 5 * value - near(-1, 0) - near(1, 0) - near(0, -1) - near(0, 1);
  });
  expect([...picture('out.png').data]).toEqual([...expected]);
  await expect(run('filter')).rejects.toThrow('Name the PNG file');
});

test('nbody turns potential energy into motion, and keeps the total', async () => {
  const printed = await run('nbody');
  const [kinetic, potential, total] = ['kinetic', 'potential', 'total'].map((label) =>
    figuresIn(printed, label),
  );
  // Those of a normal cloud of unit mass, spun at 0.2: 0.2² and -1 / (2 √π).
  expect(kinetic[0]).toBeCloseTo(0.04, 2);
  expect(potential[0]).toBeCloseTo(-0.282, 1);
  expect(kinetic[1]).toBeGreaterThan(2 * kinetic[0]!);
  expect(total[1]).toBeCloseTo(total[0]!, 4);
});

test('heat keeps its total, shows its progress and draws the picture in the docs', async () => {
  const printed = await run('heat');
  const [before, after] = figuresIn(printed, 'total heat');
  expect(after! / before!).toBeCloseTo(1, 5);
  expect(figuresIn(printed, 'hottest')[1]).toBeLessThan(100);
  expect(printed).toMatch(/\r\[#{10} {10}\] 50%.*\r\[#{20}\] 100%\n/s);
  const [drawn, shown] = [picture('heat.png'), PNG.sync.read(readFileSync('docs/heat.png'))];
  expect(drawn.data.length).toBe(shown.data.length);
  // Rounding may move a few pixels to the next band.
  expect(drawn.data.filter((byte, at) => byte !== shown.data[at]).length).toBeLessThan(300);
});

test('option-pricing finds the textbook price', async () => {
  const printed = await run('option-pricing');
  expect(figuresIn(printed, 'Closed form:')).toEqual([10.4506]);
  expect(Math.abs(figuresIn(printed, 'Monte Carlo:')[0]! - 10.4506)).toBeLessThan(0.03);
});

test('opencl-c finds the longest Collatz chain', async (context) => {
  requires(context, 'PoCL');
  expect(await run('opencl-c')).toContain('starts at 837799: 524 steps');
});

test('two-devices shares its slices, with or without OpenCL', async () => {
  const printed = await run('two-devices', [], locate('PoCL') ? 'opencl' : 'wasm');
  const [first, second] = figuresIn(printed, 'took');
  expect([first! > 0, second! > 0, first! + second!]).toEqual([true, true, 40]);
  expect(printed).toContain('There are 148933 primes below 2000000.');
});
