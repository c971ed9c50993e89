/** CUDA's number types, and the conversions between them that a cast does not give. */
import { isSigned } from '../../../dsl/conversion.ts';
import type { ExpressionOf } from '../../ir/nodes.ts';
import { bitsOf, type ValueKind, type ValueType } from '../../ir/types.ts';

/** The sign of plain `char` and the width of `long` follow the host's platform. */
export const STORED = {
  boolean: 'unsigned char',
  i8: 'signed char',
  u8: 'unsigned char',
  i16: 'short',
  u16: 'unsigned short',
  f16: 'unsigned short',
  i32: 'int',
  u32: 'unsigned',
  i64: 'long long',
  u64: 'unsigned long long',
  f32: 'float',
  f64: 'double',
} as const;

export function bitcast({ scalar: to }: ValueType, from: ValueType, operand: string): string {
  if (to === 'f32') return `__${from.scalar === 'u32' ? 'uint' : 'int'}_as_float(${operand})`;
  if (from.scalar === 'f32') return `__float_as_${to === 'u32' ? 'uint' : 'int'}(${operand})`;
  if (to === 'f64')
    return `__longlong_as_double(${from.scalar === 'u64' ? `(long long)(${operand})` : operand})`;
  const bits = `__double_as_longlong(${operand})`;
  return to === 'u64' ? `((${STORED.u64})${bits})` : bits;
}

export function saturatingName(to: ValueKind, from: ValueKind): string {
  return `saturate_${from}_to_${to}`;
}

/**
 * CUDA's intrinsics are undefined out of range, and the instruction behind them turns NaN into the
 * top bit whenever either type has 64 bits. So the cast here sees only values that fit.
 */
function saturation(to: ValueKind, from: ValueKind): string {
  const limit = 2n ** BigInt(bitsOf(to) - Number(isSigned(to)));
  const greatest = `${limit - 1n}${isSigned(to) ? '' : 'U'}${bitsOf(to) === 64 ? 'LL' : ''}`;
  const float = (value: bigint): string => `${value}.0${from === 'f32' ? 'f' : ''}`;
  const below = isSigned(to) ? `x < 0 ? -${greatest} - 1 : 0` : '0';
  return [
    `__device__ inline ${STORED[to]} ${saturatingName(to, from)}(${STORED[from]} x) {`,
    `  if (x >= ${float(limit)}) return ${greatest};`,
    `  return x > ${float(isSigned(to) ? -limit : 0n)} ? (${STORED[to]})x : ${below};`,
    '}',
  ].join('\n');
}

/** A function for each pair of types among these conversions from a float to an integer. */
export function saturations(truncations: readonly ExpressionOf<'convert'>[]): string[] {
  const functions = new Map<string, string>();
  for (const { type, operand } of truncations) {
    const name = saturatingName(type.scalar, operand.type.scalar);
    if (!functions.has(name)) functions.set(name, saturation(type.scalar, operand.type.scalar));
  }
  return [...functions.values()];
}
