/** Every shape, sampler, channel type and channel order of images. */
import { deepStrictEqual, ok } from 'node:assert/strict';
import { f32x4, globalId, i32x2, i32x3, i32x4, readImage, u32x4, writeImage } from 'tscompute/dsl';
import type {
  Global,
  i32,
  Image1D,
  Image1DArray,
  Image2D,
  Image2DArray,
  Image3D,
} from 'tscompute/dsl';
import type { ImageFormat, Sampler } from 'tscompute/dsl';
import {
  parseFormat,
  sampleColors,
  sampleData,
  sampleImage,
} from '../builtins/image-definitions.ts';
import {
  samplePlaces,
  SAMPLERS,
  storedPixel,
  type HostImage,
} from '../builtins/image-definitions.ts';
import { group } from '../builtins/float-cases.ts';
import { buffer, image, launch } from '../support/case.ts';

const COUNT = 70;
const argument = ({ shape, format, size, values }: HostImage) => image(shape, format, size, values);
const zeros = (length: number) => Array<number[]>(length).fill([0, 0, 0, 0]);

function expectNear(what: string, actual: number[], expected: number[]): void {
  const isNear = actual.every((value, at) => Math.abs(value - expected[at]!) <= 4e-7);
  ok(isNear, `${what} is ${actual}, expected ${expected}`);
}

const FINE: Sampler = { filter: 'linear', addressing: 'clamp' };
const TILED: Sampler = { addressing: 'repeat', normalized: true };

/** @kernel @unchecked */
function sampling(
  out: Global<f32x4>,
  places: Global<f32x4>,
  which: i32,
  plane: Image2D<'r8unorm'>,
  line: Image1D<'rg32float'>,
  volume: Image3D<'r32float'>,
  lines: Image1DArray<'a8unorm'>,
  planes: Image2DArray<'r16unorm'>,
) {
  const i = globalId.x;
  const p = places[i]!;
  let color = f32x4(plane.height, volume.depth, lines.layers, planes.layers);
  for (const [position, sampler] of SAMPLERS.entries()) {
    if (position === which) color = readImage(plane, p.xy, sampler);
  }
  const other = which - SAMPLERS.length;
  if (other === 0) color = readImage(line, p.x, TILED);
  if (other === 1) color = readImage(volume, p, FINE);
  if (other === 2) color = readImage(lines, p.xy, FINE);
  if (other === 3) color = readImage(planes, p.xyz, TILED);
  if (which === -1) color = readImage(plane, i32x2(p.xy), { addressing: 'repeat' });
  if (which === -2) color = readImage(planes, i32x3(p.xyz));
  if (which === -3) writeImage(volume, i32x3(p.xyz), f32x4(volume.width, 0, 0, 0));
  if (which === -5) color = readImage(line, p.x, { filter: 'linear', addressing: 'none' });
  out[i] = color;
}

const IMAGES = [
  sampleData('2d', 'r8unorm', [5, 3]),
  sampleData('1d', 'rg32float', [7]),
  sampleData('3d', 'r32float', [5, 3, 4]),
  sampleData('1d-array', 'a8unorm', [6, 2]),
  sampleData('2d-array', 'r16unorm', [3, 4, 5]),
] as const;

function sampled(
  name: string,
  which: number,
  places: number[][],
  options: Parameters<typeof launch>[4],
) {
  const args = [buffer(f32x4, zeros(COUNT)), buffer(f32x4, places), which, ...IMAGES.map(argument)];
  return launch(name, sampling, [places.length], args, { ...options, group });
}

function reads(
  name: string,
  which: number,
  places: number[][],
  source: HostImage,
  sampler?: Sampler,
) {
  const verify = (out: number[][]) =>
    places.forEach((place, at) =>
      expectNear(`At ${place}`, out[at]!, sampleImage(source, place, sampler)),
    );
  return sampled(name, which, places, { verify });
}

const placesFor = (sampler: Sampler) => samplePlaces(COUNT, sampler.normalized ? 1 : 4);
const nameOf = (sampler: Sampler) => Object.values(sampler).join(' ');
const outside = (name: string) => ({ fails: { message: new RegExp(`outside the image ${name}`) } });

const samplingCases = [
  ...SAMPLERS.map((each, which) => reads(nameOf(each), which, placesFor(each), IMAGES[0], each)),
  ...[TILED, FINE, FINE, TILED].map((each, at) =>
    reads(IMAGES[at + 1]!.shape, SAMPLERS.length + at, placesFor(each), IMAGES[at + 1]!, each),
  ),
  reads(
    'integer coordinates',
    -1,
    samplePlaces(COUNT, 9).map((p) => p.map(Math.trunc)),
    IMAGES[0],
    { addressing: 'repeat' },
  ),
  reads(
    'no sampler',
    -2,
    [
      [2, 3, 4, 0],
      [0, 1, 2, 0],
    ],
    IMAGES[4],
  ),
  reads(
    'no addressing',
    -5,
    [
      [0.5, 0, 0, 0],
      [6.25, 0, 0, 0],
    ],
    IMAGES[1],
    { filter: 'linear' },
  ),
  sampled('a read outside', -2, [[3, 0, 0, 0]], outside('planes')),
  sampled('a sample outside', -5, [[7.5, 0, 0, 0]], outside('line')),
  sampled('a write outside', -3, [[0, -1, 1, 0]], {
    ...outside('volume'),
    verify: (...args: number[][]) => deepStrictEqual(args[5], IMAGES[2].values),
  }),
  sampled('a write', -3, [[1, 2, 3, 0]], {
    verify: (...args: number[][]) =>
      deepStrictEqual(args[5], IMAGES[2].values.with(1 + 2 * 5 + 3 * 15, 5)),
  }),
  sampled('sizes', -4, zeros(1), {
    verify: (out: number[][]) => deepStrictEqual(out[0], [3, 4, 2, 5]),
  }),
  ...SAMPLERS.flatMap((each, which) =>
    // Oclgrind and the js device report any access outside the image.
    sampled(
      `wild coordinates, ${nameOf(each)}`,
      which,
      [NaN, Infinity, -Infinity, 3e9, -3e9, -1e-30].map((x) => [x, -x, 0, 0]),
      {
        verify: (out: number[][]) => ok(out.flat().every((value) => !(value < 0 || value > 1))),
      },
    ),
  ),
];

