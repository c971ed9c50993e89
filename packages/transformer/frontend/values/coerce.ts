/** Gives a value the type that an annotation declares. */
import { isFloat } from '../../../dsl/conversion.ts';
import type { Context } from '../context.ts';
import { asNumber, convertAndFill, mismatch } from './numbers.ts';
import { isNumberType, widthOf, type Type } from './types.ts';
import { isNullish, isNumber, type Value } from './value.ts';

/** Numbers are converted now. The parts of anything else are converted as they are used. */
export function coerce(cx: Context, value: Value, type: Type | undefined): Value {
  if (!type || type.kind === 'open' || type.kind === 'literal') return value;
  if (value.kind === 'choice' && !isNumberType(type)) {
    cx.spend(value.options.length);
    return { ...value, options: value.options.map((option) => coerce(cx, option, type)) };
  }
  if (type.kind === 'optional') return isNullish(value) ? value : coerce(cx, value, type.type);
  if (isNumberType(type)) {
    const { scalar } = type;
    const result = convertAndFill(cx, asNumber(cx, value), { scalar, width: widthOf(type) });
    return isFloat(scalar) && result.whole ? { ...result, whole: undefined } : result;
  }
  if (value.kind === 'closure' && type.kind === 'function')
    return value.node.typeParameters
      ? value
      : { ...value, signatures: [...(value.signatures ?? []), type] };
  if (isNumber(value) && (type.kind !== 'object' || type.fields.size > 0))
    mismatch(cx, value, type.kind === 'object' ? `a struct (${type.name})` : EXPECTED[type.kind]);
  const hasParts = value.kind === 'struct' || value.kind === 'list';
  if ((!hasParts && value.kind !== 'place' && value.kind !== 'buffer') || !hasDeclaredPart(type))
    return value;
  return value.view || !(hasParts || value.shape)
    ? { ...value, seenAs: type }
    : { ...value, view: type };
}

const EXPECTED = {
  array: 'an array',
  tuple: 'an array',
  memory: 'a buffer',
  image: 'an image',
  function: 'a function',
  elementType: 'a type such as f32',
} as const;

function hasDeclaredPart(type: Type): boolean {
  if (type.kind === 'array' || type.kind === 'memory') return hasDeclaredPart(type.element);
  return type.kind !== 'open';
}
