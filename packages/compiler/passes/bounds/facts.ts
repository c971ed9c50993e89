/** What is known about 32-bit integers at one point of the code. Values are terms, so never change. */
import { MIRRORED } from '../../analysis/counters.ts';
import { resolveAddress } from '../../ir/address.ts';
import type { Expression, ExpressionOf, Kernel } from '../../ir/nodes.ts';
import { isIndexType, type ValueType } from '../../ir/types.ts';
import { NEGATED } from '../fold.ts';

/** Both ends are included. */
export type Interval = readonly [number, number];

const LARGEST = 2 ** 31 - 1;
/** How far into a term to look. Each variable's interval is recorded, so little is lost. */
const DEPTH = 4;
/** How many of the values that a term is known to be below are kept: the latest. */
const MOST_ABOVE = 32;
const STORED: Readonly<Record<string, Interval>> = {
  i8: [-128, 127],
  u8: [0, 255],
  i16: [-32768, 32767],
  u16: [0, 65535],
};

const UNSIGNED: Interval = [0, 2 ** 32 - 1];
const SIGNED: Interval = [~LARGEST, LARGEST];

export function limitsOf({ scalar }: ValueType): Interval {
  return scalar === 'u32' ? UNSIGNED : SIGNED;
}

export function fits(interval: Interval, type: ValueType): boolean {
  const limits = limitsOf(type);
  return interval[0] >= limits[0] && interval[1] <= limits[1];
}

function overlap(a: Interval, b: Interval): Interval {
  return [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
}

export class Facts {
  private readonly intervals = new Map<Expression, Interval>();
  private readonly above = new Map<Expression, readonly Expression[]>();
  private readonly undo: (() => void)[] = [];

  constructor(private readonly requiredGroup: Kernel['requiredGroup']) {}

  /** Forgets afterwards what `work` has learnt. */
  scoped<T>(work: () => T): T {
    const depth = this.undo.length;
    const result = work();
    while (this.undo.length > depth) this.undo.pop()!();
    return result;
  }

  narrow(term: Expression, interval: Interval): void {
    if (isIndexType(term.type))
      this.record(this.intervals, term, overlap(interval, this.intervalOf(term)));
  }

  assume(condition: Expression, holds: boolean): void {
    if (condition.kind === 'unary') return this.assume(condition.operand, !holds);
    if (condition.kind === 'binary' && condition.op === (holds ? 'and' : 'or')) {
      this.assume(condition.left, holds);
      return this.assume(condition.right, holds);
    }
    if (condition.kind !== 'compare' || !isIndexType(condition.left.type)) return;
    const op = holds ? condition.op : NEGATED[condition.op];
    if (op === 'ne') return;
    const rises = op !== 'gt' && op !== 'ge';
    const [small, large] = rises
      ? [condition.left, condition.right]
      : [condition.right, condition.left];
    this.assumeOrder(small, large, (rises ? op : MIRRORED[op]) === 'lt');
    if (op === 'eq') this.assumeOrder(large, small, false);
  }

  assumeOrder(small: Expression, large: Expression, strictly: boolean): void {
    const gap = Number(strictly);
    this.narrow(small, [-Infinity, this.intervalOf(large)[1] - gap]);
    this.narrow(large, [this.intervalOf(small)[0] + gap, Infinity]);
    if (strictly)
      this.record(this.above, small, [...(this.above.get(small) ?? []), large].slice(-MOST_ABOVE));
  }

  isValidIndex(index: Expression, length: Expression): boolean {
    const [low, high] = this.intervalOf(index);
    if (low < 0) return false;
    return high < this.intervalOf(length)[0] || (this.above.get(index)?.includes(length) ?? false);
  }

  intervalOf(term: Expression, depth = DEPTH): Interval {
    const found = depth > 0 && isIndexType(term.type) ? this.unwrapped(term, depth) : undefined;
    const computed = found && fits(found, term.type) ? found : limitsOf(term.type);
    const known = this.intervals.get(term);
    return known ? overlap(computed, known) : computed;
  }

  /** The interval of the term's result before it wraps. */
  unwrapped(term: Expression, depth = DEPTH): Interval | undefined {
    switch (term.kind) {
      case 'constant':
        return [Number(term.value), Number(term.value)];
      case 'id':
        return [0, ((term.id === 'local' && this.requiredGroup?.[term.axis]) || LARGEST) - 1];
      case 'input':
        return term.slot.kind === 'value' ? undefined : [0, LARGEST];
      case 'load':
        return STORED[resolveAddress(term.address).stored];
      case 'convert':
        if (term.operand.type.scalar === 'boolean') return [0, 1];
        return isIndexType(term.operand.type)
          ? this.intervalOf(term.operand, depth - 1)
          : undefined;
      case 'select': {
        const a = this.intervalOf(term.whenTrue, depth - 1);
        const b = this.intervalOf(term.whenFalse, depth - 1);
        return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
      }
      case 'binary':
        return combine(
          term.op,
          this.intervalOf(term.left, depth - 1),
          this.intervalOf(term.right, depth - 1),
        );
      default:
        return undefined;
    }
  }

  private record<T>(map: Map<Expression, T>, term: Expression, value: T): void {
    const before = map.get(term);
    map.set(term, value);
    this.undo.push(() => (before ? map.set(term, before) : map.delete(term)));
  }
}

function combine(
  op: ExpressionOf<'binary'>['op'],
  { 0: a, 1: b }: Interval,
  { 0: c, 1: d }: Interval,
): Interval | undefined {
  const scale = c === d ? 2 ** (c & 31) : undefined;
  switch (op) {
    case 'add':
      return [a + c, b + d];
    case 'sub':
      return [a - d, b - c];
    case 'mul':
      return [Math.min(a * c, a * d, b * c, b * d), Math.max(a * c, a * d, b * c, b * d)];
    case 'min':
      return [Math.min(a, c), Math.min(b, d)];
    case 'max':
      return [Math.max(a, c), Math.max(b, d)];
    case 'and':
      return a < 0 && c < 0 ? undefined : [0, Math.min(a < 0 ? d : b, c < 0 ? b : d)];
    case 'or':
    case 'xor':
      return a < 0 || c < 0 ? undefined : [0, 2 ** (32 - Math.clz32(Math.max(b, d))) - 1];
    case 'shl':
      return scale ? [a * scale, b * scale] : undefined;
    case 'shr':
      return scale
        ? [Math.floor(a / scale), Math.floor(b / scale)]
        : [Math.min(a, 0), Math.max(b, 0)];
    case 'div':
      return a < 0 || c < 0 ? undefined : [0, Math.floor(b / Math.max(c, 1))];
    case 'rem':
      return a < 0 ? undefined : [0, Math.min(b, Math.max(-c, d, 1) - 1)];
    default:
      return undefined;
  }
}
