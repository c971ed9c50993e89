/** Stockham's FFT, which needs no bit reversal: passes of radix 4, after one of radix 2 if need be. */
import type { DeviceBuffer, DeviceEvent, Queue } from 'tscompute/driver';
import { cospi, f32x2, f64x2, globalId, sinpi } from 'tscompute/dsl';
import type { f32, f64, Global, i32 } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { Steps, type Stage } from './steps.ts';

/** How a buffer is divided into transforms. */
interface FftOptions {
  /** Each `size` consecutive elements are one transform. By default all of them are. */
  readonly size?: number;
}

type Complex = number & { readonly x: number; readonly y: number };

interface Pass<F> {
  /** How far apart the inputs of a butterfly are. */
  readonly apart: i32;
  /** The size of the transforms that earlier passes have made. */
  readonly done: i32;
  /** -1 for the forward transform, and 1 for the inverse. */
  readonly sign: F;
  /** The angle from one twiddle factor to the next, in half turns. */
  readonly angle: F;
  readonly scale: F;
}

type Butterflies<C, F> = (out: Global<C>, xs: Global<C>, pass: Pass<F>) => void;

/** @kernel @unchecked */
function butterflies<C extends Complex, F extends number>(
  complex: (...parts: number[]) => C,
): Record<'radix2' | 'radix4', Butterflies<C, F>> {
  const times = (a: C, b: C): C => complex(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);

  const radix2: Butterflies<C, F> = (out, xs, { apart, scale }) => {
    const i = globalId.x;
    const from = 2 * i - (i & (apart - 1));
    const a = xs[from]!;
    const b = xs[from + apart]!;
    out[2 * i] = complex((a + b) * scale);
    out[2 * i + 1] = complex((a - b) * scale);
  };

  const radix4: Butterflies<C, F> = (out, xs, { apart, done, sign, angle, scale }) => {
    const i = globalId.x;
    const from = 4 * i - 3 * (i & (apart - 1));
    const within = i & (done - 1);
    const once = complex(cospi(within * angle), sinpi(within * angle));
    const twice = times(once, once);
    const a = xs[from]!;
    const b = times(xs[from + apart]!, once);
    const c = times(xs[from + 2 * apart]!, twice);
    const d = times(xs[from + 3 * apart]!, times(once, twice));
    const turned = complex(sign * (d.y - b.y), sign * (b.x - d.x));
    const to = 4 * i - 3 * within;
    out[to] = complex((a + c + (b + d)) * scale);
    out[to + done] = complex((a - c + turned) * scale);
    out[to + 2 * done] = complex((a + c - (b + d)) * scale);
    out[to + 3 * done] = complex((a - c - turned) * scale);
  };

  return { radix2, radix4 };
}

const STAGES: Readonly<Record<string, Record<'radix2' | 'radix4', Stage>>> = {
  f32x2: butterflies<f32x2, f32>(f32x2),
  f64x2: butterflies<f64x2, f64>(f64x2),
};

function transform<C>(
  name: 'fft' | 'inverseFft',
  queue: Queue,
  out: DeviceBuffer<C>,
  xs: DeviceBuffer<C>,
  options: FftOptions,
): DeviceEvent {
  const given = new Arguments(name, queue, { out, xs });
  const stages = given.pick('xs', STAGES);
  const { length } = xs;
  const { size = Math.max(length, 1) } = options;
  const bits = Math.round(Math.log2(size));
  given.require(bits >= 0 && size === 1 << bits, `the size must be a power of two, not ${size}.`);
  given.require(length % size === 0, `the size ${size} must divide the length of xs, ${length}.`);
  given.holds('out', xs.type);
  given.atLeast('out', length);

  using steps = new Steps(queue);
  const result = out.subarray(0, length);
  if (size === 1 || length === 0) {
    steps.copy(steps.apartFrom(result, xs), result);
    return steps.end();
  }
  // Passes go to and fro, and the last must end in the result.
  let passes = Math.ceil(bits / 2);
  const spare = steps.temporary(xs.type, length);
  let from = xs;
  if (passes % 2 === 1 && xs.overlaps(result)) steps.copy(xs, (from = spare));
  const sign = name === 'fft' ? -1 : 1;
  for (let done = 1; passes > 0; passes--) {
    const radix = done === 1 && bits % 2 === 1 ? 2 : 4;
    const scale = name === 'fft' ? 1 : 1 / radix;
    const pass = { apart: size / radix, done, sign, angle: sign / (2 * done), scale };
    const to = passes % 2 === 1 ? result : spare;
    steps.launch(stages[`radix${radix}`], [length / radix])(to, from, pass);
    from = to;
    done *= radix;
  }
  return steps.end();
}

/** The discrete Fourier transform of complex numbers, unscaled. Its size is a power of two. */
export function fft<C extends f32x2 | f64x2>(
  queue: Queue,
  out: DeviceBuffer<C>,
  xs: DeviceBuffer<C>,
  options: FftOptions = {},
): DeviceEvent {
  return transform('fft', queue, out, xs, options);
}

/** The inverse of `fft`, which includes dividing by the size. */
export function inverseFft<C extends f32x2 | f64x2>(
  queue: Queue,
  out: DeviceBuffer<C>,
  xs: DeviceBuffer<C>,
  options: FftOptions = {},
): DeviceEvent {
  return transform('inverseFft', queue, out, xs, options);
}
