/** Exact number types in JavaScript. All text given and returned is safe as an operand. */
import { integerRange, isFloat } from '../../../dsl/conversion.ts';
import { unlowered } from '../../errors.ts';
import type { BinaryOp, Literal } from '../../ir/nodes.ts';
import { bitsOf, type ValueKind } from '../../ir/types.ts';
import type { Script } from './script.ts';

type NumericKind = Exclude<ValueKind, 'boolean'>;

const ARRAYS: Readonly<Record<NumericKind, string>> = {
  i32: 'Int32Array',
  u32: 'Uint32Array',
  i64: 'BigInt64Array',
  u64: 'BigUint64Array',
  f32: 'Float32Array',
  f64: 'Float64Array',
};

const OPERATORS: { readonly [B in BinaryOp]?: string } = {
  add: '+',
  sub: '-',
  mul: '*',
  rawDiv: '/',
  rawRem: '%',
  and: '&',
  or: '|',
  xor: '^',
  shl: '<<',
  shr: '>>',
};

/** Folds the bits that a double would round away into one, so that rounding happens only once. */
const BIGINT_TO_F32 =
  '(x) => Math.fround(Number(Number.isSafeInteger(Number(x)) || !(x & 0xfffn) ? x : (x & ~0xfffn) | 0x800n))';

function isBigInt(kind: ValueKind): boolean {
  return kind === 'i64' || kind === 'u64';
}

export function literal(value: Literal): string {
  const text = Object.is(value, -0) ? '-0' : typeof value === 'bigint' ? `${value}n` : `${value}`;
  return text.startsWith('-') ? `(${text})` : text;
}

/** Rounds or wraps the result of JavaScript's arithmetic. `text` may hold one loose operator. */
export function fit(kind: ValueKind, text: string): string {
  switch (kind) {
    case 'boolean':
      return `Boolean(${text})`;
    case 'i32':
      return `(${text} | 0)`;
    case 'u32':
      return `((${text}) >>> 0)`;
    case 'i64':
      return `BigInt.asIntN(64, ${text})`;
    case 'u64':
      return `BigInt.asUintN(64, ${text})`;
    case 'f32':
      return `Math.fround(${text})`;
    case 'f64':
      return `(${text})`;
  }
}

export function binary(
  script: Script,
  op: BinaryOp,
  kind: ValueKind,
  left: string,
  right: string,
): string {
  if (op === 'min' || op === 'max') {
    if (!isBigInt(kind)) return `Math.${op}(${left}, ${right})`;
    const pick = script.helper(op, `(a, b) => (a ${op === 'min' ? '<' : '>'} b ? a : b)`);
    return `${pick}(${left}, ${right})`;
  }
  if (bitsOf(kind) === 32 && !isFloat(kind)) {
    // The exact product can need more bits than a double has.
    if (op === 'mul') return fit(kind, `Math.imul(${left}, ${right})`);
    if (op === 'shr' && kind === 'u32') return `(${left} >>> ${right})`;
  }
  const operator = op === 'div' && isFloat(kind) ? '/' : (OPERATORS[op] ?? unlowered({ kind: op }));
  const masked = isBigInt(kind) && (op === 'shl' || op === 'shr');
  return fit(kind, `${left} ${operator} ${masked ? `(${right} & 63n)` : right}`);
}

export function convert(script: Script, from: ValueKind, to: ValueKind, operand: string): string {
  if (to === 'boolean') return unlowered({ kind: 'conversion to boolean' });
  if (isFloat(from) && !isFloat(to)) {
    const [min, max] = integerRange(to).map((end) => literal(isBigInt(to) ? end : Number(end)));
    const inside = isBigInt(to) ? 'BigInt(Math.trunc(x || 0))' : fit(to, 'x');
    const saturate = `(x) => (x <= ${min} ? ${min} : x >= ${max} ? ${max} : ${inside})`;
    return `${script.helper(`to_${to}`, saturate)}(${operand})`;
  }
  if (isBigInt(to)) return fit(to, `BigInt(${operand})`);
  if (!isBigInt(from)) return fit(to, from === 'boolean' ? `Number(${operand})` : operand);
  if (to === 'f32') return `${script.helper('to_f32', BIGINT_TO_F32)}(${operand})`;
  return to === 'f64' ? `Number(${operand})` : fit(to, `Number(${operand} & 0xffffffffn)`);
}

export function bitcast(script: Script, from: ValueKind, to: ValueKind, operand: string): string {
  if (from === 'boolean' || to === 'boolean') return unlowered({ kind: 'boolean bitcast' });
  if (!isFloat(from) && !isFloat(to)) return fit(to, operand);
  const bytes = script.helper('bytes', 'new ArrayBuffer(8)');
  const view = (kind: NumericKind): string => script.helper(kind, `new ${ARRAYS[kind]}(${bytes})`);
  return `(${view(from)}[0] = ${operand}, ${view(to)}[0])`;
}
