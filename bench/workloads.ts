/** The data, sizes and expected results of every workload. */
import * as kernels from './kernels.ts';
import * as loops from './loops.ts';
import * as other from './other-kernels.ts';
import * as unchecked from './unchecked-kernels.ts';

export type Data = Float32Array | Int32Array | loops.HostParticle[];
/** A whole number is an `i32` to the baselines, and any other an `f32`. */
export type Argument = Data | number;
export type AnyKernel = (...args: never[]) => void;

export interface Problem {
  readonly range: number[];
  /** The first is the output, and starts as zeros. */
  readonly args: [Data, ...Argument[]];
  /** The float operations of the source's innermost work, where arithmetic is the limit. */
  readonly operations?: (result: Data) => number;
}

export interface Workload {
  readonly name: string;
  readonly kernel: AnyKernel;
  readonly unchecked?: AnyKernel;
  readonly loop: AnyKernel;
  /** A problem of about `scale` times the standard work. */
  readonly problem: (scale: number) => Problem;
  /** The group size that the algorithm needs, given to every contender. */
  readonly group?: number[];
  /** The group sizes that plain.cl and wide.cl are launched with, where the runtime's choice is poor. */
  readonly baselineGroups?: { readonly plain: number[]; readonly wide: number[] };
  /** The error allowed, relative to the larger of 1 and the expected value. */
  readonly tolerance: number;
  /** The share of results that may differ, where an iteration magnifies `f32` rounding. */
  readonly chaotic?: number;
}

/** Seeded, uniform in [0, 1), and exact in `f32`. */
export function uniform(length: number, seed: number): Float32Array {
  const values = new Float32Array(length);
  let state = seed;
  for (let i = 0; i < length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    values[i] = (state >>> 8) / 2 ** 24;
  }
  return values;
}

/** The side that multiplies work of this degree by `scale`, as a multiple of `unit`. */
function side(standard: number, scale: number, degree: number, unit = 16): number {
  return Math.round((standard * scale ** (1 / degree)) / unit) * unit;
}

function named(
  name: keyof typeof kernels,
): Pick<Workload, 'name' | 'kernel' | 'unchecked' | 'loop'> {
  return { name, kernel: kernels[name], unchecked: unchecked[name], loop: loops[name] };
}

function matrices(scale: number): Problem {
  const n = side(512, scale, 3);
  return {
    range: [n, n],
    args: [new Float32Array(n * n), uniform(n * n, 1), uniform(n * n, 2), n],
    operations: () => 2 * n ** 3,
  };
}

export const WORKLOADS: readonly Workload[] = [
  {
    ...named('saxpy'),
    tolerance: 1e-6,
    problem(scale) {
      const n = 2 ** 24 * scale;
      return { range: [n], args: [new Float32Array(n), 2.5, uniform(n, 1), uniform(n, 2), n] };
    },
  },
  {
    ...named('mandelbrot'),
    tolerance: 0,
    chaotic: 0.005,
    problem(scale) {
      const n = side(1024, scale, 2);
      const operations = (steps: Data): number =>
        8 * (steps as Int32Array).reduce((sum, count) => sum + count);
      return { range: [n, n], args: [new Int32Array(n * n), n, 256], operations };
    },
  },
  {
    ...named('nbody'),
    // Terms of up to 40 cancel, so the error is that of the terms and not of the sum.
    tolerance: 0.05,
    baselineGroups: { plain: [64], wide: [16] },
    problem(scale) {
      const n = side(8192, scale, 2, 256);
      return {
        range: [n],
        args: [new Float32Array(n), uniform(n, 1), uniform(n, 2), n],
        operations: () => 12 * n * n,
      };
    },
  },
  { ...named('matmul'), tolerance: 1e-5, problem: matrices },
  {
    ...named('transcendental'),
    tolerance: 1e-6,
    problem(scale) {
      const n = 2 ** 22 * scale;
      return { range: [n], args: [new Float32Array(n), uniform(n, 1)] };
    },
  },
  {
    ...named('blur'),
    tolerance: 1e-6,
    problem(scale) {
      const n = side(2048, scale, 2);
      return {
        range: [n, n],
        args: [new Float32Array(n * n), uniform(n * n, 1), n, n],
        operations: () => 26 * n * n,
      };
    },
  },
  {
    ...named('groupSum'),
    tolerance: 1e-6,
    group: [256],
    problem(scale) {
      const n = 2 ** 24 * scale;
      return { range: [n], args: [new Float32Array(n / 256), uniform(n, 1)] };
    },
  },
  {
    ...named('histogram'),
    tolerance: 0,
    problem(scale) {
      const n = 2 ** 22 * scale;
      return { range: [n], args: [new Int32Array(256), uniform(n, 1)] };
    },
  },
];

export const OTHER_WORKLOADS: readonly Workload[] = [
  {
    name: 'sparse',
    kernel: other.sparse,
    loop: loops.sparse,
    tolerance: 1e-5,
    problem(scale) {
      const rows = 2 ** 18 * scale;
      const rowStart = new Int32Array(rows + 1);
      uniform(rows, 1).forEach(
        (share, row) => (rowStart[row + 1] = rowStart[row]! + 1 + share * 31),
      );
      const entries = rowStart[rows]!;
      const columns = new Int32Array(uniform(entries, 2).map((share) => Math.floor(share * rows)));
      return {
        range: [rows],
        args: [new Float32Array(rows), rowStart, columns, uniform(entries, 3), uniform(rows, 4)],
      };
    },
  },
  {
    name: 'particles',
    kernel: other.particles,
    loop: loops.particles,
    tolerance: 1e-5,
    problem(scale) {
      const n = 2 ** 19 * scale;
      const random = uniform(7 * n, 1);
      const before = Array.from({ length: n }, (_, i): loops.HostParticle => {
        const at = (field: number): number => random[7 * i + field]!;
        return {
          position: [at(0), at(1), at(2)],
          velocity: [at(3), at(4), at(5)],
          mass: 1 + at(6),
          bounces: 0,
        };
      });
      const still: loops.HostParticle = {
        position: [0, 0, 0],
        velocity: [0, 0, 0],
        mass: 0,
        bounces: 0,
      };
      return { range: [n], args: [Array<loops.HostParticle>(n).fill(still), before, 0.25] };
    },
  },
  {
    name: 'rayMarch',
    kernel: other.rayMarch,
    loop: loops.rayMarch,
    tolerance: 0.005,
    chaotic: 0.005,
    problem(scale) {
      const n = side(512, scale, 2);
      return { range: [n, n], args: [new Float32Array(n * n), n] };
    },
  },
  {
    name: 'tiledMatmul',
    kernel: other.tiledMatmul,
    loop: loops.matmul,
    tolerance: 1e-5,
    group: [16, 16],
    problem: matrices,
  },
];

/** The workloads named in `only`, or all if it is empty. */
export function chosen(workloads: readonly Workload[], only: readonly string[]): Workload[] {
  return workloads.filter(({ name }) => only.length === 0 || only.includes(name));
}
