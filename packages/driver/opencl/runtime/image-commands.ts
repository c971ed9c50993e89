/** Commands on OpenCL's own images. Host data and buffers hold pixels in the image's format. */
import type { CommandOptions, DeviceEvent, Queue, Range } from '../../api.ts';
import type { Triple } from '../../backend.ts';
import { describeValue } from '../../errors.ts';
import { checkTriple, volume } from '../../geometry.ts';
import { bytesOf } from '../../host-arrays.ts';
import type { PortableQueue } from '../../queue.ts';
import { pinned, words, type Pointer } from '../library.ts';
import { holding, issue, memoryObjectOf, queueOf, useHandle } from './access.ts';
import type { AnyBuffer } from './buffers.ts';
import { stateOf } from './handle.ts';
import { IMAGE_AXES, type ImageType } from './images.ts';
import { enqueueMap, mapMemory, type MapOptions, type Mappable, type Mapping } from './mapping.ts';
import { checkCount } from './names.ts';
import type { Image } from './objects.ts';

/** A box of pixels. An array's layer is the axis after the image's own. */
interface ImageRegion extends CommandOptions {
  readonly origin?: Range;
  /** From `origin` to the image's end by default. */
  readonly region?: Range;
}

/** A box of pixels, and how it lies in host memory: without gaps by default. */
interface HostImageRegion extends ImageRegion {
  /** Bytes from one row to the next. */
  readonly rowPitch?: number;
  /** Bytes from one slice or layer to the next. */
  readonly slicePitch?: number;
}

interface Box {
  readonly id: Pointer;
  readonly type: ImageType;
  readonly size: Triple;
  readonly pixelBytes: number;
  readonly origin: BigUint64Array;
  readonly region: BigUint64Array;
}

function boxOf(image: Image, { origin = [0], region }: ImageRegion): Box {
  const type = image.type as ImageType;
  const whole = checkTriple(
    [image.width, ...IMAGE_AXES[type].map((axis) => image[axis])],
    'The size',
    1,
    1,
  );
  const start = checkTriple(origin, 'origin', 0, 0);
  const rest = whole.map((size, axis) => Math.max(size - start[axis]!, 1));
  const size = checkTriple(region ?? rest, 'region', 1, 1);
  if (whole.some((limit, axis) => start[axis]! + size[axis]! > limit)) {
    throw new RangeError(
      `The region [${size.join(', ')}] at [${start.join(', ')}] is not within an image of [${whole.join(', ')}].`,
    );
  }
  return {
    id: image.pointer,
    type,
    size,
    pixelBytes: image.elementSize,
    origin: words(start),
    region: words(size),
  };
}

function useBox(
  queue: PortableQueue,
  image: Image,
  options: ImageRegion,
  subject = 'The image',
): Box {
  useHandle(queue, image, subject, 'image');
  return boxOf(image, options);
}

/** The bytes from a box's first pixel to the end of its last. */
function reach(
  { type, size: [width, height, depth], pixelBytes }: Box,
  row: number,
  slice: number,
): number {
  const second = type === 'image1dArray' ? slice || row : row;
  return (depth - 1) * slice + (height - 1) * second + width * pixelBytes;
}

/** Checked here, since OpenCL cannot know the size of host memory. */
function hostSide(
  box: Box,
  data: unknown,
  options: HostImageRegion,
): { bytes: Uint8Array; pitches: [number, number] } {
  if (!ArrayBuffer.isView(data))
    throw new TypeError(`Pixels are held in a typed array, not ${describeValue(data)}.`);
  const [width, height] = box.size;
  const row = checkCount(
    options.rowPitch ?? width * box.pixelBytes,
    'rowPitch',
    width * box.pixelBytes,
  );
  const least = box.type === 'image1dArray' ? row : row * height;
  const slice = checkCount(options.slicePitch ?? least, 'slicePitch', least);
  const needed = reach(box, row, slice);
  if (data.byteLength < needed) {
    throw new RangeError(`The region takes ${needed} bytes, but the array has ${data.byteLength}.`);
  }
  const bytes = bytesOf(data).subarray(0, needed);
  // Runtimes disagree on which pitch parts the layers of a 1D array, so both are that one.
  if (box.type === 'image1dArray') return { bytes, pitches: [slice, slice] };
  return { bytes, pitches: [row, IMAGE_AXES[box.type].length === 2 ? slice : 0] };
}

/** Reads pixels into a typed array. */
export async function readImage<Into extends ArrayBufferView>(
  queue: Queue,
  image: Image,
  into: Into,
  options: HostImageRegion = {},
): Promise<Into> {
  const portable = queueOf(queue);
  const box = useBox(portable, image, options);
  const { bytes, pitches } = hostSide(box, into, options);
  const args = [box.id, 0, box.origin, box.region, ...pitches, bytes] as const;
  await portable.report(
    issue(portable, 'read', options, (native, order) =>
      holding(native.enqueue('clEnqueueReadImage', order, ...args), bytes),
    ),
  );
  return into;
}

