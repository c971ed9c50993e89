/** Making OpenCL's own images, samplers and pipes. */
import { markAsUntransferable } from 'node:worker_threads';
import type { ElementType } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { Device } from '../../api.ts';
import { checkAlignment } from '../../buffer.ts';
import { bytesOf } from '../../host-arrays.ts';
import { contents, unlessShort, type Memory } from '../device.ts';
import {
  ADDRESSING,
  CHANNEL_ORDER,
  CHANNEL_TYPE,
  FILTER,
  MEM_FLAG,
  MEM_TYPE,
} from '../generated/constants.ts';
import { DEVICE_INFO, SAMPLER_INFO } from '../generated/info-codes.ts';
import { words, type Pointer } from '../library.ts';
import { asNumber } from '../query.ts';
import { bufferOf, deviceOf, memoryObjectOf, memoryOf, type OpenDevice } from './access.ts';
import { imageFormat, type ImageFormat } from './answers.ts';
import { alignmentOf, memoryFlags, type AnyBuffer, type MemoryOptions } from './buffers.ts';
import { checkCount, nameOf, valueOf } from './names.ts';
import { ownHandle, type Image, type Pipe, type Sampler } from './objects.ts';

/** The sizes that each type of image has, beside its width. */
export const IMAGE_AXES = {
  image1d: [],
  image1dBuffer: [],
  image1dArray: ['arraySize'],
  image2d: ['height'],
  image2dArray: ['height', 'arraySize'],
  image3d: ['height', 'depth'],
} as const;

export type ImageType = keyof typeof IMAGE_AXES;

/** An image to make. */
interface ImageDescription extends MemoryOptions {
  readonly type: ImageType;
  readonly format: ImageFormat;
  readonly width: number;
  readonly height?: number;
  readonly depth?: number;
  readonly arraySize?: number;
  /** Its pixels, row after row without gaps. Zeros by default. */
  readonly data?: ArrayBufferView;
  /** A buffer to be the image's memory, in place of `data`. */
  readonly buffer?: AnyBuffer;
  /** The bytes from one row of `buffer` to the next. */
  readonly rowPitch?: number;
}

function withImages(device: Device): OpenDevice {
  const open = deviceOf(device);
  if (asNumber(open.native.ask(DEVICE_INFO.imageSupport))) return open;
  throw new Error(`${device.name} has no images of OpenCL's own. device.image() works everywhere.`);
}

function typeCode(type: ImageType): number {
  const codes = Object.fromEntries(
    Object.keys(IMAGE_AXES).map((name) => [name, MEM_TYPE[name as ImageType]]),
  );
  return valueOf(codes, String(type), "The image's type");
}

/** The formats that images of a type can have. */
export function supportedImageFormats(
  device: Device,
  type: ImageType = 'image2d',
  { flags }: Pick<MemoryOptions, 'flags'> = {},
): ImageFormat[] {
  const { api, native } = deviceOf(device);
  const subject = [
    native.context.id,
    memoryFlags(api, flags) || MEM_FLAG.readWrite,
    typeCode(type),
  ] as const;
  const count = new Uint32Array(1);
  api.call('clGetSupportedImageFormats', ...subject, 0, null, count);
  const pairs = new BigUint64Array(count[0]!);
  if (pairs.length > 0)
    api.call('clGetSupportedImageFormats', ...subject, pairs.length, pairs, null);
  return Array.from(pairs, (pair) => imageFormat(BigUint64Array.of(pair).buffer));
}

const PACKED_BYTES: Partial<Record<keyof typeof CHANNEL_TYPE, number>> = {
  unormShort565: 2,
  unormShort555: 2,
  unormInt101010: 4,
  unormInt1010102: 4,
  unormInt24: 4,
};

function pixelBytes(orderCode: number, typeCode: number): number {
  const [order, type] = [nameOf(CHANNEL_ORDER, orderCode), nameOf(CHANNEL_TYPE, typeCode)];
  if (typeof order === 'number' || typeof type === 'number') {
    throw new TypeError(
      "The size of a pixel in a vendor's own format is not known, so no image is made of it.",
    );
  }
  if (order === 'DEPTH_STENCIL' && type === 'float') return 8;
  const channels = /^s?([RGBAx]+)$/.exec(order)?.[1]?.length ?? 1;
  const bits = type === 'halfFloat' ? 16 : Number(/\d+$/.exec(type)?.[0] ?? 32);
  return PACKED_BYTES[type] ?? (channels * bits) / 8;
}

