/** An index outside each kind of memory. Oclgrind and the js device would report any access. */
import { atomic, barrier, globalId, layoutOf, local, localId } from 'tscompute/dsl';
import type { Constant, FixedArray, Global, i32, Local } from 'tscompute/dsl';
import { buffer, launch, localArgument } from '../support/case.ts';

interface Row {
  cells: FixedArray<i32, 3>;
  after: i32;
}

const TABLE = [0, 0, 0, 0, 1] as const;
const ITEMS = 20;
/** The one work-item that strays, in the middle of a block of lanes. */
const STRAY = 5;

/** In range, every access leaves the buffers as they are. @kernel */
function stray(xs: Global<i32>, fixed: Constant<i32>, rows: Global<Row>, kind: i32, bad: i32) {
  const i = globalId.x;
  const strays = (wanted: i32) => i === STRAY && kind === wanted;
  const at = (wanted: i32, good: i32) => (strays(wanted) ? bad : good);
  const tile = local<i32>(ITEMS);
  const own = new Int32Array(6);
  // The item whose write fails goes on, and must not then read an element that nothing wrote.
  tile[localId.x] = 0;
  tile[at(0, localId.x)] = 0;
  barrier();
  own[at(1, i & 3)] = i;
  let sum = tile[at(2, localId.x)]! + own[at(3, 4 + (i & 1))]!;
  sum += fixed[at(4, i)]! + TABLE[at(5, i & 3)]! + xs[at(6, i)]!;
  xs[at(7, i)] = sum;
  atomic.add(xs, at(8, i), strays(8) ? 1 : 0);
  rows[at(11, i)]!.cells[at(9, i % 3)] = strays(9) ? 1 : 0;
  rows[at(10, i)]!.after = strays(10) ? 1 : 7;
}

/** @kernel */
function strayInParameter(tile: Local<i32>, bad: i32) {
  atomic.store(tile, localId.x === STRAY ? bad : localId.x, 1);
}

/** @kernel */
function afterBarrier(out: Global<i32>, picks: Global<i32>, waits: boolean) {
  if (!waits) return;
  barrier();
  out[picks[globalId.x]!] = 1;
  atomic.add(out, picks[globalId.x]! + 1, 0);
}

const ACCESSES = [
  ['a write to local memory', ITEMS],
  ['a write to a private array', 6],
  ['a read of local memory', ITEMS],
  ['a read of a private array', 6],
  ['a read of constant memory', ITEMS],
  ['a read of a table', TABLE.length],
  ['a read of global memory', ITEMS],
  ['a write to global memory', ITEMS],
  ['an atomic', ITEMS],
  ["a write to a struct's array", 3],
  ["a write to a struct's field", ITEMS],
  ['a write to the array of a struct that is not there', ITEMS],
] as const;

const zeros = () => new Int32Array(ITEMS);
const rows = () =>
  buffer(
    layoutOf<Row>(),
    Array.from({ length: ITEMS }, () => ({ cells: [0, 0, 0], after: 7 })),
  );

function cases(name: string, length: number, kernel: unknown, args: () => unknown[]) {
  return [length, -1, 2 ** 30].map((index) =>
    launch(`${name} at ${index}`, kernel, [ITEMS], [...args(), index], {
      group: [ITEMS],
      fails: { index, length, workItem: [STRAY, 0, 0] },
      expected: () => {},
    }),
  );
}

export default [
  ...ACCESSES.flatMap(([name, length], kind) =>
    cases(name, length, stray, () => [zeros(), zeros(), rows(), kind]),
  ),
  ...cases('a Local parameter', ITEMS, strayInParameter, () => [localArgument(ITEMS)]),
  launch(
    'after a barrier under a condition',
    afterBarrier,
    [4],
    [new Int32Array(16), Int32Array.of(0, 2, 16, 4), true],
    { group: [4], fails: { index: 16, length: 16, workItem: [2, 0, 0] } },
  ),
];
