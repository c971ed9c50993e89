/** `console.log`. */
import { inspect } from 'node:util';
import type { Expression, Printed } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { fieldsOf } from '../syntax/literals.ts';
import { convert } from '../values/folded.ts';
import { branch, present } from '../values/join.ts';
import { fixedLength } from '../values/members.ts';
import { convertTo, isWide } from '../values/numbers.ts';
import { warnOfWrap } from '../values/shifted.ts';
import { textParts } from '../values/text.ts';
import { staticOf, UNDEFINED, type Value } from '../values/value.ts';

/** `unsigned` says at run time that the bits of an `i64` are meant as a `u64`. */
type Part = string | (Exclude<Printed, string> & { readonly unsigned?: Expression });

/** Each doubles the number of ways to print the line. */
const MOST_MIXED_SIGNS = 4;

const AGGREGATES = new Set<Value['kind']>(['struct', 'list', 'place', 'buffer']);

/** Objects and arrays are written out, much as Node does. */
function shown(cx: Context, given: Value, isPart = false): Part[] {
  const value = present(cx, given);
  const constant = staticOf(value);
  if (constant)
    return [
      typeof constant.value === 'string' && !isPart ? constant.value : inspect(constant.value),
    ];
  if (!AGGREGATES.has(value.kind))
    return textParts(cx, [value]).map((part) => {
      if (typeof part === 'string') return part;
      warnOfWrap(cx, part);
      // A wider type holds both the signed and the unsigned meaning.
      const { scalar, components, unsigned } =
        part.unsigned && !isWide(part.scalar) ? convertTo(cx, part, 'i64') : part;
      const inText = value.kind === 'text' || scalar !== part.scalar;
      return { scalar, components, ...(inText && { inText }), ...(unsigned && { unsigned }) };
    });
  const outer = cx.enter(cx.node);
  const isArray = fixedLength(value) !== undefined;
  const parts = fieldsOf(cx, value, 'shown').flatMap(([key, part], at) => [
    `${at ? ', ' : ''}${isArray ? '' : `${key}: `}`,
    ...shown(cx, part, true),
  ]);
  cx.leave(outer);
  if (parts.length === 0) return [isArray ? '[]' : '{}'];
  return [isArray ? '[ ' : '{ ', ...parts, isArray ? ' ]' : ' }'];
}

function hasMixedSign(part: Part): boolean {
  return typeof part !== 'string' && part.unsigned !== undefined;
}

function print(cx: Context, parts: readonly Part[]): void {
  const at = parts.findIndex(hasMixedSign);
  const part = parts[at];
  if (typeof part !== 'object') return cx.builder.emit({ kind: 'print', parts, span: cx.span });
  cx.spend(parts.length);
  const { unsigned, ...signed } = part;
  const printAs = (scalar: 'i64' | 'u64') => (): Value => {
    const components = signed.components.map((bits) => convert(scalar, bits));
    print(cx, parts.with(at, { ...signed, scalar, components }));
    return UNDEFINED;
  };
  branch(cx, unsigned!, printAs('u64'), printAs('i64'));
}

export function log(cx: Context, args: readonly Value[]): Value {
  const parts: Part[] = [];
  for (const part of args.flatMap((argument, at) => [at ? ' ' : '', ...shown(cx, argument)])) {
    const last = parts.at(-1);
    cx.spend(1);
    if (typeof part === 'string') cx.work(part.length >> 2);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else if (part !== '') parts.push(part);
  }
  if (parts.filter(hasMixedSign).length > MOST_MIXED_SIGNS)
    cx.fail(
      'width',
      `This prints more than ${MOST_MIXED_SIGNS} numbers that are given both i64 and u64.`,
      'Convert them: i64(x) or u64(x).',
    );
  print(cx, parts);
  return UNDEFINED;
}
