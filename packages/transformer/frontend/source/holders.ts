/** How a value holds a constant's contents, and what JavaScript's own functions do to that. */
import ts from 'typescript';
import { unwrap } from './nodes.ts';

/** One step from a value towards the constant: a call, or a key. */
type Layer = 'call' | { readonly key?: string; readonly except?: readonly string[] };

export interface Holder {
  /** From the outside in. With none, the value is the constant itself or a part of it. */
  readonly layers: readonly Layer[];
  /** How deep the objects and arrays of the constant go below that. */
  readonly depth: number;
}

/** Also ends the search through a structure that holds itself. */
const MOST_LAYERS = 4;

export function inside(holder: Holder | undefined, layer: Layer = {}): Holder | undefined {
  if (!holder || holder.layers.length === MOST_LAYERS) return undefined;
  return { layers: [layer, ...holder.layers], depth: holder.depth };
}

/** What a field or item holds. An unknown `key` may be any. */
export function partOf(holder: Holder | undefined, key?: string): Holder | undefined {
  if (!holder) return undefined;
  const { depth } = holder;
  const [outer, ...layers] = holder.layers;
  if (!outer) return depth > 1 ? { layers, depth: depth - 1 } : undefined;
  if (outer === 'call') return undefined;
  const matches = key === undefined || ((outer.key ?? key) === key && !outer.except?.includes(key));
  return matches ? { layers, depth } : undefined;
}

export function resultOf({ layers: [outer, ...layers], depth }: Holder): Holder | undefined {
  return outer === 'call' ? { layers, depth } : undefined;
}

export function keyOf(name: ts.Node | undefined): string | undefined {
  return name && (ts.isMemberName(name) || ts.isLiteralExpression(name)) ? name.text : undefined;
}

export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;

export function isAccess(node: ts.Node): node is Access {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function accessedKey(node: Access): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  const index = unwrap(node.argumentExpression);
  return ts.isLiteralExpression(index) ? index.text : undefined;
}

/** Of arrays, typed arrays, `DataView` and `Buffer`. */
export const CHANGING_METHOD =
  /^(?:copyWithin|fill|pop|push|reverse|shift|sort|splice|unshift|set(?:(?:Big)?(?:Uint|Int|Float)\d+)?|write\w*)$/;

type Effect = (holder: Holder) => Holder | undefined;

const same: Effect = (holder) => holder;
const item: Effect = (holder) => partOf(holder);
const copy: Effect = (holder) => inside(partOf(holder));
const entries: Effect = (holder) => inside(inside(partOf(holder), { key: '1' }));

function table(rows: readonly (readonly [names: string, Effect])[]): ReadonlyMap<string, Effect> {
  return new Map(rows.flatMap(([names, effect]) => names.split(' ').map((name) => [name, effect])));
}

/** What the result of a method holds, given what its array does. */
export const METHOD_RESULTS = table([
  ['subarray', same],
  ['at find findLast pop shift', item],
  ['concat filter slice toReversed toSorted toSpliced values with', copy],
  ['flat', (holder) => copy(partOf(holder) ?? holder)],
  ['entries', entries],
]);

/** What the result of a function holds, given what its first argument does. */
export const FUNCTION_RESULTS = table([
  ['Object.freeze Object.seal', same],
  ['Array.from Object.values', copy],
  ['Object.entries', entries],
]);

/** Functions without source that write to an argument, by its position. */
export const WRITERS: readonly RegExp[] = [
  /(?:^|\.)(?:assign|definePropert(?:y|ies)|getRandomValues|randomFill(?:Sync)?)$|^Reflect\.(?:set|deleteProperty)$|^Atomics\.(?!load|wait|notify)/,
  /(?:^|\.)read(?:Sync)?$/,
];
