import type { DeviceBuffer, DeviceEvent, Queue } from 'tscompute/driver';
import { barrier, groupId, groupSize, local, localId } from 'tscompute/dsl';
import type { Global, i32, u16, u32, u64, u8 } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { asBits, wordsOf, type ByWidth } from './elements.ts';
import { blockGroup } from './shape.ts';
import { Steps, type Stage } from './steps.ts';

/** The sizes of a row-major matrix. */
interface MatrixSizes {
  readonly rows: number;
  readonly columns: number;
}

const TILE = 32;
/** With one more, a tile's column spreads over all banks of local memory. */
const PITCH = TILE + 1;

/**
 * A group turns one tile in local memory, so that it both reads and writes along rows.
 * @kernel @unchecked @scalar
 */
function transposeTile<T>(
  out: Global<T>,
  xs: Global<T>,
  rows: i32,
  columns: i32,
  words: i32,
): void {
  const tile = local<T>(TILE * PITCH);
  const across = Math.ceil(columns / TILE);
  const top = Math.trunc(groupId.x / across) * TILE;
  const left = (groupId.x % across) * TILE;
  const height = Math.min(rows - top, TILE);
  const width = Math.min(columns - left, TILE);
  for (let word = 0; word < words; word++) {
    for (let y = localId.y; y < height; y += groupSize.y)
      for (let x = localId.x; x < width; x += groupSize.x)
        tile[y * PITCH + x] = xs[((top + y) * columns + left + x) * words + word]!;
    barrier('local');
    for (let y = localId.y; y < width; y += groupSize.y)
      for (let x = localId.x; x < height; x += groupSize.x)
        out[((left + y) * rows + top + x) * words + word] = tile[x * PITCH + y]!;
    barrier('local');
  }
}

const TRANSPOSE: ByWidth<Stage> = {
  8: transposeTile<u8>,
  16: transposeTile<u16>,
  32: transposeTile<u32>,
  64: transposeTile<u64>,
};

/** Sets `out` to the transpose of `xs`, a row-major matrix of any type with the given sizes. */
export function transpose<T>(
  queue: Queue,
  out: DeviceBuffer<T>,
  xs: DeviceBuffer<T>,
  sizes: MatrixSizes,
): DeviceEvent {
  const given = new Arguments('transpose', queue, { out, xs });
  const { rows, columns } = { ...sizes };
  given.sizes({ rows, columns });
  given.holds('out', xs.type);
  const length = rows * columns;
  given.atLeast('xs', length);
  given.atLeast('out', length);
  using steps = new Steps(queue);
  if (length === 0) return steps.end();
  const { width, words } = wordsOf(xs);
  const target = asBits(out.subarray(0, length), width);
  const source = steps.apartFrom(target, asBits(xs.subarray(0, length), width));
  const tiles = Math.ceil(rows / TILE) * Math.ceil(columns / TILE);
  const items = blockGroup(queue.device);
  const [x, y] = [Math.min(items, TILE), Math.ceil(items / TILE)];
  steps.launch(TRANSPOSE[width], [tiles * x, y], [x, y])(target, source, rows, columns, words);
  return steps.end();
}
