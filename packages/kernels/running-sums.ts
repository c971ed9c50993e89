/** The plans of scans by addition. That of `u32` stands alone, since sorting and compaction use it. */
import { f16, f32, f64, u16, u32, u64, u8 } from 'tscompute/dsl';
import { ADD_16, ADD_32, ADD_64, ADD_8, ADD_F16, ADD_F32, ADD_F64 } from './addition.ts';
import { floatAddition, INTEGER_ADDITION } from './addition.ts';
import type { NumberStages } from './elements.ts';
import { blockScans, type BlockScans, type ScanPlan } from './scan-stages.ts';

/** @kernel @unchecked @scalar */
function scanIntegers<T extends number | bigint>(narrow: (total: u64) => T): BlockScans<T, u64> {
  return blockScans<T, u64>(INTEGER_ADDITION, u64, narrow);
}

/** @kernel @unchecked @scalar */
function scanFloats<T extends A, A extends number>(narrow: (total: A) => T): BlockScans<T, A> {
  return blockScans<T, A>(floatAddition<A>(), (x: T): A => x, narrow);
}

/** Sums wrap, so signed integers need no bias. */
const foldInputs = [0n];
const SUMS_64: ScanPlan = { fold: ADD_64, foldInputs, blocks: scanIntegers<u64>(u64) };
const SUMS_F32: ScanPlan = { fold: ADD_F32, blocks: scanFloats<f32, f32>(f32) };

export const SUMS_32: ScanPlan = {
  fold: ADD_32,
  foldInputs,
  blocks: scanIntegers<u32>(u32),
  totals: SUMS_64,
};

export const SUMS: NumberStages<ScanPlan> = {
  integer: {
    8: { fold: ADD_8, foldInputs, blocks: scanIntegers<u8>(u8), totals: SUMS_64 },
    16: { fold: ADD_16, foldInputs, blocks: scanIntegers<u16>(u16), totals: SUMS_64 },
    32: SUMS_32,
    64: SUMS_64,
  },
  float: {
    16: { fold: ADD_F16, blocks: scanFloats<f16, f32>(f16), totals: SUMS_F32 },
    32: SUMS_F32,
    64: { fold: ADD_F64, blocks: scanFloats<f64, f64>(f64) },
  },
};
