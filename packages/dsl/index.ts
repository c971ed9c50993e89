export type { ElementType } from './data-type.ts';
export { assert, comptime, layoutOf, requireGroupSize } from './directives.ts';
export { globalId, globalSize, groupCount, groupId, groupSize, localId } from './indices.ts';
export { local, type Constant, type FixedArray, type Global, type Local } from './memory.ts';
export { boolean, f16, f32, f64, i16, i32, i64, i8, u16, u32, u64, u8 } from './scalars.ts';
export * from './vectors.ts';
