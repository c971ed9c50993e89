import type { DeviceBuffer, DeviceEvent, Queue } from 'tscompute/driver';
import { globalId, u32, type Global, type i32, type u16, type u64, type u8 } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { asBits, NUMBER_TYPES, untyped, wordsOf } from './elements.ts';
import type { ByWidth, NumberType } from './elements.ts';
import { orderArgument, orderOf } from './order.ts';
import { SUMS_32 } from './running-sums.ts';
import { runScan } from './scan-stages.ts';
import { blockGroup, shapeOf, type Shape } from './shape.ts';
import { DIGIT_BITS, DIGITS, radixPass } from './sort-stages.ts';
import { Steps, type Stage } from './steps.ts';

const BLOCKS = { cpu: 32768, gpu: 4096 } as const;

const PASSES: ByWidth<Record<'count' | Shape, Stage>> = {
  8: radixPass<u8, u32>(),
  16: radixPass<u16, u32>(),
  32: radixPass<u32, u32>(),
  64: radixPass<u64, u64>(),
};

/** @kernel @unchecked @scalar */
function enumerate(indices: Global<u32>): void {
  indices[globalId.x] = globalId.x;
}

/** @kernel @unchecked @scalar */
function gather<T>(out: Global<T>, xs: Global<T>, indices: Global<u32>, words: i32): void {
  const from = indices[globalId.x]! * words;
  for (let word = 0; word < words; word++) out[globalId.x * words + word] = xs[from + word]!;
}

const GATHER: ByWidth<Stage> = { 8: gather<u8>, 16: gather<u16>, 32: gather<u32>, 64: gather<u64> };

/** `keys` are plain bits, and `values` have 32 bits each. */
function radixSort(
  steps: Steps,
  type: NumberType,
  keys: DeviceBuffer<unknown>,
  values?: DeviceBuffer<unknown>,
): void {
  const shape = shapeOf(steps.device);
  const group = blockGroup(steps.device);
  const block = BLOCKS[shape];
  const blocks = Math.ceil(keys.length / block);
  const stages = PASSES[type.width];
  const order = orderArgument(orderOf(type, 'ascending', 'last'), type);
  const table = untyped(steps.temporary(u32, DIGITS * blocks));
  // Without values, the table stands in for buffers that the stages never touch.
  let from = { keys, values: values ?? table };
  let to = {
    keys: steps.temporary(keys.type, keys.length),
    values: values ? steps.temporary(values.type, keys.length) : table,
  };
  for (let bit = 0; bit < type.width; bit += DIGIT_BITS) {
    const shift = type.width === 64 ? BigInt(bit) : bit;
    const common = [table, from.keys, { order, shift, block, hasValues: values !== undefined }];
    steps.launchBlocks(stages.count, blocks, group)(...common);
    runScan(steps, SUMS_32, table, table, true);
    steps.launchBlocks(stages[shape], blocks, group)(...common, from.values, to.keys, to.values);
    [from, to] = [to, from];
  }
  if (from.keys === keys) return;
  steps.copy(from.keys, keys);
  if (values) steps.copy(from.values, values);
}

/** Values of another size than 32 bits move only once, after their indices have been sorted. */
function sortByIndices<V>(
  steps: Steps,
  type: NumberType,
  keys: DeviceBuffer<unknown>,
  values: DeviceBuffer<V>,
): void {
  const { width, words } = wordsOf(values);
  const sorted = asBits(values, width);
  const unsorted = steps.copyOf(sorted);
  const indices = steps.temporary(u32, keys.length);
  steps.launch(enumerate, [keys.length])(indices);
  radixSort(steps, type, keys, untyped(indices));
  steps.launch(GATHER[width], [keys.length])(sorted, unsorted, indices, words);
}

/**
 * Sorts `keys` in place as `TypedArray.prototype.sort` does: -0 before 0, and NaN last. `values`, of
 * any type, move with their keys, and those with equal keys keep their order.
 */
export function sort<K extends number | bigint, V>(
  queue: Queue,
  keys: DeviceBuffer<K>,
  values?: DeviceBuffer<V>,
): DeviceEvent {
  const given = new Arguments('sort', queue, values === undefined ? { keys } : { keys, values });
  const type = given.pick('keys', NUMBER_TYPES);
  if (values) {
    given.exactly('values', keys.length);
    given.require(!values.overlaps(keys), 'keys and values must not overlap.');
  }
  using steps = new Steps(queue);
  if (keys.length < 2) return steps.end();
  const bits = asBits(keys, type.width);
  if (!values) radixSort(steps, type, bits);
  else if (values.byteLength === 4 * keys.length) radixSort(steps, type, bits, asBits(values, 32));
  else sortByIndices(steps, type, bits, values);
  return steps.end();
}
