/** Reading and writing images, which are plain buffers to every target. */
import type { Sampler } from '../../dsl/builtins/images.ts';
import { isFloat, isInteger } from '../../dsl/conversion.ts';
import { convert } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import type { Argument, Builtin, ImageArgument, LowerContext } from './builtin.ts';
import { asImage, asOperand, choice, describeOperand, misuse, operand } from './define.ts';
import { optionsOf, parameters, type Lower } from './define.ts';
import { and, saturate } from './formulas.ts';
import { colorOf, colorScalar, storeColor } from './pixels.ts';
import { clampIndex, isInside, sample } from './sampling.ts';

const ADDRESSING = ['none', 'clampToEdge', 'clamp', 'repeat', 'mirroredRepeat'] as const;

function samplerOf(given: Argument | undefined, context: LowerContext): Required<Sampler> {
  const options = optionsOf(given, ['filter', 'addressing', 'normalized'], context);
  const addressing = choice('addressing mode', options.get('addressing'), ADDRESSING, context);
  return {
    filter: choice('filter', options.get('filter'), ['nearest', 'linear'], context) ?? 'nearest',
    addressing: addressing ?? (given ? 'clampToEdge' : 'none'),
    normalized:
      choice('value of normalized', options.get('normalized'), [true, false], context) ?? false,
  };
}

/** As `i32` or `f32`. OpenCL's fourth component, which it ignores, may follow three. */
function coordinatesOf(
  image: ImageArgument,
  given: Argument | undefined,
  context: LowerContext,
): Expression[] {
  const { scalar, components } = asOperand(given);
  const rank = image.size.length;
  if (scalar === 'boolean' || (components.length === 4 ? 3 : components.length) !== rank) {
    const message = `A ${image.shape} image has no place of type ${describeOperand(asOperand(given))}.`;
    const suffix = rank === 1 ? '' : `x${rank}`;
    misuse('type', context, message, `Pass an i32${suffix}, or with a sampler an f32${suffix}.`);
  }
  return components
    .slice(0, rank)
    .map((each) =>
      context.builder.share('at', isFloat(scalar) ? convert('f32', each) : saturate('i32', each)),
    );
}

function requireInside(
  image: ImageArgument,
  conditions: readonly Expression[],
  { builder, span }: LowerContext,
): void {
  const condition = conditions.reduce((all, next) => and(all, next));
  const message = `The coordinates are outside the image ${image.memory.name}.`;
  builder.emit({ kind: 'assert', condition, message, span });
}

const readImage: Lower = (args, context) => {
  const image = asImage(args[0]);
  const coordinates = coordinatesOf(image, args[1], context);
  const sampler = samplerOf(args[2], context);
  const scalar = colorScalar(image.pixel);
  const fractional = isFloat(coordinates[0]!.type.scalar);
  if (fractional && !args[2]) {
    const fix = "Pass integers, or a sampler such as { filter: 'linear' }.";
    misuse('type', context, 'Float coordinates need a sampler.', fix);
  }
  if (!fractional && (sampler.normalized || sampler.filter === 'linear')) {
    const message = 'A linear or normalised sampler needs float coordinates.';
    misuse('type', context, message, 'Pass floats. The centre of pixel x is at x + 0.5.');
  }
  if (sampler.filter === 'linear' && scalar !== 'f32') {
    const message = `An image of ${image.format} holds integers, which cannot be filtered.`;
    misuse(
      'option',
      context,
      message,
      "Use the filter 'nearest', or a unorm, snorm or float format.",
    );
  }
  const channels = sample(context.builder, image, sampler, coordinates, (conditions) =>
    requireInside(image, conditions, context),
  );
  return [operand(scalar, colorOf(image.pixel, channels))];
};

const writeImage: Lower = (args, context) => {
  const { builder } = context;
  const image = asImage(args[0]);
  const place = coordinatesOf(image, args[1], context);
  const color = asOperand(args[2]);
  const scalar = colorScalar(image.pixel);
  if (isFloat(place[0]!.type.scalar))
    misuse(
      'type',
      context,
      'writeImage needs integer coordinates.',
      'Convert them, as in i32x2(p).',
    );
  if (color.components.length !== 4 || (scalar !== 'f32' && !isInteger(color.scalar))) {
    const message = `An image of ${image.format} cannot store a ${describeOperand(color)}.`;
    misuse('type', context, message, `Pass the colour as a ${scalar}x4.`);
  }
  const values = color.components.map((each) =>
    builder.share('color', scalar === 'f32' ? convert('f32', each) : saturate(scalar, each)),
  );
  const conditions = place.map((index, axis) => isInside(index, image.size[axis]!));
  requireInside(image, conditions, context);
  storeColor(
    builder,
    image,
    place.map((index, axis) => clampIndex(index, image.size[axis]!)),
    values,
  );
  return [];
};

const PLACE = parameters({ image: 'image', coordinates: 'operand' });

export const IMAGES: readonly Builtin[] = [
  {
    name: 'readImage',
    params: [...PLACE, { name: 'sampler', role: 'static', optional: true }],
    types: [],
    effects: true,
    lower: readImage,
  },
  {
    name: 'writeImage',
    params: [...PLACE, { name: 'color', role: 'operand' }],
    types: [],
    effects: true,
    lower: writeImage,
  },
];
