import type { Target } from '../../dsl/format.ts';
import type { ValueKind } from '../ir/types.ts';
import type { Builtin } from './builtin.ts';

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map();

/** How `target` spells a `call` whose first argument is a `kind`, if it has the function. */
export function nativeSpelling(name: string, target: 'spirv', kind: ValueKind): number | undefined;
export function nativeSpelling(
  name: string,
  target: Exclude<Target, 'spirv'>,
  kind: ValueKind,
): string | undefined;
export function nativeSpelling(
  name: string,
  target: Target,
  kind: ValueKind,
): string | number | undefined;
export function nativeSpelling(
  name: string,
  target: Target,
  kind: ValueKind,
): string | number | undefined {
  return BUILTINS.get(name)?.native?.[target]?.(kind);
}
