import {
  assert,
  f32x2,
  globalId,
  globalSize,
  groupCount,
  groupId,
  groupSize,
  localId,
} from 'tscompute/dsl';
import type { Global, i32, i64, u32 } from 'tscompute/dsl';
import { launch } from '../support/case.ts';

/** @kernel */
function indices(out: Global<i32>) {
  const at = (globalId.z * globalSize.y + globalId.y) * globalSize.x + globalId.x;
  [localId, groupId, groupSize, groupCount].forEach(({ x, y, z }, which) => {
    out[at * 4 + which] = x + 10 * y + 100 * z;
  });
}

/** @kernel */
function printing(xs: Global<i32>, large: u32) {
  const i = globalId.x;
  const x = xs[i]!;
  if (x < 0) console.log(`item ${i}: 100%d "${x / 2}"\\`, x > -2, large, { x, list: [i, 1.5] });
  if (x === 5) console.log('pair ' + f32x2(x, 0.5).y + '!');
  assert(x !== 13, 'unlucky "13"');
}

function positive(x: i32) {
  if (x > 0) return x;
}

/** @kernel */
function failing(out: Global<i32>, at: i32, wide: i64) {
  const scratch = [at, 1, 2];
  out[0] = positive(at)! + scratch[at - 1]!;
  out[Number(wide)] = 1;
}

const fails = (fields: Record<string, unknown>) => ({ fails: fields });

export default [
  launch('every index on three axes', indices, [4, 6, 2], [new Int32Array(48 * 4)], {
    group: [2, 3, 1],
  }),
  launch('console.log', printing, [3], [Int32Array.of(5, -3, 0), 4e9], {
    expected: () => {},
    prints: ['pair 0.5!', 'item 1: 100%d "-1.5"\\ false 4000000000 { x: -3, list: [ 1, 1.5 ] }'],
  }),
  launch(
    'assert',
    printing,
    [2],
    [Int32Array.of(0, 13), 0],
    fails({ message: /unlucky "13"/, workItem: [1, 0, 0] }),
  ),
  launch(
    'a missing result',
    failing,
    [1],
    [new Int32Array(2), 0, 1n],
    fails({ message: /missing/ }),
  ),
  launch(
    'outside a private array',
    failing,
    [1],
    [new Int32Array(2), 4, 1n],
    fails({ index: 3, length: 3 }),
  ),
  launch(
    'a 64-bit index does not wrap',
    failing,
    [1],
    [new Int32Array(2), 1, 2n ** 32n],
    fails({ length: 2 }),
  ),
];