/** An image for kernels in OpenCL C. TypeScript kernels take those of `device.image()`. */
export function createImage(device: Device, description: ImageDescription): Image {
  const open = withImages(device);
  const { api, home, native } = open;
  const { type, format, data, properties } = description;
  const code = typeCode(type);
  const axes: readonly string[] = ['width', ...IMAGE_AXES[type]];
  const sizes = (['width', 'height', 'depth', 'arraySize'] as const).map((axis) => {
    if (axes.includes(axis)) return checkCount(description[axis], `The ${axis} of an ${type}`, 1);
    if (description[axis] !== undefined) throw new TypeError(`An ${type} has no ${axis}.`);
    return 0;
  }) as [number, number, number, number];
  const channels = Uint32Array.of(
    valueOf(CHANNEL_ORDER, format.order, 'format.order'),
    valueOf(CHANNEL_TYPE, format.type, 'format.type'),
  );
  const pixel = pixelBytes(channels[0]!, channels[1]!);
  const byteLength = sizes.reduce((bytes, size) => bytes * (size || 1), pixel);
  if (byteLength > home.limits.maxBufferBytes) {
    throw new RangeError(
      `An image of ${byteLength} bytes is over the limit of ${home.name}: maxBufferBytes is ${home.limits.maxBufferBytes}.`,
    );
  }
  if (data && data.byteLength !== byteLength) {
    throw new RangeError(`The image takes ${byteLength} bytes, but data has ${data.byteLength}.`);
  }
  const under = description.buffer && bufferOf(description.buffer, 'buffer');
  const rowPitch = checkCount(description.rowPitch ?? 0, 'rowPitch');
  if (under ? data || under.byteOffset > 0 : rowPitch > 0) {
    throw new TypeError(
      'An image takes either data without gaps, or a buffer from its start with a rowPitch.',
    );
  }
  if (under && under.byteLength < Math.max(byteLength, rowPitch * sizes[1])) {
    throw new RangeError(`The buffer has ${under.byteLength} bytes, too few for the image.`);
  }
  let flags = memoryFlags(api, description.flags);
  const borrows = Boolean(flags & MEM_FLAG.useHostPtr);
  if (borrows && !data) throw new TypeError('useHostPtr needs data.');
  const alignment = borrows ? alignmentOf(data!) : under?.storage.alignment;
  checkAlignment('A pixel', pixel & -pixel, alignment);
  if (borrows) markAsUntransferable(data!.buffer);
  else if (!under) flags |= MEM_FLAG.copyHostPtr;
  const host = under ? null : contents(byteLength, data && bytesOf(data));
  // The fields of `cl_image_desc`. Its two 32-bit counts share a word, and both are zero.
  const layout = words([
    code,
    ...sizes,
    rowPitch,
    0,
    0,
    under ? memoryObjectOf(under, 'buffer') : 0,
  ]);
  const create = (): Pointer => {
    const { id } = native.context;
    const [width, height, depth] = sizes;
    if (properties?.length)
      return api.create(
        'clCreateImageWithProperties',
        id,
        words([...properties, 0]),
        flags,
        channels,
        layout,
        host,
      );
    if (!api.has('clCreateImage') && !under) {
      if (type === 'image2d')
        return api.create('clCreateImage2D', id, flags, channels, width, height, 0, host);
      if (type === 'image3d')
        return api.create('clCreateImage3D', id, flags, channels, width, height, depth, 0, 0, host);
    }
    return api.create('clCreateImage', id, flags, channels, layout, host);
  };
  const storage = home.allocate(under ? 0 : byteLength, undefined, () => unlessShort(create));
  const memory = storage.memory as Memory;
  memory.host = borrows ? data : under && memoryOf(under).host;
  return ownHandle('image', open, memory.id, storage);
}

/** How an image is read. */
interface SamplerOptions {
  /** Whether coordinates run from 0 to 1. They count pixels by default. */
  readonly normalizedCoords?: boolean;
  /** `clampToEdge` by default. */
  readonly addressingMode?: keyof typeof ADDRESSING;
  /** `nearest` by default. */
  readonly filterMode?: keyof typeof FILTER;
}

/** A sampler for kernels in OpenCL C. */
export function createSampler(device: Device, options: SamplerOptions = {}): Sampler {
  const open = withImages(device);
  const { api, native } = open;
  const normalized = Number(Boolean(options.normalizedCoords));
  const addressing = valueOf(ADDRESSING, options.addressingMode ?? 'clampToEdge', 'addressingMode');
  const filter = valueOf(FILTER, options.filterMode ?? 'nearest', 'filterMode');
  const { normalizedCoords, addressingMode, filterMode } = SAMPLER_INFO;
  const properties = words([
    normalizedCoords[0],
    normalized,
    addressingMode[0],
    addressing,
    filterMode[0],
    filter,
    0,
  ]);
  const id = api.has('clCreateSamplerWithProperties')
    ? api.create('clCreateSamplerWithProperties', native.context.id, properties)
    : api.create('clCreateSampler', native.context.id, normalized, addressing, filter);
  return ownHandle('sampler', open, id);
}

/** A pipe that holds up to `maxPackets` values of `type`. */
export function createPipe<T>(device: Device, type: ElementType<T>, maxPackets: number): Pipe {
  const open = deviceOf(device);
  const { api, home, native } = open;
  api.require(2, 'A pipe');
  if (api.version >= 3 && !asNumber(native.ask(DEVICE_INFO.pipeSupport))) {
    throw new Error(`${home.name} has no pipes.`);
  }
  const described = home.describeBuffer(type, checkCount(maxPackets, 'maxPackets', 1));
  const { size } = layout(described.type);
  const storage = home.allocate(size * maxPackets, undefined, () =>
    unlessShort(() => api.create('clCreatePipe', native.context.id, 0, size, maxPackets, null)),
  );
  return ownHandle('pipe', open, (storage.memory as Memory).id, storage);
}
