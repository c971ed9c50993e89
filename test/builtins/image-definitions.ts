/** Images by the formulas of the OpenCL 1.2 specification, sections 8.2 to 8.4, and data to try. */
import type { ImageFormat, Sampler } from 'tscompute/dsl';
import { seeded } from '../support/case.ts';
import { rint } from './float-definitions.ts';
import { halfValue, roundFloat } from './rounding.ts';

export interface HostImage {
  shape: '1d' | '2d' | '3d' | '1d-array' | '2d-array';
  format: ImageFormat;
  size: number[];
  /** As the host sees them: one number for each channel, or for each packed pixel. */
  values: number[];
}

const PACKED: Record<string, number[]> = { 565: [5, 6, 5], 555: [5, 5, 5], 101010: [10, 10, 10] };

export function parseFormat(format: string) {
  const [, order, bits, encoding] = /^([a-z]+)(\d+)([a-z]+)$/.exec(format)!;
  const packed = PACKED[bits!];
  const single = packed || order === 'intensity' || order === 'luminance';
  const signed = encoding![0] === 's';
  const width = packed ? (bits === '101010' ? 32 : 16) : Number(bits);
  const max = 2 ** (width - Number(signed)) - 1;
  const min = signed ? -max - 1 : 0;
  const scalar = `${encoding === 'float' ? 'f' : signed ? 'i' : 'u'}${width}`;
  return {
    order: order!,
    encoding: encoding!,
    packed,
    count: single ? 1 : order!.length,
    width,
    min,
    max,
    scalar,
  };
}

/** Outside the image, the border colour. */
function pixelAt({ format, size, values }: HostImage, place: number[]): number[] {
  const { order, encoding, packed, count, max } = parseFormat(format);
  if (place.some((index, axis) => index < 0 || index >= size[axis]!))
    return [0, 0, 0, ['r', 'rg', 'rgb', 'luminance'].includes(order) ? 1 : 0];
  const [x, y = 0, z = 0] = place;
  const first = ((z * (size[1] ?? 1) + y) * size[0]! + x!) * count;
  const stored = values.slice(first, first + count);
  if (packed) {
    const [red, green, blue] = packed as [number, number, number];
    const field = (shift: number, bits: number) =>
      ((stored[0]! >>> shift) % 2 ** bits) / (2 ** bits - 1);
    return [field(green + blue, red), field(blue, green), field(0, blue), 1];
  }
  const channels = stored.map((c) => (encoding.endsWith('norm') ? Math.max(-1, c / max) : c));
  const only = channels[0]!;
  if (order === 'intensity') return [only, only, only, only];
  if (order === 'luminance') return [only, only, only, 1];
  return [...'rgba'].map((letter) => channels[order.indexOf(letter)] ?? Number(letter === 'a'));
}

const clamp = (x: number, min: number, max: number) => Math.min(Math.max(x, min), max);

/** The pixels along one axis that count, with their weights. */
function taps(s: number, size: number, sampler: Sampler): [index: number, weight: number][] {
  const { addressing = 'clampToEdge', filter, normalized } = sampler;
  let u = normalized ? s * size : s;
  if (addressing === 'repeat') u -= size * Math.floor(u / size);
  if (addressing === 'mirroredRepeat' && normalized) u = Math.abs(s - 2 * rint(0.5 * s)) * size;
  const address = (i: number): number => {
    if (addressing === 'clamp') return clamp(i, -1, size);
    if (addressing === 'repeat') return (i + size) % size;
    if (addressing !== 'mirroredRepeat' || normalized) return clamp(i, 0, size - 1);
    // OpenCL leaves this undefined. Here it reflects at each edge.
    return i < 0 ? address(-1 - i) : i >= size ? address(2 * size - 1 - i) : i;
  };
  if (filter !== 'linear') return [[address(Math.floor(u)), 1]];
  const i = Math.floor(u - 0.5);
  const a = u - 0.5 - i;
  return [
    [address(i), 1 - a],
    [address(i + 1), a],
  ];
}

