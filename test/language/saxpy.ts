import { globalId, type f32, type Global } from 'tscompute/dsl';
import { launch, seeded } from '../support/case.ts';

/** @kernel */
function saxpy(res: Global<f32>, alpha: f32, x: Global<f32>, y: Global<f32>) {
  const i = globalId.x;
  res[i] = alpha * x[i]! + y[i]!;
}

const random = (seed: number, length = 101) => Float32Array.from({ length }, seeded(seed));
const shared = random(3);

export default [
  launch('a prime range', saxpy, [101], [new Float32Array(101), 2, random(1), random(2)]),
  launch('an offset', saxpy, [40], [new Float32Array(101), 2, random(1), random(2)], {
    offset: [7],
  }),
  launch('an empty range', saxpy, [0], [random(4), 2, random(1), random(2)]),
  launch('one buffer as three arguments', saxpy, [101], [shared, 4, shared, shared]),
  launch('a short buffer', saxpy, [101], [new Float32Array(101), 2, random(1, 100), random(2)], {
    fails: { kernel: 'saxpy', line: 7, index: 100, length: 100, workItem: [100, 0, 0] },
  }),
];
