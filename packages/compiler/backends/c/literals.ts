import type { Literal } from '../../ir/nodes.ts';
import type { ValueKind } from '../../ir/types.ts';
import type { Dialect } from './dialect.ts';
import { LEVEL, tight, type Text } from './text.ts';

/** A scalar literal of exactly this type and value. */
export function literal(dialect: Dialect, kind: ValueKind, value: Literal): Text {
  const code = spell(dialect, kind, value);
  return code[0] === '-' ? { code, level: LEVEL.prefix } : tight(code);
}

function spell(dialect: Dialect, kind: ValueKind, value: Literal): string {
  const long = dialect.longSuffix;
  switch (kind) {
    case 'boolean':
      return String(value);
    // C reads the smallest integer as the negation of one that does not fit.
    case 'i32':
      return value === -(2 ** 31) ? '(-2147483647 - 1)' : String(value);
    case 'i64':
      return value === -(2n ** 63n) ? `(-9223372036854775807${long} - 1)` : `${value}${long}`;
    case 'u32':
      return `${value}u`;
    case 'u64':
      return `${value}U${long}`;
    case 'f32':
    case 'f64': {
      const number = Number(value);
      if (Number.isNaN(number)) return dialect.nonFinite(kind, 'nan');
      const sign = number < 0 || Object.is(number, -0) ? '-' : '';
      const magnitude = Math.abs(number);
      if (magnitude === Infinity) return sign + dialect.nonFinite(kind, 'infinity');
      const digits = String(kind === 'f32' ? shortestFloat(magnitude) : magnitude);
      return sign + digits + (/[.e]/.test(digits) ? '' : '.0') + (kind === 'f32' ? 'f' : '');
    }
  }
}

function shortestFloat(value: number): number {
  if (Number.isInteger(value) && value < 2 ** 24) return value;
  // A decimal of six digits or fewer survives the trip through a normal `f32`.
  for (let digits = value < 2 ** -126 ? 1 : 6; digits < 17; digits++) {
    const short = Number(value.toPrecision(digits));
    // A decimal at the very edge could round one way through a double and the other way in C.
    const [below, above] = [short * (1 - 2 ** -50), short * (1 + 2 ** -50)];
    if (Math.fround(below) === value && Math.fround(above) === value) return short;
  }
  return value;
}
