import { i32, u8 } from 'tscompute/dsl';
import { KernelError, localMemory, openDevice, type DeviceEvent } from 'tscompute/driver';
import { afterAll, describe, expect, test } from 'vitest';
import { at, kernels } from './fixtures.ts';

const device = await openDevice({ backend: 'js' });
const { queue } = device;
afterAll(() => device.close());

const zeros = (length: number) => device.buffer(i32, length);
const by = (marker: string, x: number) => ({ ...at(marker), workItem: [x, 0, 0] });

async function failure(event: DeviceEvent): Promise<KernelError> {
  const error = await event.catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(KernelError);
  return error as KernelError;
}

test('memory that the host cannot give is a clear error, and harms no other buffer', async () => {
  await using own = await openDevice({ backend: 'js' });
  const kept = own.buffer(i32, [7]);
  Object.assign(own.limits, { memoryBytes: Infinity, maxBufferBytes: Infinity });
  const megabyte = { dataType: { kind: 'array', element: u8.dataType, length: 2 ** 20 } } as const;
  expect(() => own.buffer(megabyte, 2 ** 30)).toThrow(/out of memory: cannot allocate/);
  expect(await own.queue.read(kept, [])).toEqual([7]);
});

describe('data races', () => {
  test('one buffer given twice races, and two do not', async () => {
    const xs = zeros(9);
    await queue.enqueue(kernels.shift)([8])(xs, zeros(8));
    const error = await failure(queue.enqueue(kernels.shift)([8])(xs, xs));
    expect(error).toMatchObject({
      ...by('shift reads', 1),
      index: 1,
      other: by('shift writes', 0),
    });
    const { file, line } = at('shift writes');
    expect(error.message).toContain(
      `Data race: from[1] is read here, and written at ${file}:${line}:`,
    );
    expect(error.message).toContain('by work-item [0, 0, 0]');
  });

  test('subarrays race only where they overlap', async () => {
    const xs = zeros(20);
    const shift = queue.enqueue(kernels.shift)([4], { offset: [2] });
    await shift(xs.subarray(0, 10), xs.subarray(10));
    await shift(xs.subarray(0, 10), xs.subarray(1));
    expect(await failure(shift(xs.subarray(0, 10), xs.subarray(3)))).toMatchObject({
      ...by('shift writes', 4),
      other: by('shift reads', 2),
    });
  });

  test('views of different types on parts of one buffer do not race', async () => {
    const words = zeros(3);
    // Word 2 of the buffer and its byte 2 would meet if each counted cells of its own size.
    await queue.enqueue(kernels.overlay)([2])(
      words.subarray(1),
      words.subarray(0, 1).view(u8),
      1,
      2,
    );
    expect([...(await queue.read(words))]).toEqual([1 << 16, 0, -1]);
  });

  test('a missing barrier is a race with the later write, not an unwritten read', async () => {
    const xs = device.buffer(Int32Array.from({ length: 16 }, (_, i) => i));
    const reverse = queue.enqueue(kernels.reverse)([16], { group: [8] });
    await reverse(xs, true);
    expect([...(await queue.read(xs))]).toEqual([
      7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8,
    ]);
    const error = await failure(reverse(xs, false));
    expect(error).toMatchObject({ ...by('tile written', 4), other: by('tile read', 3) });
    expect(error.message).toContain('with no barrier between');
  });

  test('a tile that is refilled while others still read it', async () => {
    const error = await failure(queue.enqueue(kernels.reuseTile)([8], { group: [8] })(zeros(8)));
    expect(error).toMatchObject({ ...by('tile rewritten', 1), other: by('neighbour read', 0) });
  });

  test('a barrier orders one group only', async () => {
    await queue.enqueue(kernels.acrossGroups)([8], { group: [8] })(zeros(8), zeros(8));
    const error = await failure(
      queue.enqueue(kernels.acrossGroups)([8], { group: [4] })(zeros(8), zeros(8)),
    );
    expect(error).toMatchObject({ ...by('own written', 7), other: by('previous read', 0) });
    expect(error.message).toContain('in another group');
  });

  test('a barrier orders only the memory that it fences', async () => {
    const error = await failure(queue.enqueue(kernels.wrongFence)([2], { group: [2] })(zeros(1)));
    expect(error).toMatchObject({ ...by('first writes', 0), other: by('all read', 1) });
  });

  test('atomics race with plain accesses only', async () => {
    const total = zeros(1);
    await queue.enqueue(kernels.count)([700])(total, zeros(700), false);
    expect(await queue.read(total)).toEqual(Int32Array.of(700));
    const error = await failure(queue.enqueue(kernels.count)([2])(total, zeros(2), true));
    expect(error).toMatchObject({ ...by('counted', 1), other: by('peeked', 0) });
  });

  test('writes race unless they are of one value', async () => {
    await queue.enqueue(kernels.raise)([600])(zeros(1), 0);
    const error = await failure(queue.enqueue(kernels.raise)([2])(zeros(1), 1));
    expect(error).toMatchObject({ ...by('raised', 1), other: by('raised', 0) });
  });

  test('fields of one struct are apart, and the report names the field', async () => {
    const bodies = device.buffer(kernels.body, 2);
    await queue.enqueue(kernels.fields)([3])(bodies, false);
    const error = await failure(queue.enqueue(kernels.fields)([3])(bodies, true));
    expect(error).toMatchObject({ ...by('hits again', 2), other: by('hits', 1) });
    expect(error.message).toContain('bodies[1].hits is written');
  });
});

describe('unwritten local memory', () => {
  test('one group does not inherit what another wrote', async () => {
    await queue.enqueue(kernels.fillOnce)([4], { group: [4] })(zeros(4), localMemory(4));
    const error = await failure(
      queue.enqueue(kernels.fillOnce)([8], { group: [4] })(zeros(8), localMemory(4)),
    );
    expect(error).toMatchObject({ ...by('stale read', 4), index: 0 });
    expect(error.message).toContain(
      'tile[0] is read, but no work-item of the group has written it',
    );
  });

  test('an atomic reads it too', async () => {
    const error = await failure(queue.enqueue(kernels.countUnzeroed)([4])(zeros(4)));
    expect(error).toMatchObject(by('unzeroed', 0));
  });
});

test('an unchecked kernel is checked all the same', async () => {
  const xs = zeros(8);
  const error = await failure(queue.enqueue(kernels.overrun)([6])(xs.subarray(1, 6)));
  expect(error).toMatchObject({ ...by('overrun', 5), index: 5, length: 5 });
  expect([...(await queue.read(xs))]).toEqual([0, 1, 1, 1, 1, 1, 0, 0]);
});
