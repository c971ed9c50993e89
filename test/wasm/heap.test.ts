import { expect, test } from 'vitest';
import { Heap, HEAP_BYTES, type Block } from '../../packages/driver/wasm/heap.ts';
import { ALIGNMENT, LOWEST_ADDRESS } from '../../packages/dsl/wasm-convention.ts';
import { seeded } from '../support/case.ts';

test('blocks are aligned, start as given, never overlap, and merge again when freed', () => {
  const heap = new Heap();
  const random = seeded(1);
  const live: { block: Block; bytes: Uint8Array; mark: number }[] = [];
  const release = (at) => {
    const [{ block, bytes, mark }] = live.splice(at, 1);
    expect(bytes.every((byte) => byte === mark)).toBe(true);
    heap.free(block);
  };
  let highest = 0;
  for (let step = 0; step < 3000; step++) {
    if (live.length > 100) release(Math.floor(random() * live.length));
    const length = Math.ceil(2 ** (random() * 14));
    const initial = new Uint8Array(Math.floor(random() * length)).fill(0xff);
    const block = heap.allocate(length, initial)!;
    const bytes = heap.view(block.address, length);
    expect(block.address % ALIGNMENT).toBe(0);
    expect(bytes.every((byte, at) => byte === (initial[at] ?? 0))).toBe(true);
    const mark = 1 + (step % 250);
    live.push({ block, bytes: bytes.fill(mark), mark });
    highest = Math.max(highest, block.address + length);
  }
  // About 5 MB were allocated in all, and at most 101 times 16 KB at once.
  expect(highest).toBeLessThan(2 ** 20);
  while (live.length > 0) release(0);
  expect(heap.take(2 ** 24)!.address).toBe(LOWEST_ADDRESS);
});

test('the whole memory can be used, and no more', () => {
  const heap = new Heap();
  const first = heap.take(2 ** 31)!;
  const rest = heap.take(HEAP_BYTES - 2 ** 31 - LOWEST_ADDRESS - ALIGNMENT)!;
  expect(rest.address).toBe(first.address + 2 ** 31);
  expect(heap.take(1)).toBeUndefined();
  heap.free(first);
  expect(heap.take(2 ** 31 + 1)).toBeUndefined();
  heap.free(rest);
  expect(heap.take(3 * 2 ** 30)!.address).toBe(first.address);
});
