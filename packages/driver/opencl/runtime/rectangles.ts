/** Reads, writes and copies of boxes within buffers that hold 2D or 3D data. */
import { layout } from '../../../dsl/layout.ts';
import type { CommandOptions, DeviceBuffer, DeviceEvent, Queue, Range } from '../../api.ts';
import type { Triple } from '../../backend.ts';
import type { PortableBuffer } from '../../buffer.ts';
import { checkTriple, volume } from '../../geometry.ts';
import { pinned, words } from '../library.ts';
import { holding, issue, memoryObjectOf, queueOf } from './access.ts';
import { checkCount } from './names.ts';
import { storedBytes, type StoredArray } from '../../views.ts';

/** Where a box lies on one side of a transfer, in elements. */
export interface Placement {
  readonly origin?: Range;
  /** From one row to the next; the box's own width by default. */
  readonly rowPitch?: number;
  /** From one slice to the next; the box's own rows by default. */
  readonly slicePitch?: number;
}

/** A box of `region` elements, and its place in the source and the target. */
interface RectOptions extends CommandOptions {
  readonly region: Range;
  readonly source?: Placement;
  readonly target?: Placement;
}

interface Side {
  readonly origin: BigUint64Array;
  readonly pitches: readonly [row: number, slice: number];
  /** The bytes from the side's start to the box's end. */
  readonly reach: number;
}

/** Checked here, since OpenCL cannot know the size of host memory, nor that of a subarray. */
function place(
  name: 'source' | 'target',
  options: RectOptions,
  [width, height, depth]: Triple,
  size: number,
  { byteOffset, byteLength }: { byteOffset: number; byteLength: number },
): Side {
  const given = options[name] ?? {};
  const [x, y, z] = checkTriple(given.origin ?? [0], `${name}.origin`, 0, 0);
  const row = checkCount(given.rowPitch ?? width, `${name}.rowPitch`, width);
  const slice = checkCount(given.slicePitch ?? row * height, `${name}.slicePitch`, row * height);
  if (slice % row) throw new RangeError(`${name}.slicePitch must be a multiple of its rowPitch.`);
  const end = (z + depth - 1) * slice + (y + height - 1) * row + x + width;
  if (width * height * depth > 0 && end * size > byteLength) {
    throw new RangeError(
      `The box ends at element ${end} of the ${name}, which has ${byteLength / size}.`,
    );
  }
  return {
    origin: words([byteOffset + x * size, y, z]),
    pitches: [row * size, slice * size],
    reach: end * size,
  };
}

function plan(
  buffer: PortableBuffer,
  options: RectOptions,
  source: PortableBuffer | Uint8Array,
  target: PortableBuffer | Uint8Array,
): { isEmpty: boolean; region: BigUint64Array; from: Side; to: Side } {
  const { size } = layout(buffer.type.dataType);
  const box = checkTriple(options.region, 'region', 0, 1);
  const extent = (side: PortableBuffer | Uint8Array): { byteOffset: number; byteLength: number } =>
    'storage' in side ? side : { byteOffset: 0, byteLength: side.byteLength };
  return {
    isEmpty: volume(box) === 0,
    region: words([box[0] * size, box[1], box[2]]),
    from: place('source', options, box, size, extent(source)),
    to: place('target', options, box, size, extent(target)),
  };
}

/** Reads a box of a buffer into a box of a typed array. */
export async function readRect<T, Into extends StoredArray<T>>(
  queue: Queue,
  buffer: DeviceBuffer<T>,
  into: Into,
  options: RectOptions,
): Promise<Into> {
  const portable = queueOf(queue);
  const source = portable.use(buffer, 'The buffer to read');
  const id = memoryObjectOf(source, 'The buffer to read');
  const bytes = storedBytes(source.type.dataType, into, 'The array to read into');
  const { isEmpty, region, from, to } = plan(source, options, source, bytes);
  const args = [
    id,
    0,
    from.origin,
    to.origin,
    region,
    ...from.pitches,
    ...to.pitches,
    bytes,
  ] as const;
  await portable.report(
    isEmpty
      ? portable.marker({ waitFor: options.waitFor })
      : issue(portable, 'read', options, (native, order) =>
          holding(native.enqueue('clEnqueueReadBufferRect', order, ...args), bytes),
        ),
  );
  return into;
}

/** Writes a box of `data`, as it is now, into a box of a buffer. */
export function writeRect<T>(
  queue: Queue,
  buffer: DeviceBuffer<T>,
  data: NoInfer<StoredArray<T>>,
  options: RectOptions,
): DeviceEvent {
  const portable = queueOf(queue);
  const target = portable.use(buffer, 'The buffer to write');
  const id = memoryObjectOf(target, 'The buffer to write');
  const given = storedBytes(target.type.dataType, data, 'data');
  const { isEmpty, region, from, to } = plan(target, options, given, target);
  if (isEmpty) return portable.marker({ waitFor: options.waitFor });
  const bytes = pinned(given.slice(0, from.reach));
  const args = [
    id,
    0,
    to.origin,
    from.origin,
    region,
    ...to.pitches,
    ...from.pitches,
    bytes,
  ] as const;
  return issue(portable, 'native', options, (native, order) =>
    holding(native.enqueue('clEnqueueWriteBufferRect', order, ...args), bytes),
  );
}

/** Copies a box of one buffer into a box of another, or of the same if they do not overlap. */
export function copyRect<T>(
  queue: Queue,
  source: DeviceBuffer<T>,
  target: DeviceBuffer<T>,
  options: RectOptions,
): DeviceEvent {
  const portable = queueOf(queue);
  const [first, second] = portable.usePair(source, target);
  const ids = [memoryObjectOf(first, 'The source'), memoryObjectOf(second, 'The target')] as const;
  const { isEmpty, region, from, to } = plan(first, options, first, second);
  if (isEmpty) return portable.marker({ waitFor: options.waitFor });
  const args = [...ids, from.origin, to.origin, region, ...from.pitches, ...to.pitches] as const;
  return issue(portable, 'native', options, (native, order) =>
    native.enqueue('clEnqueueCopyBufferRect', order, ...args),
  );
}
