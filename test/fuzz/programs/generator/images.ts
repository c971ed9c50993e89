/** A program may read the image `picture`, and each work-item may write one pixel of `canvas`. */
import type { ImageFormat, Sampler } from 'tscompute/dsl';
import { parseFormat, SAMPLERS, type HostImage } from '../../../builtins/image-definitions.ts';
import type { Random } from '../../random.ts';
import type { Choices, Context, Scope } from './context.ts';
import { affine, orSloppy, ownIndex } from './memory.ts';
import type { Form, Type } from './tree.ts';

export const SHAPES = {
  '1d': { name: 'Image1D', sides: ['width'] },
  '2d': { name: 'Image2D', sides: ['width', 'height'] },
  '3d': { name: 'Image3D', sides: ['width', 'height', 'depth'] },
  '1d-array': { name: 'Image1DArray', sides: ['width', 'layers'] },
  '2d-array': { name: 'Image2DArray', sides: ['width', 'height', 'layers'] },
};

const ORDERS = 'r a rg ra rgba bgra argb intensity luminance'.split(' ');
const CHANNELS = `8unorm 16unorm 8snorm 16snorm 16float 32float
8uint 16uint 32uint 8sint 16sint 32sint`.split(/\s/);
const PACKED = ['rgb565unorm', 'rgb555unorm', 'rgb101010unorm'];

export function anyImage(random: Random): Choices['image'] {
  const format = random.chance(0.1)
    ? random.pick(PACKED)
    : random.pick(ORDERS) + random.pick(CHANNELS);
  const shape = random.pick(Object.keys(SHAPES)) as HostImage['shape'];
  return { shape, format: format as ImageFormat };
}

function coordinates(scalar: string, parts: readonly string[]): string {
  return `${scalar}${parts.length > 1 ? `x${parts.length}` : ''}(${parts.join(', ')})`;
}

function colorType({ choices }: Context): 'i' | 'u' | 'f' {
  return ({ sint: 'i', uint: 'u' } as const)[parseFormat(choices.image.format).encoding] ?? 'f';
}

function channel(cx: Context, scope: Scope, filter: Sampler['filter']): string {
  const { random } = cx;
  const { sides } = SHAPES[cx.choices.image.shape];
  const sampler = random.pick(SAMPLERS.filter((each) => each.filter === filter));
  const inside = (side: string): string =>
    `clamp(${affine(cx, scope)}, 0, picture.${side} - ${orSloppy(cx, '1', '0')})`;
  // Sixteenths are exact, and often fall on the edge of a pixel.
  const step = sampler.normalized ? 0.0625 : 0.25;
  const floats = (): string[] => sides.map(() => `f32(${affine(cx, scope)} - 6) * ${step}`);
  const integers = (): string[] => sides.map(() => `${affine(cx, scope)} - 3`);
  const isNearest = filter === 'nearest';
  const place = random.weighted([
    [isNearest && 1, () => coordinates('i32', sides.map(inside))],
    [
      isNearest && 1,
      () => `${coordinates('i32', integers())}, { addressing: '${sampler.addressing}' }`,
    ],
    [2, () => `${coordinates('f32', floats())}, ${JSON.stringify(sampler)}`],
  ]);
  return `readImage(picture, ${place}).${random.pick([...'xxyzw'])}`;
}

/** A channel that is neither scaled nor blended. */
export function exactPixel(cx: Context, scope: Scope, type: Type): string | undefined {
  if (type !== colorType(cx) || cx.choices.image.format.endsWith('norm')) return undefined;
  return channel(cx, scope, 'nearest');
}

export function imageAction(cx: Context, scope: Scope): Form {
  const { random, choices } = cx;
  const type = colorType(cx);
  if (type === 'f' && !cx.plain && random.chance(0.5)) {
    const read = channel(cx, scope, random.pick(['nearest', 'linear']));
    const target = `nearF[${ownIndex(cx, 'nearF')}]`;
    const largest = choices.image.format.endsWith('16float') ? 65504 : 1;
    return [
      `${target} = ${read}`,
      `${target} = ref.near(${read}, { absolute: ${4e-7 * largest} })`,
    ];
  }
  const { length } = SHAPES[choices.image.shape].sides;
  const place = length === 1 ? ['id'] : ['x', 'row', '#i & 1'].slice(0, length);
  place[0] = orSloppy(cx, place[0]!, `${place[0]} + (#b ? canvas.width : 0)`);
  const color =
    type === 'f' ? 'f32x4(#f, f32(#i) / 16, 0.5, #F)' : `${type}32x4(#${type}, x, 300, #i)`;
  return `writeImage(canvas, ${coordinates('i32', place)}, ${color})`;
}