/** Writes pixels, as they are now. */
export function writeImage(
  queue: Queue,
  image: Image,
  data: ArrayBufferView,
  options: HostImageRegion = {},
): DeviceEvent {
  const portable = queueOf(queue);
  const box = useBox(portable, image, options);
  const { bytes, pitches } = hostSide(box, data, options);
  const copy = pinned(bytes.slice());
  const args = [box.id, 0, box.origin, box.region, ...pitches, copy] as const;
  return issue(portable, 'native', options, (native, order) =>
    holding(native.enqueue('clEnqueueWriteImage', order, ...args), copy),
  );
}

/** Sets pixels to a colour: red, green, blue and alpha, as a kernel would write them. */
export function fillImage(
  queue: Queue,
  image: Image,
  color: readonly [number, number, number, number],
  options: ImageRegion = {},
): DeviceEvent {
  const portable = queueOf(queue);
  const { id, origin, region } = useBox(portable, image, options);
  if (
    !Array.isArray(color) ||
    color.length !== 4 ||
    color.some((part) => typeof part !== 'number')
  ) {
    throw new TypeError(`A colour is an array of four numbers, not ${describeValue(color)}.`);
  }
  const isInteger = /^(un)?signed/.test(String(image.format.type));
  const value = isInteger ? Int32Array.from(color) : Float32Array.from(color);
  return issue(portable, 'native', options, (native, order) =>
    native.enqueue('clEnqueueFillImage', order, id, value, origin, region),
  );
}

/** Copies pixels between images of one format. */
export function copyImage(
  queue: Queue,
  source: Image,
  target: Image,
  options: ImageRegion & { readonly targetOrigin?: Range } = {},
): DeviceEvent {
  const portable = queueOf(queue);
  const from = useBox(portable, source, options, 'The source');
  const to = useBox(
    portable,
    target,
    { origin: options.targetOrigin, region: from.size },
    'The target',
  );
  return issue(portable, 'native', options, (native, order) =>
    native.enqueue(
      'clEnqueueCopyImage',
      order,
      from.id,
      to.id,
      from.origin,
      to.origin,
      from.region,
    ),
  );
}

function copyWithBuffer(
  direction: 'toBuffer' | 'toImage',
  queue: Queue,
  image: Image,
  buffer: AnyBuffer,
  options: ImageRegion,
): DeviceEvent {
  const portable = queueOf(queue);
  const { id, origin, region, size, pixelBytes } = useBox(portable, image, options);
  const used = portable.use(buffer, 'The buffer');
  const { byteOffset, byteLength } = used;
  const needed = volume(size) * pixelBytes;
  if (byteLength < needed)
    throw new RangeError(`The region takes ${needed} bytes, but the buffer has ${byteLength}.`);
  const memory = memoryObjectOf(used, 'The buffer');
  return issue(portable, 'native', options, (native, order) =>
    direction === 'toBuffer'
      ? native.enqueue('clEnqueueCopyImageToBuffer', order, id, memory, origin, region, byteOffset)
      : native.enqueue('clEnqueueCopyBufferToImage', order, memory, id, byteOffset, origin, region),
  );
}

/** Copies pixels to the start of a buffer, without gaps. */
export function copyImageToBuffer(
  queue: Queue,
  image: Image,
  buffer: AnyBuffer,
  options: ImageRegion = {},
): DeviceEvent {
  return copyWithBuffer('toBuffer', queue, image, buffer, options);
}

/** Copies pixels from the start of a buffer, where they lie without gaps. */
export function copyBufferToImage(
  queue: Queue,
  buffer: AnyBuffer,
  image: Image,
  options: ImageRegion = {},
): DeviceEvent {
  return copyWithBuffer('toImage', queue, image, buffer, options);
}

/** Gives the host the bytes of a box of pixels, with the pitches at which they lie. */
export async function mapImage(
  queue: Queue,
  image: Image,
  options: ImageRegion & MapOptions = {},
): Promise<Mapping<Uint8Array> & { readonly rowPitch: number; readonly slicePitch: number }> {
  const portable = queueOf(queue);
  const state = stateOf(image, 'The image', 'image');
  if (state.home?.resources !== portable.device.resources)
    throw new Error('The image belongs to another context.');
  const box = boxOf(image, options);
  let [rowPitch, slicePitch] = [0, 0];
  const map: Mappable['map'] = (native, flags, order) => {
    const [row, slice] = [words([0]), words([0])];
    const mapped = enqueueMap(
      native,
      'clEnqueueMapImage',
      order,
      box.id,
      0,
      flags,
      box.origin,
      box.region,
      row,
      slice,
    );
    [rowPitch, slicePitch] = [Number(row[0]), Number(slice[0])];
    return { ...mapped, byteLength: reach(box, rowPitch, slicePitch) };
  };
  const memory = { id: box.id, isShared: false };
  const mapping = await mapMemory(
    portable,
    { memory, resource: state.resource, owner: image, map },
    options,
  );
  return { ...mapping, data: new Uint8Array(mapping.data), rowPitch, slicePitch };
}
