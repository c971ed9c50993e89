/** Images as kernels see them. */
import type { ImageFormat, ImageShape } from '../image-format.ts';
import type { f32, i32, u32 } from '../scalars.ts';
import type { Vector } from '../vector.ts';
import { deviceOnly } from './host.ts';

export interface Image<Shape extends ImageShape, Format extends ImageFormat> {
  /** For the type checker only. */
  readonly '~image': [Shape, Format];
  readonly width: i32;
}

/** A row of pixels. Its coordinate is a scalar. */
export type Image1D<Format extends ImageFormat> = Image<'1d', Format>;

/** Rows of pixels. Its coordinates are `(x, y)`. */
export interface Image2D<Format extends ImageFormat> extends Image<'2d', Format> {
  readonly height: i32;
}

/** A volume of pixels. Its coordinates are `(x, y, z)`. */
export interface Image3D<Format extends ImageFormat> extends Image<'3d', Format> {
  readonly height: i32;
  readonly depth: i32;
}

/** 1D images of one size. Its coordinates are `(x, layer)`. */
export interface Image1DArray<Format extends ImageFormat> extends Image<'1d-array', Format> {
  readonly layers: i32;
}

/** 2D images of one size. Its coordinates are `(x, y, layer)`. */
export interface Image2DArray<Format extends ImageFormat> extends Image<'2d-array', Format> {
  readonly height: i32;
  readonly layers: i32;
}

/** How `readImage` treats its coordinates. It is known at compile time. */
export interface Sampler {
  /** `'nearest'` by default. `'linear'` needs float coordinates, and a format that reads as floats. */
  readonly filter?: 'nearest' | 'linear';
  /** What lies outside the image. `'clampToEdge'` by default. */
  readonly addressing?: 'none' | 'clampToEdge' | 'clamp' | 'repeat' | 'mirroredRepeat';
  /** Whether the image spans 0 to 1, rather than 0 to its size. */
  readonly normalized?: boolean;
}

type Color<Format> = Vector<
  Format extends `${string}uint` ? u32 : Format extends `${string}sint` ? i32 : f32,
  4
>;

/** The colour `(r, g, b, a)` at a place. Without a sampler, a place outside the image is an error. */
export const readImage: <Format extends ImageFormat>(
  image: Image<ImageShape, Format>,
  coordinates: number,
  sampler?: Sampler,
) => Color<Format> = /* @__PURE__ */ deviceOnly('readImage');

/** Sets the pixel at integer coordinates, rounding and saturating each channel to the format. */
export const writeImage: (
  image: Image<ImageShape, ImageFormat>,
  coordinates: number,
  color: number,
) => void = /* @__PURE__ */ deviceOnly('writeImage');
