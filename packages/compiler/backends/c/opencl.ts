/** The dialect of OpenCL C 1.2. */
import { bitsOf, type ValueKind, type ValueType } from '../../ir/types.ts';
import type { AtomicOp, Fence } from '../../ir/nodes.ts';
import type { Dialect } from './dialect.ts';
import { reservedInC } from './reserved.ts';

const STORED = {
  boolean: 'uchar',
  i8: 'char',
  u8: 'uchar',
  i16: 'short',
  u16: 'ushort',
  f16: 'ushort',
  i32: 'int',
  u32: 'uint',
  i64: 'long',
  u64: 'ulong',
  f32: 'float',
  f64: 'double',
} as const;

const isReserved = reservedInC(
  `global local constant private generic kernel read_only write_only read_write uniform pipe
  complex imaginary vec_step barrier mem_fence any all select kernel_exec`,
  /^(bool|u?(char|short|int|long)|half|float|double|quad)(\d+(x\d+)?)?$/,
  // The families of functions that generated code calls, and the macros that name extensions.
  /^(as|convert|get|atomic|atom|cl|cles|pocl)_|^v(load|store)/,
);

const FENCES: Record<Fence, string> = {
  local: 'CLK_LOCAL_MEM_FENCE',
  global: 'CLK_GLOBAL_MEM_FENCE',
  both: 'CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE',
};

function enable(...extensions: string[]): string[] {
  return extensions.map((name) => `#pragma OPENCL EXTENSION ${name} : enable`);
}

/**
 * PoCL's `any` and `all` branch on each pair of lanes, and its `vstore16` writes three pieces, which
 * the next load of the whole vector must wait for. Clang's own forms are one instruction each.
 */
const LANE_MACROS = `#if __clang_major__ >= 14 && (defined(__x86_64__) || defined(__aarch64__))
#define ANY_LANE(mask) (__builtin_reduce_or((mask) < 0) != 0)
#define ALL_LANES(mask) (__builtin_reduce_and((mask) < 0) != 0)
#define STORE_LANES(count, value, pointer) \\
  do { __typeof__(value) __lanes = (value); __builtin_memcpy(pointer, &__lanes, sizeof __lanes); } while (0)
#else
#define ANY_LANE(mask) (any(mask) != 0)
#define ALL_LANES(mask) (all(mask) != 0)
#define STORE_LANES(count, value, pointer) vstore##count(value, 0, pointer)
#endif`;

function typeName({ scalar, lanes }: ValueType): string {
  return STORED[scalar] + (lanes > 1 ? lanes : '');
}

function atomic(op: AtomicOp, kind: ValueKind, pointer: string, args: readonly string[]): string {
  // OpenCL 1.2 has no atomic load or store.
  if (op === 'load') return atomic('or', kind, pointer, [`(${STORED[kind]})0`]);
  const name =
    op === 'store' || op === 'exchange' ? 'xchg' : op === 'compareExchange' ? 'cmpxchg' : op;
  return `${bitsOf(kind) === 64 ? 'atom' : 'atomic'}_${name}(${[pointer, ...args].join(', ')})`;
}

export const OPENCL: Dialect = {
  target: 'opencl-c',
  stored: STORED,
  pointerPrefix: { global: 'global ', constant: 'constant ', local: 'local ' },
  arrayPrefix: { constant: 'constant ', local: 'local ', private: '' },
  helperPrefix: '',
  longSuffix: 'L',
  passesStart: true,
  wrapsShifts: true,
  isReserved,
  preamble: (kernel, { hasAtomics64, hasF64 }) => [
    ...(hasAtomics64 ? enable('cl_khr_int64_base_atomics', 'cl_khr_int64_extended_atomics') : []),
    ...(hasF64 ? enable('cl_khr_fp64') : []),
    ...(kernel.fastMath
      ? ['#if __clang_major__ >= 11', '#pragma clang fp reassociate(on)', '#endif']
      : []),
    ...(kernel.mapped!.lanes > 1 ? [LANE_MACROS] : []),
  ],
  kernelPrefix: ({ requiredGroup, mapped }) =>
    requiredGroup && mapped?.mapping === 'item'
      ? `kernel __attribute__((reqd_work_group_size(${requiredGroup.join(', ')})))\nvoid`
      : 'kernel void',
  aligned: (bytes) => `__attribute__((aligned(${bytes})))`,
  nonFinite: (kind, value) =>
    kind === 'f32' ? value.toUpperCase() : `((double)${value.toUpperCase()})`,
  thread: (id, axis) => `get_${id}_id(${axis})`,
  bitcast: (to, _from, operand) => `as_${typeName(to)}(${operand})`,
  floatToInteger: (to, _from, operand) => `convert_${typeName(to)}_sat(${operand})`,
  atomic,
  barrier: (fence) => `barrier(${FENCES[fence]})`,
  fence: (fence) => `mem_fence(${FENCES[fence]})`,
};
