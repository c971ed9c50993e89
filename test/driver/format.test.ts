/**
 * Kernels as format 1 stored them, which every later driver must run.
 *
 * Never compile version-1.json again. Users' bundles and published libraries hold such data and
 * cannot be rebuilt with the driver, and a fresh copy would agree with any change that breaks them.
 * If a test here fails, mend the driver. A new format gets a new file beside this one.
 */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { localMemory } from 'tscompute/driver';
import { f32, i32 } from 'tscompute/dsl';
import { describe, expect, test, vi } from 'vitest';
import { count, POCL_SPIRV, TARGETS, useTarget } from './targets.ts';

const stored = JSON.parse(readFileSync(new URL('format/version-1.json', import.meta.url), 'utf8'));
const { weigh, mirror, tell } = stored as typeof import('./format/kernels.ts');

test('the stored kernels have not been touched', () => {
  expect(createHash('sha256').update(JSON.stringify(stored)).digest('hex')).toBe(
    'cc95896049071fbc76306e8bb93435efd35866fa9f87d44d64b7ce27ee7819fe',
  );
});

describe.each([...TARGETS, POCL_SPIRV])('$name', (each) => {
  const target = useTarget(each);

  test('values, a table, subarrays, offsets and a failed check', async () => {
    const { device } = target;
    const out = device.buffer(f32, 41);
    const xs = device.buffer(Float32Array.from(count(42)));
    const args = [out.subarray(1), xs.subarray(2), { on: true, half: 0.5, add: -3 }] as const;
    const launch = device.queue.enqueue(weigh);
    launch([37, 1], { offset: [3, 2] })(...args);
    expect(await device.queue.read(out)).toEqual(
      Float32Array.from(count(41), (at) => (at < 4 ? 0 : (at + 1) * 0.5 + 100 - 3)),
    );
    await expect(launch([41])(...args)).rejects.toMatchObject({
      kernel: 'weigh',
      file: 'test/driver/format/kernels.ts',
      line: 15,
      index: 40,
      length: 40,
      workItem: [40, 0, 0],
    });
  });

  test('groups, a local argument and a value kept across a barrier', async () => {
    const { device } = target;
    const xs = device.buffer(count(40));
    device.queue.enqueue(mirror)([40], { group: [20] })(xs, localMemory(20));
    expect(await device.queue.read(xs)).toEqual(
      count(40).map((at) => 100 * at + (at < 20 ? 19 : 59) - at),
    );
  });

  test('an image, declared local memory, an atomic, a print and an assertion', async () => {
    const { device } = target;
    const { queue } = device;
    using log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
    const image = device.image('2d', 'rg16sint', [2, 2], [9, 9, 9, 9, 1, -20, 3, 400]);
    const total = device.buffer(i32, 1);
    await queue.enqueue(tell)([2])(image, total, -(2n ** 40n));
    expect([...(await queue.read(image))]).toEqual([9, 9, 9, 9, 401, 380, -17, 380]);
    expect([...(await queue.read(total))]).toEqual([4]);
    expect(log.mock.calls).toEqual([['green 400 -1099511627776n [ 0.5, 0.5 ]']]);
    await expect(queue.enqueue(tell)([2])(image, total, 0n)).rejects.toThrow(
      /^Assertion failed: no label/,
    );
  });
});
