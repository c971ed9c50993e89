/**
 * Our passes, like C compilers, take memory of different element types to be apart, and reorder
 * accesses by that. A launch that would make them wrong is refused.
 */
import { describeType } from '../dsl/data-type.ts';
import type { CompiledKernel, Parameter, Slot } from '../dsl/format.ts';
import type { SlotValues } from './arguments.ts';
import { internedKey } from './buffer.ts';

export function overlapChecker(
  { name, params }: CompiledKernel,
  slots: readonly Slot[],
): (values: SlotValues) => void {
  const buffers = slots.flatMap((slot, at) => {
    const param = slot.kind === 'memory' && params[slot.param]!;
    return param && param.kind !== 'local' ? [{ at, param, key: internedKey(param.type) }] : [];
  });
  const pairs = buffers.flatMap((first, place) =>
    buffers
      .slice(place + 1)
      .filter(({ key, param }) => key !== first.key && [param, first.param].some(isWritable))
      .map((second) => ({ first, second })),
  );
  return ({ memories, byteOffsets, byteLengths }) => {
    for (const { first, second } of pairs) {
      if (memories[first.at] !== memories[second.at]) continue;
      const [a, b] = [byteOffsets[first.at]!, byteOffsets[second.at]!];
      const end = Math.min(a + byteLengths[first.at]!, b + byteLengths[second.at]!);
      if (Math.max(a, b) >= end) continue;
      const [one, other] = [first, second].map(
        ({ param }) => `${param.name} (${describeType(param.type)})`,
      );
      throw new TypeError(
        `Arguments ${one} and ${other} of ${name} overlap, but hold different types. Pass a copy for one, or one type for both and use bitcast in the kernel.`,
      );
    }
  };
}

function isWritable({ kind }: Parameter): boolean {
  return kind === 'global';
}
