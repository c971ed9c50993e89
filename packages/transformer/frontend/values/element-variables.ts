/**
 * A variable that is given structs holds copies of them, which is fastest. Where a copy would show,
 * as in `best = ps[i]` and later `best.hits++`, it holds an index into their buffer instead.
 */
import { int, read } from '../../../compiler/ir/expressions.ts';
import type { Memory, Variable } from '../../../compiler/ir/nodes.ts';
import type { Context, Site } from '../context.ts';
import { locationOf, recordAccess } from './accesses.ts';
import { compare, convert } from './folded.ts';
import { assignVariable, holdExpression } from './holding.ts';
import { bufferElement } from './memories.ts';
import { readPlace } from './places.ts';
import { numeric, type Cell, type Place, type Reference, type Value } from './value.ts';

export interface ElementVariable {
  readonly site: Site;
  readonly index: Variable;
  /** Any element, with a reference that lasts as long as the variable. */
  readonly element: Place & { readonly reference: Reference };
}

/** Private arrays are left out, since one may be made again while the variable lives. */
function isLasting(root: Place['root'] | undefined): root is Memory {
  return root?.kind === 'passed' || (root?.kind === 'declared' && root.space === 'local');
}

/** Asks for a run in which `variable` holds an index into `buffer`, unless that has been tried. */
export function tryIndexing(cx: Context, variable?: Place['root'], buffer?: Place['root']): void {
  if (variable?.kind !== 'registers' || !isLasting(buffer) || variable.site.indexes !== undefined)
    return;
  variable.site.indexes = buffer;
  cx.stale = true;
}

function giveUp(cx: Context, site: Site): void {
  site.indexes = false;
  cx.stale = true;
}

export function newElementVariable(
  cx: Context,
  { name, born }: Cell,
  site: Site,
  memory: Memory,
): ElementVariable {
  const index = cx.builder.declare(`${name}_index`, int(0));
  cx.assignedAt.set(index, 0);
  const place = bufferElement(cx, { kind: 'buffer', memory, born }, read(index));
  const origin = locationOf(cx, place);
  const reference = { site: site.child('elements'), born, origin, depth: 0, node: cx.node };
  // An index would follow an element that is replaced, where JavaScript keeps the old object.
  if (reference.site.copied) giveUp(cx, site);
  return { site, index, element: { ...place, reference } };
}

export function readElementVariable(cx: Context, { index, element }: ElementVariable): Value {
  recordAccess(cx, 'visit', element);
  const now = holdExpression(cx, index.name, read(index));
  return readPlace(cx, { ...element, index: now, indexedAt: cx.node, reference: undefined });
}

export function writeElementVariable(cx: Context, variable: ElementVariable, value: Value): void {
  if (value.kind !== 'place' || value.root !== variable.element.root || value.path.length > 0)
    return giveUp(cx, variable.site);
  recordAccess(cx, 'visit', value);
  assignVariable(cx, variable.index, convert('i32', value.index));
}

/** `a === b`, where both are elements of one buffer. */
export function sameElement(cx: Context, a: Place, b: Place): Value | undefined {
  if (a.path.length > 0 || b.path.length > 0) return undefined;
  tryIndexing(cx, a.root, b.root);
  tryIndexing(cx, b.root, a.root);
  if (a.root !== b.root || !isLasting(a.root)) return undefined;
  for (const place of [a, b]) recordAccess(cx, 'compare', place);
  return numeric('boolean', compare('eq', convert('i32', a.index), convert('i32', b.index)));
}
