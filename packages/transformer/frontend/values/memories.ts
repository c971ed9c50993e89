/** Private arrays and group memory. */
import type { Expression, Memory } from '../../../compiler/ir/nodes.ts';
import { typeKey } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { Context, Site } from '../context.ts';
import { LIMITS } from '../failure.ts';
import { fillPlace, rootPlace, writePlace } from './places.ts';
import { itemType } from './types.ts';
import { isUndefined, type Buffer, type Place, type Value } from './value.ts';

type Declared = Omit<Memory & { kind: 'declared' }, 'kind'>;

export function declareMemory(cx: Context, site: Site, declared: Declared): Memory {
  const { space, element, length } = declared;
  const limit = space === 'local' ? LIMITS.localBytes : LIMITS.privateBytes;
  const bytes = (cx.declaredBytes[space] += layout(element).size * length);
  if (bytes > limit)
    cx.stop(
      `${space}Memory`,
      `This makes ${bytes} bytes of ${space} memory; the limit is ${limit}.`,
    );
  // The same object in every run lets facts refer to it.
  const earlier = site.memory;
  const same = earlier?.kind === 'declared' && earlier.length === length;
  if (same && typeKey(earlier.element) === typeKey(element)) return earlier;
  return (site.memory = { kind: 'declared', ...declared });
}

export function bufferElement(cx: Context, buffer: Buffer, index: Expression): Place {
  const { memory, shape, view } = buffer;
  return rootPlace(memory, index, shape, itemType(view, index), cx.node);
}

/** Writes `value`, or zeros for `undefined`, to the elements from `start` up to `end`. */
export function fillBuffer(
  cx: Context,
  buffer: Buffer,
  value: Value,
  start: Expression,
  end: Expression,
): void {
  cx.builder.count('item', start, end, (index) => {
    const place = { ...bufferElement(cx, buffer, index), indexedAt: undefined };
    const write = isUndefined(value) ? fillPlace : writePlace;
    cx.builder.emitAll(cx.nest({ loop: cx.visit('fill') }, () => write(cx, place, value)));
  });
}
