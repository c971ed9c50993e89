/** `console.log`. */
import { inspect } from 'node:util';
import type { Printed } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { fieldsOf } from '../syntax/literals.ts';
import { present } from '../values/join.ts';
import { fixedLength } from '../values/members.ts';
import { convertTo, isWide } from '../values/numbers.ts';
import { textParts } from '../values/text.ts';
import { staticOf, UNDEFINED, type Value } from '../values/value.ts';

const AGGREGATES = new Set<Value['kind']>(['struct', 'list', 'place', 'buffer']);

/** Objects and arrays are written out, much as Node does. */
function shown(cx: Context, given: Value, isPart = false): Printed[] {
  const value = present(cx, given);
  const constant = staticOf(value);
  if (constant)
    return [
      typeof constant.value === 'string' && !isPart ? constant.value : inspect(constant.value),
    ];
  if (!AGGREGATES.has(value.kind))
    return textParts(cx, [value]).map((part) => {
      if (typeof part === 'string') return part;
      // A flag that says whether bits are unsigned cannot be printed, but a wider type holds either.
      const { scalar, components } =
        part.unsigned && !isWide(part.scalar) ? convertTo(cx, part, 'i64') : part;
      const inText = value.kind === 'text' || scalar !== part.scalar;
      return { scalar, components, ...(inText && { inText }) };
    });
  const outer = cx.enter(cx.node);
  const isArray = fixedLength(value) !== undefined;
  const parts = fieldsOf(cx, value, 'shown').flatMap(([key, part], at) => [
    `${at ? ', ' : ''}${isArray ? '' : `${key}: `}`,
    ...shown(cx, part, true),
  ]);
  cx.leave(outer);
  return [isArray ? '[ ' : '{ ', ...parts, isArray ? ' ]' : ' }'];
}

export function log(cx: Context, args: readonly Value[]): Value {
  const parts: Printed[] = [];
  for (const part of args.flatMap((argument, at) => [at ? ' ' : '', ...shown(cx, argument)])) {
    const last = parts.at(-1);
    cx.spend(1);
    if (typeof part === 'string') cx.work(part.length >> 2);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else if (part !== '') parts.push(part);
  }
  cx.builder.emit({ kind: 'print', parts, span: cx.span });
  return UNDEFINED;
}
