/** Turns the work of one item into the work of `lanes` neighbours along x. */
import { analyseDivergence, type Divergence } from '../../../analysis/divergence.ts';
import { addressOf } from '../../../ir/address.ts';
import { binary, read } from '../../../ir/expressions.ts';
import type { Block, Statement } from '../../../ir/nodes.ts';
import type { CpuContext } from '../context.ts';
import { privateArray, relocateArrays } from '../private-arrays.ts';
import type { RowIndices } from '../row.ts';
import type { LaneLoops } from './by-lane.ts';
import { countInside } from './counters.ts';
import type { Accesses } from './memory.ts';
import { Widener } from './statements.ts';

export interface Widened {
  readonly body: Block;
  readonly slow: Accesses['slow'];
  readonly laneLoops: LaneLoops['rounds'];
}

export function analyseLanes(item: Block, { x, lane }: RowIndices): Divergence {
  const variables = new Map([
    [x, 1],
    [lane, 1],
  ]);
  return analyseDivergence(item, { variables });
}

/** Gives each of `lanes` items its own counters and private arrays. `item` holds no `check`. */
export function prepareLanes(item: Block, indices: RowIndices, lanes: number): Divergence {
  let divergence = analyseLanes(item, indices);
  const counted = divergence.blended.size ? countInside(divergence) : divergence.body;
  if (counted !== divergence.body) divergence = analyseLanes(counted, indices);
  if (divergence.varyingMemories.size) {
    const relocate = relocateArrays(divergence.varyingMemories, (name, stored, length) => {
      const array = privateArray(name, stored, length * lanes);
      return (index) =>
        addressOf(array, binary('add', binary('mul', index, lanes), read(indices.lane)));
    });
    divergence = analyseLanes(relocate(divergence.body), indices);
  }
  return divergence;
}

/** The result has variables and labels of its own. `giveUp` hands all lanes over to the scalar code. */
export function widen(
  divergence: Divergence,
  context: CpuContext,
  giveUp: Statement | undefined,
): Widened {
  const widener = new Widener(divergence, context, giveUp);
  return { body: widener.item(), slow: widener.accesses.slow, laneLoops: widener.laneLoops.rounds };
}
