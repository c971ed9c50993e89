import type { Target } from '../../dsl/format.ts';
import type { ValueKind } from '../ir/types.ts';
import { ATOMICS } from './atomics.ts';
import type { Builtin } from './builtin.ts';
import { COMMON } from './common.ts';
import { CONVERSIONS } from './conversions.ts';
import { GEOMETRIC } from './geometric.ts';
import { GROUPS } from './groups.ts';
import { IMAGES } from './images.ts';
import { INTEGER } from './integer.ts';
import { JAVASCRIPT } from './javascript.ts';
import { APPROXIMATE, MATH } from './math.ts';
import { RELATIONAL } from './relational.ts';
import { VECTORS } from './vectors.ts';

/** The table, under the headings of the reference page. */
export const SECTIONS = {
  JavaScript: JAVASCRIPT,
  Math: MATH,
  'Approximate math': APPROXIMATE,
  Common: COMMON,
  Integer: INTEGER,
  Geometric: GEOMETRIC,
  Relational: RELATIONAL,
  Conversions: CONVERSIONS,
  Vectors: VECTORS,
  Groups: GROUPS,
  Atomics: ATOMICS,
  Images: IMAGES,
} satisfies Record<string, readonly Builtin[]>;

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.values(SECTIONS).flatMap((section) => section.map((builtin) => [builtin.name, builtin])),
);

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
