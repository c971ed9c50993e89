/** Shuffles, and loads and stores of vectors in buffers of scalars. */
import type { VectorWidth } from '../data-type.ts';
import type { Constant, Global } from '../memory.ts';
import type { f16, f32 } from '../scalars.ts';
import type { Vector } from '../vector.ts';
import type { Rounding } from './conversions.ts';
import { componentsOf, declared, deviceOnly, fromComponents } from './host.ts';
import type { Lanes, Numeric } from './signatures.ts';

type Load<N extends VectorWidth> = <T>(offset: number, buffer: Constant<T>) => Vector<T, N>;
type Store = <T>(data: Numeric, offset: number, buffer: Global<T>) => void;
type LoadHalf<Result> = (offset: number, buffer: Constant<f16>) => Result;
type StoreHalf = (data: number, offset: number, buffer: Global<f16>, rounding?: Rounding) => void;

function pick(...args: Numeric[]): unknown {
  const mask = componentsOf(args.pop()!);
  const source = args.flatMap((each) => componentsOf(each));
  return fromComponents(
    mask.map((index) => source[Number(BigInt(index) & BigInt(source.length - 1))]!),
  );
}

/** The components of `x` that `mask` lists, each index taken modulo the width of `x`. */
export const shuffle: <T, N extends VectorWidth>(
  x: Lanes<T>,
  mask: Lanes<unknown, N>,
) => Vector<T, N> = /* @__PURE__ */ declared(pick);
/** `shuffle` of `x` followed by `y`. */
export const shuffle2: <T, N extends VectorWidth>(
  x: Lanes<T>,
  y: Lanes<T>,
  mask: Lanes<unknown, N>,
) => Vector<T, N> = /* @__PURE__ */ declared(pick);

/** The 2 elements from `offset * 2` on, as a vector. Kernels only. */
export const vload2: Load<2> = /* @__PURE__ */ deviceOnly('vload2');
/** The 3 elements from `offset * 3` on, as a vector. Kernels only. */
export const vload3: Load<3> = /* @__PURE__ */ deviceOnly('vload3');
/** The 4 elements from `offset * 4` on, as a vector. Kernels only. */
export const vload4: Load<4> = /* @__PURE__ */ deviceOnly('vload4');
/** The 8 elements from `offset * 8` on, as a vector. Kernels only. */
export const vload8: Load<8> = /* @__PURE__ */ deviceOnly('vload8');
/** The 16 elements from `offset * 16` on, as a vector. Kernels only. */
export const vload16: Load<16> = /* @__PURE__ */ deviceOnly('vload16');
/** The half at `offset`, as an `f32`. Kernels only. */
export const vloadHalf: LoadHalf<f32> = /* @__PURE__ */ deviceOnly('vloadHalf');
/** The 2 halves from `offset * 2` on, as an `f32x2`. Kernels only. */
export const vloadHalf2: LoadHalf<Vector<f32, 2>> = /* @__PURE__ */ deviceOnly('vloadHalf2');
/** The 3 halves from `offset * 3` on, as an `f32x3`. Kernels only. */
export const vloadHalf3: LoadHalf<Vector<f32, 3>> = /* @__PURE__ */ deviceOnly('vloadHalf3');
/** The 4 halves from `offset * 4` on, as an `f32x4`. Kernels only. */
export const vloadHalf4: LoadHalf<Vector<f32, 4>> = /* @__PURE__ */ deviceOnly('vloadHalf4');
/** The 8 halves from `offset * 8` on, as an `f32x8`. Kernels only. */
export const vloadHalf8: LoadHalf<Vector<f32, 8>> = /* @__PURE__ */ deviceOnly('vloadHalf8');
/** The 16 halves from `offset * 16` on, as an `f32x16`. Kernels only. */
export const vloadHalf16: LoadHalf<Vector<f32, 16>> = /* @__PURE__ */ deviceOnly('vloadHalf16');
/** The 2 halves from `offset * 2` on, as an `f32x2`. Kernels only. */
export const vloadaHalf2: LoadHalf<Vector<f32, 2>> = /* @__PURE__ */ deviceOnly('vloadaHalf2');
/** The 3 halves from `offset * 4` on, as an `f32x3`. Kernels only. */
export const vloadaHalf3: LoadHalf<Vector<f32, 3>> = /* @__PURE__ */ deviceOnly('vloadaHalf3');
/** The 4 halves from `offset * 4` on, as an `f32x4`. Kernels only. */
export const vloadaHalf4: LoadHalf<Vector<f32, 4>> = /* @__PURE__ */ deviceOnly('vloadaHalf4');
/** The 8 halves from `offset * 8` on, as an `f32x8`. Kernels only. */
export const vloadaHalf8: LoadHalf<Vector<f32, 8>> = /* @__PURE__ */ deviceOnly('vloadaHalf8');
/** The 16 halves from `offset * 16` on, as an `f32x16`. Kernels only. */
export const vloadaHalf16: LoadHalf<Vector<f32, 16>> = /* @__PURE__ */ deviceOnly('vloadaHalf16');

/** Stores a vector in the 2 elements from `offset * 2` on. Kernels only. */
export const vstore2: Store = /* @__PURE__ */ deviceOnly('vstore2');
/** Stores a vector in the 3 elements from `offset * 3` on. Kernels only. */
export const vstore3: Store = /* @__PURE__ */ deviceOnly('vstore3');
/** Stores a vector in the 4 elements from `offset * 4` on. Kernels only. */
export const vstore4: Store = /* @__PURE__ */ deviceOnly('vstore4');
/** Stores a vector in the 8 elements from `offset * 8` on. Kernels only. */
export const vstore8: Store = /* @__PURE__ */ deviceOnly('vstore8');
/** Stores a vector in the 16 elements from `offset * 16` on. Kernels only. */
export const vstore16: Store = /* @__PURE__ */ deviceOnly('vstore16');
/** Rounds a float to a half and stores it at `offset`. Kernels only. */
export const vstoreHalf: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreHalf');
/** Rounds a vector to 2 halves and stores them from `offset * 2` on. Kernels only. */
export const vstoreHalf2: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreHalf2');
/** Rounds a vector to 3 halves and stores them from `offset * 3` on. Kernels only. */
export const vstoreHalf3: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreHalf3');
/** Rounds a vector to 4 halves and stores them from `offset * 4` on. Kernels only. */
export const vstoreHalf4: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreHalf4');
/** Rounds a vector to 8 halves and stores them from `offset * 8` on. Kernels only. */
export const vstoreHalf8: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreHalf8');
/** Rounds a vector to 16 halves and stores them from `offset * 16` on. Kernels only. */
export const vstoreHalf16: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreHalf16');
/** Rounds a vector to 2 halves and stores them from `offset * 2` on. Kernels only. */
export const vstoreaHalf2: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreaHalf2');
/** Rounds a vector to 3 halves and stores them from `offset * 4` on. Kernels only. */
export const vstoreaHalf3: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreaHalf3');
/** Rounds a vector to 4 halves and stores them from `offset * 4` on. Kernels only. */
export const vstoreaHalf4: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreaHalf4');
/** Rounds a vector to 8 halves and stores them from `offset * 8` on. Kernels only. */
export const vstoreaHalf8: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreaHalf8');
/** Rounds a vector to 16 halves and stores them from `offset * 16` on. Kernels only. */
export const vstoreaHalf16: StoreHalf = /* @__PURE__ */ deviceOnly('vstoreaHalf16');
