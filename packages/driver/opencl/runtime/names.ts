/** OpenCL's constants go by their names in camel case. */
import { describeValue } from '../../errors.ts';

export type Names = Readonly<Record<string, number>>;

export function nameOf<Table extends Names>(table: Table, value: number): keyof Table | number {
  return Object.keys(table).find((name) => table[name] === value) ?? value;
}

/** The constant with that name. A number stands for itself, so that a vendor's own can be given. */
export function valueOf(table: Names, name: unknown, subject: string): number {
  if (typeof name === 'number') return name;
  if (typeof name === 'string' && Object.hasOwn(table, name)) return table[name]!;
  const known = Object.keys(table).join(', ');
  throw new TypeError(`${subject} must be one of ${known}, not ${describeValue(name)}.`);
}

export function bitsOf(table: Names, names: readonly unknown[], subject: string): number {
  return names.reduce<number>((bits, name) => bits | valueOf(table, name, subject), 0);
}

export function checkCount(value: unknown, subject: string, min = 0): number {
  if (Number.isSafeInteger(value) && Number(value) >= min) return Number(value);
  throw new RangeError(
    `${subject} must be a whole number from ${min}, not ${describeValue(value)}.`,
  );
}
