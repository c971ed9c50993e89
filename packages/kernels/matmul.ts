import type { DeviceBuffer, DeviceEvent, Queue } from 'tscompute/driver';
import { f32, f64 } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { untyped } from './elements.ts';
import { packPanels, panelProduct, THREADS, TILE, tileProduct } from './matmul-stages.ts';
import type { RegisterBlock } from './matmul-stages.ts';
import { LANES, largestGroup, shapeOf } from './shape.ts';
import { Steps, type Stage } from './steps.ts';

/** The sizes of a product: `a` is `m` by `k`, `b` is `k` by `n`, and `c` is `m` by `n`. */
interface MatmulSizes {
  readonly m: number;
  readonly n: number;
  readonly k: number;
}

/** Keeps a panel within a core's second-level cache. */
const SLAB_DEPTH = 1024;
const NATIVE_BLOCK: RegisterBlock = { rows: 6, vectors: 2 };
/** WebAssembly has 16 registers of 128 bits on most machines. */
const WASM_BLOCK: RegisterBlock = { rows: 2, vectors: 1 };

type Stages = Record<'pack' | 'native' | 'wasm' | 'gpu', Stage>;

const STAGES: Readonly<Record<string, Stages>> = {
  f32: {
    pack: packPanels<f32>(f32),
    native: panelProduct<f32>(f32, NATIVE_BLOCK),
    wasm: panelProduct<f32>(f32, WASM_BLOCK),
    gpu: tileProduct<f32>(f32),
  },
  f64: {
    pack: packPanels<f64>(f64),
    native: panelProduct<f64>(f64, NATIVE_BLOCK),
    wasm: panelProduct<f64>(f64, WASM_BLOCK),
    gpu: tileProduct<f64>(f64),
  },
};

function multiplyByPanels<T>(
  steps: Steps,
  stages: Stages,
  [c, a, b]: readonly [DeviceBuffer<T>, DeviceBuffer<T>, DeviceBuffer<T>],
  { m, n, k }: MatmulSizes,
): void {
  const isWasm = steps.device.backend === 'wasm';
  const { rows, vectors } = isWasm ? WASM_BLOCK : NATIVE_BLOCK;
  const width = vectors * LANES;
  const range = [LANES, Math.ceil(m / rows), Math.ceil(n / width)] as const;
  const panels = steps.temporary(b.type, range[2] * width * Math.min(k, SLAB_DEPTH));
  for (let from = 0; from < k; from += SLAB_DEPTH) {
    const slab = { m, n, k, from, depth: Math.min(k - from, SLAB_DEPTH) };
    steps.launch(stages.pack, [width, slab.depth])(panels, b, slab);
    steps.launch(isWasm ? stages.wasm : stages.native, range)(c, a, panels, slab);
  }
}

/** Sets `c` to the product of `a` and `b`, which are row-major matrices of `f32` or `f64`. */
export function matmul<T extends number>(
  queue: Queue,
  c: DeviceBuffer<T>,
  a: DeviceBuffer<T>,
  b: DeviceBuffer<T>,
  sizes: MatmulSizes,
): DeviceEvent {
  const given = new Arguments('matmul', queue, { c, a, b });
  const stages = given.pick('c', STAGES);
  const { m, n, k } = { ...sizes };
  given.sizes({ m, n, k });
  given.holds('a', c.type);
  given.holds('b', c.type);
  given.atLeast('a', m * k);
  given.atLeast('b', k * n);
  given.atLeast('c', m * n);
  using steps = new Steps(queue);
  const result = c.subarray(0, m * n);
  if (m * n * k === 0) {
    steps.fill(untyped(result), 0);
    return steps.end();
  }
  const left = steps.apartFrom(result, a.subarray(0, m * k));
  const right = steps.apartFrom(result, b.subarray(0, k * n));
  const { device } = queue;
  if (shapeOf(device) === 'gpu' && largestGroup(device) >= THREADS * THREADS) {
    const range = [n, m].map((size) => Math.ceil(size / TILE) * THREADS);
    steps.launch(stages.gpu, range)(result, left, right, { m, n, k, from: 0, depth: k });
  } else {
    multiplyByPanels(steps, stages, [result, left, right], { m, n, k });
  }
  return steps.end();
}
