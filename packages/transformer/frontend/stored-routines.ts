/**
 * The library's routines as text, which the package ships so that no build has to compile them.
 * Each is a line with its key, a tab and JSON. The format is private to one build of the package.
 */
import type { Routine } from '../../compiler/ir/nodes.ts';
import { valueType, type ValueKind } from '../../compiler/ir/types.ts';

/** It lies beside the bundled front end, and so is absent when that runs from its source. */
export const STORED_ROUTINES = 'routines.txt';

/** The fields of the IR whose objects are known by identity. */
const SHARED = new Set(['params', 'variable', 'result', 'label', 'memory']);

type Json = boolean | number | string | null | Json[] | { [key: string]: Json };

/** What JSON lacks becomes an array that starts with one of these, which no array of the IR does. */
type Tagged =
  | [tag: 'type', scalar: ValueKind]
  | [tag: 'bigint' | 'number', text: string]
  | [tag: 'shared', number: number, first?: Json];

export function storeRoutine(key: string, routine: Routine): string {
  const numbers = new Map<object, number>();
  const write = (value: unknown, field: string): Json => {
    if (value === undefined || field === 'span') return null;
    if (typeof value === 'bigint') return ['bigint', String(value)];
    if (Object.is(value, -0)) return ['number', '-0'];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', `${value}`];
    if (typeof value === 'string' || typeof value === 'boolean') return value;
    if (Array.isArray(value)) return value.map((item) => write(item, field));
    const object: Record<string, unknown> = { ...value };
    if ('lanes' in object) return ['type', String(object.scalar)];
    const fields = (): Json =>
      Object.fromEntries(Object.entries(object).map(([name, part]) => [name, write(part, name)]));
    if (!SHARED.has(field)) return fields();
    if (numbers.has(value!)) return ['shared', numbers.get(value!)!];
    return ['shared', numbers.set(value!, numbers.size).size - 1, fields()];
  };
  return `\n${key}\t${JSON.stringify(write(routine, ''))}\n`;
}

export function loadRoutine(stored: Buffer, key: string): Routine | undefined {
  const heading = `\n${key}\t`;
  const start = stored.indexOf(heading);
  if (start < 0) return undefined;
  const shared: unknown[] = [];
  const read = (json: Json): unknown => {
    if (json === null || typeof json !== 'object') return json ?? undefined;
    if (!Array.isArray(json)) {
      const object: Record<string, unknown> = json;
      for (const name in json) object[name] = read(json[name]!);
      return object;
    }
    if (typeof json[0] !== 'string') return json.map(read);
    // `storeRoutine` wrote this, and the routine below.
    const tagged = json as Tagged;
    if (tagged[0] === 'type') return valueType(tagged[1]);
    if (tagged[0] === 'shared') return (shared[tagged[1]] ??= read(tagged[2]!));
    return tagged[0] === 'bigint' ? BigInt(tagged[1]) : Number(tagged[1]);
  };
  const line = stored.toString('utf8', start + heading.length, stored.indexOf('\n', start + 1));
  return read(JSON.parse(line) as Json) as Routine;
}
