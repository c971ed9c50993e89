/** An image's pixels to and from colours, by section 8.3 of the OpenCL 1.2 specification. */
import type { Parameter } from '../../dsl/format.ts';
import { pixelLayout, rankOf } from '../../dsl/image-format.ts';
import type { Channel, ImageType, PixelLayout } from '../../dsl/image-format.ts';
import { addressOf } from '../ir/address.ts';
import type { Builder } from '../ir/builder.ts';
import { bitcast, call, constant, convert, input, load } from '../ir/expressions.ts';
import type { Address, Expression, Memory } from '../ir/nodes.ts';
import { valueType } from '../ir/types.ts';
import type { ImageArgument } from './builtin.ts';
import { floatToHalf, halfToFloat } from './conversions.ts';
import { add, and, bound, greatest, least, like, mul, or, shl, shr } from './formulas.ts';

/** Kernels move a pixel in as few words as they can, whatever its channels are. */
function wordBytes(pixel: PixelLayout): number {
  return Math.min(pixel.bytes, 4);
}

/** Describes the kernel's parameter number `param`, for the driver and for the built-ins. */
export function imageParameter(
  name: string,
  param: number,
  image: ImageType,
): [Parameter, ImageArgument] {
  const pixel = pixelLayout(image.format)!;
  const bytes = wordBytes(pixel);
  const word = bytes === 1 ? 'u8' : bytes === 2 ? 'u16' : 'i32';
  const element = { kind: 'scalar', scalar: pixel.scalar === 'f32' ? 'f32' : word } as const;
  const slot = { kind: 'memory', param } as const;
  const memory: Memory = { kind: 'passed', space: 'global', name, element, slot };
  const size = Array.from({ length: rankOf(image.shape) }, (_, axis) =>
    input(`${name}_size_${'xyz'[axis]}`, {
      kind: 'value',
      param,
      byteOffset: 4 * axis,
      scalar: 'i32',
    }),
  );
  return [
    { name, kind: 'global', type: element, image },
    { kind: 'image', ...image, pixel, memory, size },
  ];
}

export function colorScalar({ encoding }: PixelLayout): 'f32' | 'i32' | 'u32' {
  return encoding === 'uint' ? 'u32' : encoding === 'sint' ? 'i32' : 'f32';
}

/** `place` must be inside the image, since the addresses are not checked. */
function wordsAt(builder: Builder, image: ImageArgument, place: readonly Expression[]): Address[] {
  const count = image.pixel.bytes / wordBytes(image.pixel);
  const index = place.reduceRight((outer, each, axis) => add(mul(outer, image.size[axis]!), each));
  const first = builder.share('pixel', count === 1 ? index : mul(index, count));
  return Array.from({ length: count }, (_, word) =>
    addressOf(image.memory, word ? add(first, word) : first),
  );
}

function isSignedEncoding({ encoding }: PixelLayout): boolean {
  return encoding === 'snorm' || encoding === 'sint';
}

function largest(pixel: PixelLayout, { bits }: Channel): number {
  return 2 ** (bits - Number(isSignedEncoding(pixel))) - 1;
}

function decode(
  builder: Builder,
  pixel: PixelLayout,
  channel: Channel,
  word: Expression,
): Expression {
  const { bits } = channel;
  if (bits === 32) return bitcast(colorScalar(pixel), word);
  const shift = channel.bitOffset % 32;
  const field = isSignedEncoding(pixel)
    ? shr(shl(word, 32 - bits - shift), 32 - bits)
    : and(shr(word, shift), 2 ** bits - 1);
  if (pixel.encoding === 'float') return halfToFloat(field);
  if (colorScalar(pixel) !== 'f32') return convert(colorScalar(pixel), field);
  const value = builder.bind('channel', mul(convert('f32', field), 1 / largest(pixel, channel)));
  return pixel.encoding === 'snorm' ? bound('fmax', value, like(value, -1)) : value;
}

/** The value of each stored channel. */
export function loadChannels(
  builder: Builder,
  image: ImageArgument,
  place: readonly Expression[],
): Expression[] {
  const { pixel } = image;
  const words = wordsAt(builder, image, place).map((address) =>
    builder.bind('word', load(address)),
  );
  return pixel.channels.map((channel) =>
    decode(builder, pixel, channel, words[channel.bitOffset >> 5]!),
  );
}

/** A colour that the format lacks is 0, and a missing alpha is 1. */
export function colorOf(pixel: PixelLayout, channels: readonly Expression[]): Expression[] {
  return [...'rgba'].map(
    (letter) =>
      channels.find((_, place) => pixel.channels[place]!.components.includes(letter)) ??
      constant(valueType(colorScalar(pixel)), letter === 'a' ? 1 : 0),
  );
}

function encode(
  builder: Builder,
  pixel: PixelLayout,
  channel: Channel,
  value: Expression,
): Expression {
  if (channel.bits === 32) return pixel.encoding === 'float' ? value : bitcast('i32', value);
  if (pixel.encoding === 'float') return floatToHalf(builder, value);
  const max = largest(pixel, channel);
  if (pixel.encoding === 'uint') return convert('i32', least(value, max));
  const whole = pixel.encoding === 'sint' ? value : convert('i32', call('rint', [mul(value, max)]));
  if (!isSignedEncoding(pixel)) return least(greatest(whole, 0), max);
  return and(least(greatest(whole, -max - 1), max), 2 ** channel.bits - 1);
}

export function storeColor(
  builder: Builder,
  image: ImageArgument,
  place: readonly Expression[],
  color: readonly Expression[],
): void {
  const { pixel } = image;
  wordsAt(builder, image, place).forEach((address, word) => {
    const fields = pixel.channels
      .filter(({ bitOffset }) => bitOffset >> 5 === word)
      .map((channel) => {
        const field = encode(
          builder,
          pixel,
          channel,
          color['rgba'.indexOf(channel.components[0]!)]!,
        );
        return channel.bitOffset % 32 ? shl(field, channel.bitOffset % 32) : field;
      });
    builder.store(
      address,
      fields.reduce((low, high) => or(low, high)),
    );
  });
}
