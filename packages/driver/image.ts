/** Images: buffers of channels that also know their shape, format and size. */
import type { Parameter, Slot } from '../dsl/format.ts';
import { IMAGE_SHAPES, pixelLayout, rankOf } from '../dsl/image-format.ts';
import type { CHANNEL_TYPES, ImageFormat, ImageShape } from '../dsl/image-format.ts';
import type { ImageType, PACKED_FORMATS } from '../dsl/image-format.ts';
import { SCALAR_BYTES } from '../dsl/layout.ts';
import type { f16, f32, i16, i32, i8, u16, u32, u8 } from '../dsl/scalars.ts';
import type { DeviceBuffer } from './api.ts';
import type { Binder } from './arguments.ts';
import { PortableBuffer, usableBuffer } from './buffer.ts';
import type { PortableDevice } from './device.ts';
import { describeValue } from './errors.ts';
import { isImageType } from './format-check.ts';

type Scalars = { u8: u8; i8: i8; u16: u16; i16: i16; f16: f16; u32: u32; i32: i32; f32: f32 };
type ChannelTypes = typeof CHANNEL_TYPES;

/** The elements of an image: its channels, or whole pixels for a packed format. */
export type ImageElement<Format> = Format extends keyof typeof PACKED_FORMATS
  ? Scalars[(typeof PACKED_FORMATS)[Format][0]]
  : {
      [Type in keyof ChannelTypes]: Format extends `${string}${Type}`
        ? Scalars[ChannelTypes[Type]]
        : never;
    }[keyof ChannelTypes];

/** One size for each coordinate. */
export type ImageSize<Shape> = Shape extends '1d'
  ? readonly [width: number]
  : Shape extends '2d' | '1d-array'
    ? readonly [width: number, heightOrLayers: number]
    : readonly [width: number, height: number, depthOrLayers: number];

/** An image. It is also the buffer of its channels, which a queue reads, writes, copies and fills. */
export interface DeviceImage<
  Shape extends ImageShape,
  Format extends ImageFormat,
> extends DeviceBuffer<ImageElement<Format>> {
  readonly shape: Shape;
  readonly format: Format;
  readonly size: ImageSize<Shape>;
}

/** Keeps twice a size, the period of a mirrored repeat, within an `i32`. */
const LONGEST_SIDE = 2 ** 30 - 1;

export function createImage(
  device: PortableDevice,
  type: { shape: unknown; format: unknown },
  size: unknown,
  data: unknown,
): PortableBuffer {
  if (!isImageType(type)) {
    const shapes = Object.keys(IMAGE_SHAPES).join(', ');
    throw new TypeError(
      `An image takes a shape (${shapes}) and a format such as rgba8unorm or r32float, not ${describeValue(type.shape)} and ${describeValue(type.format)}.`,
    );
  }
  const rank = rankOf(type.shape);
  const isSide = (side: unknown): boolean =>
    Number.isInteger(side) && Number(side) >= 1 && Number(side) <= LONGEST_SIDE;
  const sides: number[] = Array.isArray(size) ? [...size] : [];
  if (sides.length !== rank || !sides.every(isSide)) {
    const given = Array.isArray(size)
      ? `[${sides.map(describeValue).join(', ')}]`
      : describeValue(size);
    throw new RangeError(
      `The size of a ${type.shape} image is a list of ${rank} whole numbers from 1 to ${LONGEST_SIDE}, not ${given}.`,
    );
  }
  const { scalar, bytes } = pixelLayout(type.format)!;
  const length = sides.reduce((count, side) => count * side, bytes / SCALAR_BYTES[scalar]);
  if (typeof data === 'number') throw new TypeError(`An image's data is an array, not ${data}.`);
  const buffer = device.buffer({ dataType: { kind: 'scalar', scalar } }, data ?? length);
  if (buffer.length !== length) {
    buffer.dispose();
    throw new RangeError(
      `A ${sides.join(' by ')} image of ${type.format} holds ${length} numbers, not ${buffer.length}.`,
    );
  }
  const description = { ...type, size: Object.freeze(sides) };
  descriptions.set(buffer, description);
  return Object.assign(buffer, description);
}

/** Kernels trust an image's size, so it is kept where assignments to the image cannot reach. */
const descriptions = new WeakMap<PortableBuffer, ImageType & { size: readonly number[] }>();

export function imageBinder(
  device: PortableDevice,
  subject: string,
  wanted: NonNullable<Parameter['image']>,
  slots: readonly Slot[],
  index: number,
): Binder {
  const own = slots.flatMap((slot, at) =>
    'param' in slot && slot.param === index ? [{ slot, at }] : [],
  );
  const describe = ({ shape, format }: ImageType): string => `a ${shape} image of ${format}`;
  return (argument, values) => {
    const image = argument instanceof PortableBuffer ? descriptions.get(argument) : undefined;
    if (image?.shape !== wanted.shape || image.format !== wanted.format) {
      const given = image ? describe(image) : describeValue(argument);
      throw new TypeError(
        `${subject} must be ${describe(wanted)} from device.image(), not ${given}.`,
      );
    }
    const buffer = usableBuffer(device, argument, subject);
    for (const { slot, at } of own) {
      if (slot.kind === 'value') values.words[2 * at] = image.size[slot.byteOffset / 4]!;
      if (slot.kind !== 'memory') continue;
      values.memories[at] = buffer.storage.memory;
      values.byteLengths[at] = buffer.byteLength;
    }
    return buffer;
  };
}