export function sampleImage(
  image: HostImage,
  coordinates: number[],
  sampler: Sampler = {},
): number[] {
  const layerAxis = image.shape.endsWith('array') ? image.size.length - 1 : -1;
  let terms = [{ place: [] as number[], weight: 1 }];
  image.size.forEach((size, axis) => {
    const s = coordinates[axis]!;
    const along =
      axis === layerAxis ? [[clamp(rint(s), 0, size - 1), 1] as const] : taps(s, size, sampler);
    terms = terms.flatMap(({ place, weight }) =>
      along.map(([index, share]) => ({ place: [...place, index], weight: weight * share })),
    );
  });
  return [0, 1, 2, 3].map((channel) =>
    terms
      .map(({ place, weight }) => weight * pixelAt(image, place)[channel]!)
      .reduce((sum, term) => sum + term),
  );
}

/** What writing `color` stores for one pixel. */
export function storedPixel(format: ImageFormat, color: number[]): number[] {
  const { order, encoding, packed, count, width, min, max } = parseFormat(format);
  const scaled = (x: number, top: number, bottom = 0) =>
    clamp(rint(Math.fround(x * top)) || 0, bottom, top);
  if (packed)
    return [
      packed.reduce((word, bits, at) => word * 2 ** bits + scaled(color[at]!, 2 ** bits - 1), 0),
    ];
  const letters = count === order.length ? [...order] : ['r'];
  return letters.map((letter) => {
    const x = color['rgba'.indexOf(letter)]!;
    if (encoding === 'float') return width === 16 ? roundFloat('f16', x, 'nearest') : x;
    return encoding.endsWith('norm') ? scaled(x, max, min) : clamp(x, min, max);
  });
}

/** Starts with the ends of the range, and goes on at random. */
export function sampleData(
  shape: HostImage['shape'],
  format: ImageFormat,
  size: number[],
): HostImage {
  const { encoding, count, width, min, max } = parseFormat(format);
  const random = seeded(format.length + size.length);
  const length = size.reduce((product, side) => product * side, count);
  const values = Array.from({ length }, (_, at) => {
    if (encoding === 'float')
      return width === 16 ? halfValue(random() * 0x7c00) : Math.fround(random());
    return [max, min, min + 1, 0][at] ?? min + Math.floor(random() * (max - min));
  });
  return { shape, format, size, values };
}

/** Multiples of 1/16, which are exact in `f32` and often fall on the edge of a pixel. */
export function samplePlaces(count: number, scale: number): number[][] {
  const random = seeded(5);
  const coordinate = () => Math.round((random() * 4 - 1.5) * scale * 16) / 16;
  return Array.from({ length: count }, () => [coordinate(), coordinate(), coordinate(), 0]);
}

/** Colours to write, some beyond what a format holds. */
export function sampleColors(format: ImageFormat, count: number): number[][] {
  const { encoding } = parseFormat(format);
  const random = seeded(9);
  const channel = () => {
    if (!encoding.endsWith('int')) return Math.fround(random() * 2.4 - 1.2);
    const word = random() * 2 ** 32;
    return encoding === 'uint' ? word >>> (random() * 32) : word >> (random() * 32);
  };
  const first = encoding.endsWith('int') ? [0, 1, 127, 256] : [0.5, 1, NaN, -1];
  return Array.from({ length: count }, (_, at) => (at ? first.map(channel) : first));
}

export const SAMPLERS: Sampler[] = [
  { filter: 'nearest', addressing: 'clampToEdge', normalized: true },
  { filter: 'nearest', addressing: 'clampToEdge', normalized: false },
  { filter: 'nearest', addressing: 'clamp', normalized: true },
  { filter: 'nearest', addressing: 'clamp', normalized: false },
  { filter: 'nearest', addressing: 'repeat', normalized: true },
  { filter: 'nearest', addressing: 'repeat', normalized: false },
  { filter: 'nearest', addressing: 'mirroredRepeat', normalized: true },
  { filter: 'nearest', addressing: 'mirroredRepeat', normalized: false },
  { filter: 'linear', addressing: 'clampToEdge', normalized: true },
  { filter: 'linear', addressing: 'clampToEdge', normalized: false },
  { filter: 'linear', addressing: 'clamp', normalized: true },
  { filter: 'linear', addressing: 'clamp', normalized: false },
  { filter: 'linear', addressing: 'repeat', normalized: true },
  { filter: 'linear', addressing: 'repeat', normalized: false },
  { filter: 'linear', addressing: 'mirroredRepeat', normalized: true },
  { filter: 'linear', addressing: 'mirroredRepeat', normalized: false },
];
