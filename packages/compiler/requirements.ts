/** What a kernel asks of a device and of a launch. */
import type { Feature } from '../dsl/format.ts';
import { surveyOf } from './backends/survey.ts';
import type { Kernel } from './ir/nodes.ts';
import { hasBarrier } from './ir/queries.ts';
import { walkAddresses, walkAllExpressions } from './ir/traverse.ts';

export function featuresOf({ body }: Kernel): Feature[] {
  const { hasAtomics64, hasF64 } = surveyOf(body);
  const features: Feature[] = [];
  if (hasAtomics64) features.push('atomics64');
  if (hasF64) features.push('f64');
  return features;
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
