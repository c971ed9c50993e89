/**
 * The native images of PoCL and Oclgrind, in OpenCL C written for this test, must agree with the
 * definitions that test/language/builtins-images.ts holds our images to.
 */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ImageFormat, Sampler } from 'tscompute/dsl';
import { describe, expect, test } from 'vitest';
import { addresses } from '../../packages/driver/opencl/build.ts';
import { Api, openLibrary, words, type Pointer } from '../../packages/driver/opencl/library.ts';
import { encodeHalf } from '../../packages/dsl/half.ts';
import { locate, requires } from '../support/availability.ts';
import { parseFormat, sampleColors, sampleData, sampleImage } from './image-definitions.ts';
import { samplePlaces, SAMPLERS, storedPixel, type HostImage } from './image-definitions.ts';

const SHAPES = {
  '1d': { code: 0x10f4, type: 'image1d_t', place: 'p.x', size: [7] },
  '2d': { code: 0x10f1, type: 'image2d_t', place: 'p.xy', size: [5, 3] },
  '3d': { code: 0x10f2, type: 'image3d_t', place: 'p', size: [5, 3, 4] },
  '1d-array': { code: 0x10f5, type: 'image1d_array_t', place: 'p.xy', size: [6, 2] },
  '2d-array': { code: 0x10f3, type: 'image2d_array_t', place: 'p', size: [3, 4, 5] },
};
const ORDERS = 'r a rg ra rgb rgba bgra argb intensity luminance'.split(' ');
const TYPES =
  '8snorm 16snorm 8unorm 16unorm 565unorm 555unorm 101010unorm 8sint 16sint 32sint 8uint 16uint 32uint 16float 32float'.split(
    ' ',
  );
const ADDRESSING = ['none', 'clampToEdge', 'clamp', 'repeat', 'mirroredRepeat'];
const ARRAYS = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  f16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
};
const COLORS = {
  f: ['float4', Float32Array],
  i: ['int4', Int32Array],
  ui: ['uint4', Uint32Array],
} as const;
const COPY_HOST_POINTER = 1 << 5;

const SOURCE = [
  ...Object.values(SHAPES).map(
    ({ type, place }) => `
kernel void sample_${type}(read_only ${type} image, global float4 *data, sampler_t sampler) {
  float4 p = data[get_global_id(0)];
  data[get_global_id(0)] = read_imagef(image, sampler, ${place});
}`,
  ),
  ...Object.entries(COLORS).map(
    ([suffix, [type]]) => `
kernel void read_${suffix}(read_only image2d_t image, global ${type} *data) {
  data[get_global_id(0)] = read_image${suffix}(image, (int2)(get_global_id(0), 0));
}
kernel void write_${suffix}(write_only image2d_t image, global ${type} *data) {
  write_image${suffix}(image, (int2)(get_global_id(0), 0), data[get_global_id(0)]);
}`,
  ),
].join('\n');

const TEXT = Buffer.from(`${SOURCE}\0`);

const PEERS = { PoCL: 'Portable Computing Language', Oclgrind: 'Oclgrind' };
type Peer = keyof typeof PEERS;

/** The loader reads its folder of runtimes once, so both must be in it from the start. */
function findPlatforms(api: Api): BigUint64Array {
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-vendors-'));
  for (const peer of ['PoCL', 'Oclgrind'] as const) {
    const path = locate(peer);
    if (path)
      writeFileSync(join(folder, `${peer}.icd`), path.endsWith('.icd') ? readFileSync(path) : path);
  }
  process.env.OCL_ICD_VENDORS = folder;
  const platforms = words([0, 0]);
  api.call('clGetPlatformIDs', 2, platforms, null);
  rmSync(folder, { recursive: true });
  return platforms.filter(Boolean);
}

function connect(peer: Peer) {
  const api = new Api(openLibrary(), 1.2);
  const platform = findPlatforms(api).find((each) => {
    const name = Buffer.alloc(256);
    api.call('clGetPlatformInfo', each, 0x902, name.length, name, null);
    return name.includes(PEERS[peer]);
  });
  const device = words([0]);
  api.call('clGetDeviceIDs', platform!, 0xffffffff, 1, device, null);
  const context = api.create('clCreateContext', null, 1, device, null, null);
  const queue = api.create('clCreateCommandQueue', context, device[0]!, 0);
  const program = api.create('clCreateProgramWithSource', context, 1, addresses([TEXT]), null);
  api.call('clBuildProgram', program, 1, device, '', null, null);
  return { api, context, queue, program };
}

type Connection = ReturnType<typeof connect>;

function rawPixels(format: ImageFormat, values: number[]) {
  const { scalar } = parseFormat(format);
  return new ARRAYS[scalar as keyof typeof ARRAYS](
    scalar === 'f16' ? values.map(encodeHalf) : values,
  );
}

