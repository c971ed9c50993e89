/** Operators on compile-time values, which mean what they do in JavaScript. */
import type { Context } from '../context.ts';
import { LIMITS } from '../failure.ts';
import { known, type Primitive, type Static } from './value.ts';

const OPERATORS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a == b,
  '!=': (a, b) => a != b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
} satisfies Record<string, (a: number, b: number) => Primitive>;

export type Operator = keyof typeof OPERATORS;

export function isOperator(text: string): text is Operator {
  return Object.hasOwn(OPERATORS, text);
}

function sizeOf(value: Primitive): number {
  if (typeof value === 'string') return value.length;
  return typeof value === 'bigint' ? value.toString(16).length * 4 : 0;
}

/** V8 joins two strings without a copy, but may make one later. */
const CHARACTERS_COPIED_IN_A_STEP = 4096;

/** Refuses a string, bigint or array that is too long, before it is made. `added` of it is new. */
export function checkLength(cx: Context, length: number, added = length): void {
  if (length > LIMITS.length)
    cx.stop('steps', `A compile-time value would be longer than ${LIMITS.length}.`);
  cx.work((added >> 2) + length / CHARACTERS_COPIED_IN_A_STEP);
}

/** Runs JavaScript's own operation, and reports what it throws. */
export function natively<T>(cx: Context, action: () => T): T {
  try {
    return action();
  } catch (error) {
    return cx.fail('comptime', `At build time, this throws ${String(error)}`);
  }
}

export function staticBinary(cx: Context, op: Operator, left: Static, right: Static): Static {
  const [a, b] = [left.value, right.value];
  if (!cx.comptime && (op === '/' || op === '%')) {
    if (b === 0n) return known(0n);
    if (b === 0 && !right.fraction && Number.isInteger(a))
      return op === '%' ? known(0) : { ...known(Number(a) / b), byZero: true };
  }
  if (typeof a === 'number' && typeof b === 'number') return known(OPERATORS[op](a, b));
  if (op === '+' && (typeof a === 'string' || typeof b === 'string')) {
    const [x, y] = [String(a), String(b)];
    checkLength(cx, x.length + y.length, Math.min(x.length, y.length));
    return known(x + y);
  }
  const shift = typeof b === 'bigint' && (op === '<<' || op === '>>') ? Math.abs(Number(b)) : 0;
  checkLength(cx, op === '**' ? sizeOf(a) * (Number(b) || 0) : sizeOf(a) + sizeOf(b) + shift);
  // JavaScript's operators take any primitives, whatever tsc allows.
  return known(natively(cx, () => OPERATORS[op](a as number, b as number)));
}
