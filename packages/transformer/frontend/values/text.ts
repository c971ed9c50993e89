/** Strings, which exist at compile time and in what `console.log` prints. */
import type { Context } from '../context.ts';
import { hold } from './holding.ts';
import { present } from './join.ts';
import { checkLength } from './static-operators.ts';
import { describe, known, type Numeric, type Value } from './value.ts';

export function isText(value: Value): boolean {
  return value.kind === 'text' || (value.kind === 'static' && typeof value.value === 'string');
}

/** Literal text and run-time numbers, with neighbouring text joined. */
export function textParts(cx: Context, values: readonly Value[]): (string | Numeric)[] {
  const parts: (string | Numeric)[] = [];
  for (const part of values.flatMap((value) => partsOf(cx, present(cx, value)))) {
    const last = parts.at(-1);
    if (typeof part !== 'string' || typeof last !== 'string') parts.push(part);
    else {
      checkLength(cx, last.length + part.length, Math.min(last.length, part.length));
      parts[parts.length - 1] = last + part;
    }
  }
  return parts;
}

function partsOf(cx: Context, value: Value): readonly (string | Numeric)[] {
  if (value.kind === 'text') return value.parts;
  if (value.kind === 'static') return [String(value.value)];
  if (value.kind !== 'numeric')
    cx.fail(
      'mismatch',
      `A kernel cannot turn ${describe(value)} into text.`,
      'Use its numbers one by one.',
    );
  const [first, second] = value.components;
  return [first?.kind === 'constant' && !second ? String(first.value) : hold(cx, 'shown', value)];
}

export function concatenate(cx: Context, values: readonly Value[]): Value {
  const parts = textParts(cx, values);
  const [first = ''] = parts;
  return typeof first === 'string' && parts.length <= 1 ? known(first) : { kind: 'text', parts };
}
