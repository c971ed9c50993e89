/** How an image's pixels lie in its buffer: row after row, then slice after slice, with no padding. */

/** The axes that can be filtered, and whether a layer follows them. */
export const IMAGE_SHAPES = {
  '1d': { axes: 1, layered: false },
  '2d': { axes: 2, layered: false },
  '3d': { axes: 3, layered: false },
  '1d-array': { axes: 1, layered: true },
  '2d-array': { axes: 2, layered: true },
} as const;

export type ImageShape = keyof typeof IMAGE_SHAPES;

/** For each stored channel, in order, the components of a colour that it gives. */
const ORDERS = {
  r: ['r'],
  a: ['a'],
  rg: ['r', 'g'],
  ra: ['r', 'a'],
  rgba: ['r', 'g', 'b', 'a'],
  bgra: ['b', 'g', 'r', 'a'],
  argb: ['a', 'r', 'g', 'b'],
  intensity: ['rgba'],
  luminance: ['rgb'],
} as const;

export const CHANNEL_TYPES = {
  '8unorm': 'u8',
  '8snorm': 'i8',
  '8uint': 'u8',
  '8sint': 'i8',
  '16unorm': 'u16',
  '16snorm': 'i16',
  '16uint': 'u16',
  '16sint': 'i16',
  '16float': 'f16',
  '32uint': 'u32',
  '32sint': 'i32',
  '32float': 'f32',
} as const;

/** One integer for each pixel, and the bits of its blue, green and red, from the lowest up. */
export const PACKED_FORMATS = {
  rgb565unorm: ['u16', 5, 6, 5],
  rgb555unorm: ['u16', 5, 5, 5],
  rgb101010unorm: ['u32', 10, 10, 10],
} as const;

/** A channel order followed by a channel type, as in `'rgba8unorm'` or `'r32float'`. */
export type ImageFormat =
  `${keyof typeof ORDERS}${keyof typeof CHANNEL_TYPES}` | keyof typeof PACKED_FORMATS;

export interface ImageType {
  readonly shape: ImageShape;
  readonly format: ImageFormat;
}

export interface Channel {
  /** Letters of `rgba`. A write takes the first. */
  readonly components: string;
  readonly bitOffset: number;
  readonly bits: number;
}

export interface PixelLayout {
  readonly encoding: 'unorm' | 'snorm' | 'uint' | 'sint' | 'float';
  readonly channels: readonly Channel[];
  readonly bytes: number;
  /** The image's elements as the host sees them: channels, or whole packed pixels. */
  readonly scalar: (typeof CHANNEL_TYPES)[keyof typeof CHANNEL_TYPES];
}

function entryOf<T>(table: Readonly<Record<string, T>>, key = ''): T | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}

/** Gives nothing for a name that is no `ImageFormat`. */
export function pixelLayout(format: string): PixelLayout | undefined {
  const packed = entryOf(PACKED_FORMATS, format);
  if (packed) {
    const [scalar, blue, green, red] = packed;
    const channels = [
      { components: 'b', bitOffset: 0, bits: blue },
      { components: 'g', bitOffset: blue, bits: green },
      { components: 'r', bitOffset: blue + green, bits: red },
    ];
    return { encoding: 'unorm', channels, bytes: scalar === 'u16' ? 2 : 4, scalar };
  }
  const [, name, width, kind] = /^(\D+)(\d+)(\D+)$/.exec(format) ?? [];
  const order = entryOf<readonly string[]>(ORDERS, name);
  const scalar = entryOf(CHANNEL_TYPES, `${width}${kind}`);
  if (!order || !scalar) return undefined;
  const bits = Number(width);
  return {
    // Every channel type ends in an encoding.
    encoding: kind as PixelLayout['encoding'],
    channels: order.map((components, place) => ({ components, bitOffset: place * bits, bits })),
    bytes: (order.length * bits) / 8,
    scalar,
  };
}

/** The number of sizes of an image, and of components in its coordinates. */
export function rankOf(shape: ImageShape): number {
  const { axes, layered } = IMAGE_SHAPES[shape];
  return axes + Number(layered);
}
