/** A kernel that leaves a struct's doubles alone runs on a device that has none. */
import { globalId, layoutOf } from 'tscompute/dsl';
import type { f32, f64, f64x2, FixedArray, Global, i32 } from 'tscompute/dsl';
import { buffer, launch } from '../support/case.ts';

interface Sample {
  count: i32;
  total: f64;
  bounds: f64x2;
  history: FixedArray<f64, 2>;
  weight: f32;
}

/** @kernel */
function weigh(samples: Global<Sample>) {
  const sample = samples[globalId.x]!;
  sample.weight *= sample.count;
}

const samples = Array.from({ length: 20 }, (_, i) => ({
  count: i,
  total: i / 3,
  bounds: [-i, i],
  history: [0.1, i],
  weight: 0.5,
}));

export default [launch('a struct', weigh, [20], [buffer(layoutOf<Sample>(), samples)])];
