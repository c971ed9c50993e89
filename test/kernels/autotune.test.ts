import { mkdtempSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { f32, globalId, layoutOf, type Global, type i32 } from 'tscompute/dsl';
import { autotune, map } from 'tscompute/kernels';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { JS, useTarget, WASM } from '../driver/targets.ts';

const opened = useTarget(WASM);
let folder: string;
/** The clock moves only by what each variant is said to cost, so that no test depends on timing. */
let now = 0;

beforeEach(() => {
  vi.stubEnv('TSCOMPUTE_CACHE', (folder = mkdtempSync(join(tmpdir(), 'tscompute-tune-'))));
  vi.spyOn(performance, 'now').mockImplementation(() => now);
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

const doubled = map<f32>((x) => x * 2);
const added = map<f32>((x) => x + x);
const nearly = map<f32>((x) => x * 2.00001);

function job(variants, device = opened.device) {
  const output = device.buffer(f32, [1, NaN, 300]);
  const run = vi.fn(({ kernel, cost, group = 1 }) => {
    now += cost;
    device.queue.enqueue(kernel)([3], { group: [group] })(output, output);
  });
  return { name: 'twice', variants, run, output };
}

const VARIANTS = [
  { kernel: doubled, cost: 3 },
  { kernel: added, cost: 0.25 },
  { kernel: added, cost: 0.125, group: 2 ** 20 },
];

test('it finds the fastest that the device can run, and leaves the output as it was', async () => {
  const { queue } = opened.device;
  const tuning = job(VARIANTS);
  const tuned = await autotune(queue, tuning);
  expect(tuned).toEqual({
    best: VARIANTS[1],
    milliseconds: [3, 0.25, Infinity],
    remembered: false,
  });
  expect(await queue.read(tuning.output, [])).toEqual([1, NaN, 300]);
  await expect(autotune(queue, job(VARIANTS.slice(2)))).rejects.toThrow(/no variant.*too large/);
  await expect(autotune(queue, job([]))).rejects.toThrow('at least one variant');
});

test('it remembers for one device, name and set of variants', async () => {
  const { queue } = opened.device;
  const first = await autotune(queue, job(VARIANTS));
  const again = job(structuredClone(VARIANTS));
  expect(await autotune(queue, again)).toEqual({ ...first, remembered: true });
  expect(again.run).not.toHaveBeenCalled();

  await using other = await JS.open();
  const others = [
    await autotune(other.queue, job(VARIANTS, other)),
    await autotune(queue, { ...job(VARIANTS), name: 'another' }),
    await autotune(queue, job(VARIANTS.with(0, { kernel: added, cost: 3 }))),
  ];
  for (const file of readdirSync(folder)) truncateSync(join(folder, file), 35);
  others.push(await autotune(queue, job(VARIANTS)));
  expect(others.map(({ remembered }) => remembered)).toEqual([false, false, false, false]);
});

test('it refuses variants that disagree by more than the tolerance', async () => {
  const { queue } = opened.device;
  const tuning = job([VARIANTS[0], { kernel: nearly, cost: 1 }]);
  await expect(autotune(queue, tuning)).rejects.toThrow(
    "variants 0 and 1 of 'twice' disagree at output[0]: 2 and 2.0000",
  );
  expect(await queue.read(tuning.output, [])).toEqual([1, NaN, 300]);
  expect(readdirSync(folder)).toEqual([]);
  expect((await autotune(queue, { ...tuning, tolerance: 1e-5 })).best.kernel).toBe(nearly);
});

/** @kernel */
function mark(out: Global<{ id: i32 }>, at: i32) {
  out[at + globalId.x] = { id: 5 };
}

test('it compares structs, and passes on a failure in a kernel', async () => {
  const { device } = opened;
  const output = device.buffer(layoutOf<{ id: i32 }>(), 2);
  const run = (at: number) => device.queue.enqueue(mark)([1])(output, at);
  const tune = (variants) => autotune(device.queue, { name: 'mark', variants, run, output });
  await expect(tune([1, 0])).rejects.toThrow('output[0].id: 0 and 5');
  await expect(tune([1, 2])).rejects.toMatchObject({ name: 'KernelError', index: 2 });
});