const PIXELS = 21;

/** Puts the pixel's colour in `colors`, and what was there in the pixel. */
function swap<Format extends ImageFormat, Color extends number>(
  picture: Image1D<Format>,
  colors: Global<Color>,
  row: i32,
) {
  if (globalId.y !== row) return;
  const at = row * PIXELS + globalId.x;
  const color = colors[at]!;
  colors[at] = readImage(picture, globalId.x) as number as Color;
  writeImage(picture, globalId.x, color);
}

/** @kernel @unchecked */
function formats(
  floats: Global<f32x4>,
  signed: Global<i32x4>,
  unsigned: Global<u32x4>,
  rgba8unorm: Image1D<'rgba8unorm'>,
  bgra8snorm: Image1D<'bgra8snorm'>,
  argb8uint: Image1D<'argb8uint'>,
  r8sint: Image1D<'r8sint'>,
  rg16unorm: Image1D<'rg16unorm'>,
  a16snorm: Image1D<'a16snorm'>,
  ra16uint: Image1D<'ra16uint'>,
  rgba16sint: Image1D<'rgba16sint'>,
  rgba16float: Image1D<'rgba16float'>,
  rg32uint: Image1D<'rg32uint'>,
  r32sint: Image1D<'r32sint'>,
  rgba32float: Image1D<'rgba32float'>,
  intensity8unorm: Image1D<'intensity8unorm'>,
  luminance16float: Image1D<'luminance16float'>,
  rgb565unorm: Image1D<'rgb565unorm'>,
  rgb555unorm: Image1D<'rgb555unorm'>,
  rgb101010unorm: Image1D<'rgb101010unorm'>,
) {
  swap(rgba8unorm, floats, 0);
  swap(bgra8snorm, floats, 1);
  swap(argb8uint, unsigned, 2);
  swap(r8sint, signed, 3);
  swap(rg16unorm, floats, 4);
  swap(a16snorm, floats, 5);
  swap(ra16uint, unsigned, 6);
  swap(rgba16sint, signed, 7);
  swap(rgba16float, floats, 8);
  swap(rg32uint, unsigned, 9);
  swap(r32sint, signed, 10);
  swap(rgba32float, floats, 11);
  swap(intensity8unorm, floats, 12);
  swap(luminance16float, floats, 13);
  swap(rgb565unorm, floats, 14);
  swap(rgb555unorm, floats, 15);
  swap(rgb101010unorm, floats, 16);
}

const FORMATS = [
  'rgba8unorm',
  'bgra8snorm',
  'argb8uint',
  'r8sint',
  'rg16unorm',
  'a16snorm',
  'ra16uint',
  'rgba16sint',
  'rgba16float',
  'rg32uint',
  'r32sint',
  'rgba32float',
  'intensity8unorm',
  'luminance16float',
  'rgb565unorm',
  'rgb555unorm',
  'rgb101010unorm',
] as const;

const pictures = FORMATS.map((format) => sampleData('1d', format, [PIXELS]));
const colors = FORMATS.map((format) => sampleColors(format, PIXELS));

function verifyFormats(
  floats: number[][],
  signed: number[][],
  unsigned: number[][],
  ...written: number[][]
) {
  pictures.forEach((picture, row) => {
    const { format } = picture;
    const read = { sint: signed, uint: unsigned }[parseFormat(format).encoding] ?? floats;
    for (let x = 0; x < PIXELS; x++) {
      const [actual, expected] = [read[row * PIXELS + x]!, sampleImage(picture, [x])];
      expectNear(`${format} at ${x}`, actual, expected);
      // The ends of a normalised range are exact.
      ok(
        expected.every((value, at) => !Number.isInteger(value) || value === actual[at]),
        format,
      );
    }
    const stored = colors[row]!.flatMap((color) => storedPixel(format, color));
    deepStrictEqual({ [format]: written[row] }, { [format]: stored });
  });
}

const colorBuffers = [
  buffer(f32x4, colors.flat()),
  buffer(i32x4, colors.flat()),
  buffer(u32x4, colors.flat()),
];

export default [
  ...samplingCases,
  launch(
    'formats',
    formats,
    [PIXELS, FORMATS.length],
    [...colorBuffers, ...pictures.map(argument)],
    {
      verify: verifyFormats,
    },
  ),
];
