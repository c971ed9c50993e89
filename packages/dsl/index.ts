export * from './builtins/approximate.ts';
export { atomic } from './builtins/atomic.ts';
export * from './builtins/common.ts';
export { bitcast, convert } from './builtins/conversions.ts';
export * from './builtins/geometric.ts';
export * from './builtins/groups.ts';
export { readImage, writeImage } from './builtins/images.ts';
export type {
  Image1D,
  Image1DArray,
  Image2D,
  Image2DArray,
  Image3D,
  Sampler,
} from './builtins/images.ts';
export * from './builtins/integer.ts';
export * from './builtins/math.ts';
export * from './builtins/relational.ts';
export * from './builtins/vectors.ts';
export type { ElementType } from './data-type.ts';
export { assert, comptime, layoutOf, requireGroupSize } from './directives.ts';
export type { ImageFormat } from './image-format.ts';
export { globalId, globalSize, groupCount, groupId, groupSize, localId } from './indices.ts';
export { local, type Constant, type FixedArray, type Global, type Local } from './memory.ts';
export { boolean, f16, f32, f64, i16, i32, i64, i8, u16, u32, u64, u8 } from './scalars.ts';
export * from './vectors.ts';