/** Runs one work-item for each four numbers of `data`, and gives the image's pixels afterwards. */
function run(
  { api, context, queue, program }: Connection,
  name: string,
  image: HostImage,
  data: Float32Array | Int32Array | Uint32Array,
  sampler?: Sampler,
) {
  const { shape, format, size } = image;
  const { order } = parseFormat(format);
  const codes = Uint32Array.of(
    0x10b0 + ORDERS.indexOf(order),
    0x10d0 + TYPES.indexOf(format.slice(order.length)),
  );
  const [width, height = 1, depth = 1] = size;
  const description = words([SHAPES[shape].code, width!, height, depth, size.at(-1)!, 0, 0, 0, 0]);
  const pixels = rawPixels(format, image.values);
  const args: Pointer[] = [
    api.create('clCreateImage', context, COPY_HOST_POINTER, codes, description, pixels),
    api.create('clCreateBuffer', context, COPY_HOST_POINTER, data.byteLength, data),
  ];
  if (sampler) {
    const addressing = 0x1130 + ADDRESSING.indexOf(sampler.addressing!);
    const filter = sampler.filter === 'linear' ? 0x1141 : 0x1140;
    args.push(
      api.create('clCreateSampler', context, Number(sampler.normalized), addressing, filter),
    );
  }
  const kernel = api.create('clCreateKernel', program, name);
  args.forEach((arg, position) => api.call('clSetKernelArg', kernel, position, 8, words([arg])));
  api.call(
    'clEnqueueNDRangeKernel',
    queue,
    kernel,
    1,
    null,
    words([data.length / 4]),
    words([1]),
    0,
    null,
    null,
  );
  api.call('clEnqueueReadBuffer', queue, args[1]!, 1, 0, data.byteLength, data, 0, null, null);
  const region = words([width!, height, depth]);
  api.call(
    'clEnqueueReadImage',
    queue,
    args[0]!,
    1,
    words([0, 0, 0]),
    region,
    0,
    0,
    pixels,
    0,
    null,
    null,
  );
  return pixels;
}

function mismatches(data: ArrayLike<number>, expected: number[]): string[] {
  return expected.flatMap((value, at) =>
    Math.abs(data[at]! - value) <= 1e-6 ? [] : `[${at}] is ${data[at]}, not ${value}`,
  );
}

function checkSampler(peer: Connection, shape: HostImage['shape'], sampler: Sampler): void {
  const { type, size } = SHAPES[shape];
  const image = sampleData(shape, 'rgba8unorm', size);
  const places = samplePlaces(70, sampler.normalized ? 1 : 4);
  const data = new Float32Array(places.flat());
  run(peer, `sample_${type}`, image, data, sampler);
  expect(
    mismatches(
      data,
      places.flatMap((place) => sampleImage(image, place, sampler)),
    ),
  ).toEqual([]);
}

function checkFormat(peer: Connection, format: ImageFormat): void {
  const { encoding } = parseFormat(format);
  const suffix = encoding === 'sint' ? 'i' : encoding === 'uint' ? 'ui' : 'f';
  const Colors = COLORS[suffix][1];
  const image = sampleData('2d', format, [21, 1]);
  const read = new Colors(4 * 21);
  run(peer, `read_${suffix}`, image, read);
  const colors = sampleColors(format, 21);
  expect(
    mismatches(
      read,
      colors.flatMap((_, x) => sampleImage(image, [x, 0])),
    ),
  ).toEqual([]);
  const written = run(peer, `write_${suffix}`, image, new Colors(colors.flat()));
  expect(written).toEqual(
    rawPixels(
      format,
      colors.flatMap((color) => storedPixel(format, color)),
    ),
  );
}

/** OpenCL defines the repeating modes for normalised coordinates only. */
const DEFINED = SAMPLERS.filter((each) => each.normalized || each.addressing!.startsWith('clamp'));

const IN_BOTH = [
  ...TYPES.filter((type) => /^(8|16|32)\D/.test(type)).map((type) => `rgba${type}`),
  ...['r32float', 'r16sint', 'a8unorm', 'bgra8unorm', 'argb8uint'],
];
const FORMATS = {
  PoCL: IN_BOTH,
  Oclgrind: [...IN_BOTH, 'rg16unorm', 'ra16uint', 'intensity8unorm', 'luminance16float'],
} as Record<Peer, ImageFormat[]>;

/** Where one peer departs from the specification and from the other. These must go on failing. */
const FAULTS: Record<Peer, [names: RegExp, reason: string][]> = {
  PoCL: [
    [/^2d-array .*(true|clampToEdge false)$/, 'it picks another layer'],
    [/^r16sint$/, 'the missing alpha reads as 0'],
  ],
  Oclgrind: [[/snorm$/, 'NaN is stored as -1, where OpenCL prefers 0']],
};

describe.for(['PoCL', 'Oclgrind'] as const)('%s', (peer) => {
  let connection: Connection | undefined;
  function define(name: string, check: (connection: Connection) => void): void {
    const fault = FAULTS[peer].find(([names]) => names.test(name))?.[1];
    test(fault ? `${name} (fails: ${fault})` : name, (context) => {
      requires(context, peer);
      connection ??= connect(peer);
      if (fault) expect(() => check(connection!)).toThrow('to deeply equal');
      else check(connection);
    });
  }
  for (const shape of Object.keys(SHAPES) as HostImage['shape'][]) {
    for (const sampler of DEFINED)
      define([shape, ...Object.values(sampler)].join(' '), (on) =>
        checkSampler(on, shape, sampler),
      );
  }
  for (const format of FORMATS[peer]) define(format, (on) => checkFormat(on, format));
});
