/** Kernels with barriers whose expected values come from their own source. */
import { barrier, globalId, groupId, groupSize, layoutOf, local, localId } from 'tscompute/dsl';
import type { Global, i32, Local, u8 } from 'tscompute/dsl';
import { buffer, launch, localArgument, seeded } from '../support/case.ts';

interface Entry {
  tag: u8;
  total: i32;
}

/** @kernel */
function scan(entries: Global<Entry>, sums: Local<i32>) {
  const place = localId.y * groupSize.x + localId.x;
  const entry = entries[globalId.y * 12 + globalId.x]!;
  const tags = local<i32>(24);
  const before = entry.total;
  sums[place] = entry.total += groupId.y;
  tags[place] = entry.tag;
  for (let step = 1; step < sums.length; step *= 2) {
    barrier();
    const left = place >= step ? sums[place - step]! : 0;
    barrier('local');
    sums[place]! += left;
  }
  entry.total = sums[place]! - before;
  entry.tag = tags[sums.length - 1 - place]!;
}

const random = seeded(5);
const entries = Array.from({ length: 48 }, (_, tag) => ({ tag, total: (random() * 1000) | 0 }));
const args = (size: number) => [buffer(layoutOf<Entry>(), entries), localArgument(size)];

export default [
  launch('groups of 6 by 2', scan, [12, 4], args(12), { group: [6, 2] }),
  launch('groups of 12 by 2', scan, [12, 4], args(24), { group: [12, 2] }),
];
