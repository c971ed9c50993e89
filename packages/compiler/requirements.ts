/** What a kernel asks of a device and of a launch. */
import type { Feature } from '../dsl/format.ts';
import type { Expression, Kernel } from './ir/nodes.ts';
import { hasBarrier } from './ir/queries.ts';
import {
  walkAddresses,
  walkAllExpressions,
  walkOwnExpressions,
  walkStatements,
} from './ir/traverse.ts';
import { bitsOf } from './ir/types.ts';

export function featuresOf({ body }: Kernel): Feature[] {
  const features = new Set<Feature>();
  const noteType = ({ type }: Expression): void => {
    if (type.scalar === 'f64') features.add('f64');
  };
  walkStatements(body, (node) => {
    walkOwnExpressions(node, noteType);
    if (node.kind === 'atomic' && bitsOf(node.type.scalar) === 64) features.add('atomics64');
  });
  return [...features].sort();
}

/** Whether the kernel can tell how its work-items are grouped. */
export function usesGroups({ body, params, requiredGroup }: Kernel): boolean {
  let uses =
    requiredGroup !== undefined || params.some(({ kind }) => kind === 'local') || hasBarrier(body);
  walkAddresses(body, ({ memory }) => (uses ||= memory.space === 'local'));
  walkAllExpressions(body, (node) => {
    uses ||=
      node.kind === 'id'
        ? node.id !== 'global'
        : node.kind === 'input' && node.slot.kind === 'group';
  });
  return uses;
}
