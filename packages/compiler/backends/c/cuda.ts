/** The dialect of CUDA C. It needs no header, so that NVRTC can compile it. */
import { FIRST_BLOCK_AXES } from '../../../dsl/cuda-convention.ts';
import type { Axis } from '../../../dsl/format.ts';
import { alignUp, layout } from '../../../dsl/layout.ts';
import { UnsupportedOnTarget } from '../../errors.ts';
import type { AtomicOp, IdKind, Kernel } from '../../ir/nodes.ts';
import { bitsOf, type ValueKind } from '../../ir/types.ts';
import type { Survey } from '../survey.ts';
import { bitcast, saturatingName, saturations, STORED } from './cuda-numbers.ts';
import { isReservedInCuda } from './cuda-reserved.ts';
import type { Dialect } from './dialect.ts';

const MAX_BLOCK_THREADS = 1024;
const MAX_STATIC_SHARED_BYTES = 48 * 1024;
const MAX_PARAMETER_BYTES = 4096;
const AXIS_NAMES = ['x', 'y', 'z'] as const;

const ATOMICS: Record<Exclude<AtomicOp, 'load'>, string> = {
  add: 'atomicAdd',
  sub: 'atomicSub',
  and: 'atomicAnd',
  or: 'atomicOr',
  xor: 'atomicXor',
  min: 'atomicMin',
  max: 'atomicMax',
  exchange: 'atomicExch',
  store: 'atomicExch',
  compareExchange: 'atomicCAS',
};

function atomic(op: AtomicOp, kind: ValueKind, pointer: string, args: readonly string[]): string {
  // PTX gives a volatile load the meaning of a relaxed atomic one.
  if (op === 'load') return `*(volatile ${STORED[kind]} *)${pointer}`;
  // At 64 bits there is no subtraction, and only the minimum and maximum have signed forms.
  if (op === 'sub' && bitsOf(kind) === 64)
    return atomic('add', kind, pointer, [`0ULL - (${STORED.u64})(${args[0]})`]);
  if (kind === 'i64' && op !== 'min' && op !== 'max') {
    const unsigned = args.map((arg) => `(${STORED.u64})(${arg})`);
    return atomic(op, 'u64', `(${STORED.u64} *)${pointer}`, unsigned);
  }
  return `${ATOMICS[op]}(${[pointer, ...args].join(', ')})`;
}

function firstBlock(axis: Axis): string {
  return `first_block_${AXIS_NAMES[axis]}`;
}

function thread(id: IdKind, axis: Axis): string {
  const name = AXIS_NAMES[axis];
  if (id === 'local') return `threadIdx.${name}`;
  const block = axis === 0 ? 'blockIdx.x' : `(${firstBlock(axis)} + blockIdx.${name})`;
  return id === 'group' ? block : `(${block} * blockDim.${name} + threadIdx.${name})`;
}

/** Each lies at a multiple of its size, in the order that `writeC` gives them. */
function parameterBytes({ memories, inputs }: Survey): number {
  return [
    ...memories
      .filter(({ kind }) => kind === 'passed')
      .map(({ space }) => (space === 'local' ? 4 : 8)),
    ...inputs.map(({ type }) => bitsOf(type.scalar) / 8),
    ...FIRST_BLOCK_AXES.map(() => 4),
  ].reduce((end, size) => alignUp(end, size) + size, 0);
}

function checkLimits(survey: Survey): void {
  if (survey.localBytes > MAX_STATIC_SHARED_BYTES) {
    throw new UnsupportedOnTarget(
      `it declares ${survey.localBytes} bytes of local memory, and CUDA allows ${MAX_STATIC_SHARED_BYTES}. Pass it as a Local parameter, which can be larger.`,
    );
  }
  const bytes = parameterBytes(survey);
  if (bytes > MAX_PARAMETER_BYTES) {
    throw new UnsupportedOnTarget(
      `it has ${bytes} bytes of arguments, and CUDA allows ${MAX_PARAMETER_BYTES}. Pass a large struct in a buffer.`,
    );
  }
}

function preamble(_: Kernel, { memories, truncations }: Survey): string[] {
  const alignments = memories
    .filter(({ kind, space }) => kind === 'passed' && space === 'local')
    .map(({ element }) => layout(element).alignment);
  const shared = `extern __shared__ __align__(${Math.max(16, ...alignments)}) unsigned char launch_shared[];`;
  return [...(alignments.length > 0 ? [shared] : []), ...saturations(truncations)];
}

function kernelPrefix({ requiredGroup }: Kernel): string {
  const threads = requiredGroup?.reduce((product, size) => product * size) ?? Infinity;
  // The bound keeps the compiler from using more registers than such a block can have.
  const bounds = threads <= MAX_BLOCK_THREADS ? ` __launch_bounds__(${threads})` : '';
  return `extern "C" __global__ void${bounds}`;
}

export const CUDA: Dialect = {
  target: 'cuda',
  stored: STORED,
  // Tables and `Constant` parameters lie in global memory: constant memory holds only 64 KB, and
  // serves one address to a warp at a time.
  pointerPrefix: { global: '', constant: 'const ', local: '' },
  arrayPrefix: { constant: '__device__ const ', local: '__shared__ ', private: '' },
  helperPrefix: '__device__ inline ',
  longSuffix: 'LL',
  passesStart: false,
  wrapsShifts: false,
  namespace: 'tscompute',
  sharedArray: 'launch_shared',
  lastParams: FIRST_BLOCK_AXES.map((axis) => `unsigned ${firstBlock(axis)}`),
  isReserved: isReservedInCuda,
  checkLimits,
  preamble,
  kernelPrefix,
  aligned: (bytes) => `__align__(${bytes})`,
  nonFinite: (kind, value) =>
    kind === 'f32'
      ? `__int_as_float(${value === 'nan' ? '0x7fc00000' : '0x7f800000'})`
      : `__longlong_as_double(${value === 'nan' ? '0x7ff8' : '0x7ff0'}000000000000LL)`,
  thread,
  bitcast,
  floatToInteger: (to, from, operand) => `${saturatingName(to.scalar, from.scalar)}(${operand})`,
  atomic,
  barrier: () => '__syncthreads()',
  fence: (fence) => (fence === 'local' ? '__threadfence_block()' : '__threadfence()'),
};
