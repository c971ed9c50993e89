/** Addressing and filtering, by section 8.2 of the OpenCL 1.2 specification. */
import { isFloat } from '../../dsl/conversion.ts';
import type { Sampler } from '../../dsl/builtins/images.ts';
import { IMAGE_SHAPES } from '../../dsl/image-format.ts';
import type { Builder } from '../ir/builder.ts';
import { binary, call, compare, convert, select } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import type { ImageArgument } from './builtin.ts';
import { add, and, greatest, least, like, magnitude, mul, sub } from './formulas.ts';
import { loadChannels } from './pixels.ts';

/** One pixel along one axis. `index` is always in the image; `inside` says whether it counts. */
interface Tap {
  readonly index: Expression;
  readonly inside?: Expression;
}

/** One tap, or two and the weight of the second. */
interface AxisTaps {
  readonly taps: readonly Tap[];
  readonly weight?: Expression;
}

export function clampIndex(index: Expression, size: Expression): Expression {
  return least(greatest(index, 0), sub(size, 1));
}

export function isInside(index: Expression, size: Expression): Expression {
  return compare('lt', convert('u32', index), convert('u32', size));
}

function modulo(builder: Builder, index: Expression, period: Expression): Expression {
  const rest = builder.bind('rest', binary('rem', index, period));
  return select(compare('lt', rest, 0), add(rest, period), rest);
}

/** Repeating normalised coordinates are brought into [0, 1] first, so their taps are at most one outside. */
function toPixels(
  sampler: Required<Sampler>,
  coordinate: Expression,
  size: Expression,
): Expression {
  if (!sampler.normalized) return coordinate;
  let unit = coordinate;
  if (sampler.addressing === 'repeat') unit = sub(unit, call('floor', [unit]));
  if (sampler.addressing === 'mirroredRepeat')
    unit = magnitude(sub(unit, mul(call('rint', [mul(unit, 0.5)]), 2)));
  return mul(unit, convert('f32', size));
}

function address(
  builder: Builder,
  sampler: Required<Sampler>,
  index: Expression,
  size: Expression,
): Tap {
  const { addressing, normalized } = sampler;
  const at = (value: Expression): Expression => builder.bind('index', value);
  if (addressing === 'repeat' && !normalized) return { index: at(modulo(builder, index, size)) };
  if (addressing === 'repeat') {
    const within = select(compare('lt', index, size), index, like(index, 0));
    return { index: at(select(compare('lt', index, 0), sub(size, 1), within)) };
  }
  if (addressing === 'mirroredRepeat' && !normalized) {
    const period = at(mul(size, 2));
    const forward = at(modulo(builder, index, period));
    return { index: at(least(forward, sub(sub(period, 1), forward))) };
  }
  const inside = addressing === 'clamp' ? builder.bind('inside', isInside(index, size)) : undefined;
  return { index: at(clampIndex(index, size)), inside };
}

function tapsAlong(
  builder: Builder,
  sampler: Required<Sampler>,
  pixels: Expression,
  size: Expression,
): AxisTaps {
  const tap = (index: Expression): Tap =>
    address(builder, sampler, builder.share('index', index), size);
  if (!isFloat(pixels.type.scalar)) return { taps: [tap(pixels)] };
  if (sampler.filter === 'nearest') return { taps: [tap(convert('i32', call('floor', [pixels])))] };
  // A pixel's colour lies at its centre.
  const centred = builder.bind('centred', sub(pixels, 0.5));
  const whole = builder.bind('whole', call('floor', [centred]));
  const weight = builder.bind('weight', sub(centred, whole));
  // The limit keeps the second index from wrapping.
  const first = builder.bind('index', least(convert('i32', whole), 2 ** 31 - 2));
  return { taps: [tap(first), tap(add(first, 1))], weight };
}

/**
 * The stored channels at `coordinates`. Where the sampler defines nothing outside the image,
 * `requireInside` gets the condition that the caller must check.
 */
export function sample(
  builder: Builder,
  image: ImageArgument,
  sampler: Required<Sampler>,
  coordinates: readonly Expression[],
  requireInside: (conditions: readonly Expression[]) => void,
): Expression[] {
  const conditions: Expression[] = [];
  const axes = image.size.map((size, axis): AxisTaps => {
    const isLayer = axis === IMAGE_SHAPES[image.shape].axes;
    const given = coordinates[axis]!;
    const fractional = isFloat(given.type.scalar);
    if (isLayer) {
      const layer = builder.share(
        'layer',
        fractional ? convert('i32', call('rint', [given])) : given,
      );
      conditions.push(isInside(layer, size));
      return { taps: [{ index: builder.bind('layer', clampIndex(layer, size)) }] };
    }
    const pixels = builder.share('position', toPixels(sampler, given, size));
    conditions.push(
      fractional
        ? and(compare('ge', pixels, 0), compare('le', pixels, convert('f32', size)))
        : isInside(pixels, size),
    );
    return tapsAlong(builder, sampler, pixels, size);
  });
  if (sampler.addressing === 'none') requireInside(conditions);

  const blend = (chosen: readonly Tap[]): Expression[] => {
    const next = axes[chosen.length];
    if (!next) return fetch(builder, image, chosen);
    const [near, far] = next.taps.map((tap) => blend([...chosen, tap]));
    const { weight } = next;
    if (!weight) return near!;
    return near!.map((value, channel) =>
      builder.bind(
        'blend',
        add(mul(value, sub(like(weight, 1), weight)), mul(far![channel]!, weight)),
      ),
    );
  };
  return blend([]);
}

/** The border is 0 in every stored channel. */
function fetch(builder: Builder, image: ImageArgument, taps: readonly Tap[]): Expression[] {
  const channels = loadChannels(
    builder,
    image,
    taps.map((tap) => tap.index),
  );
  const tests = taps.flatMap((tap) => tap.inside ?? []);
  if (tests.length === 0) return channels;
  const inside = builder.share(
    'inside',
    tests.reduce((all, next) => and(all, next)),
  );
  return channels.map((value) => select(inside, value, like(value, 0)));
}
