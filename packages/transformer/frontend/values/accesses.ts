/** A record of what a kernel does to its structs, for the check in sharing.ts. */
import type ts from 'typescript';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { operandsOf } from '../../../compiler/ir/traverse.ts';
import { typeKey } from '../../../dsl/data-type.ts';
import type { Context, Moment } from '../context.ts';
import { isNumberType } from './types.ts';
import type { List, Place, Reference, Struct, Value } from './value.ts';

/** Positions from an element inwards. An index that is not constant is `undefined`. */
export type Path = readonly (number | string | undefined)[];

export interface Location {
  /** Equal for storage that may overlap. */
  readonly storage: unknown;
  readonly path: Path;
  readonly root?: Place['root'];
  /** The reference whose copy stands in for the storage here. */
  readonly copy?: Reference;
  /** Equal only for the very same place. A place's key starts with those of the places around it. */
  readonly key?: string;
}

export interface Access extends Location, Moment {
  /** A `visit` only passes through a reference, on the way to a struct inside it. */
  readonly kind: 'read' | 'write' | 'visit' | 'compare';
  readonly reference?: Reference;
  readonly node: ts.Node;
}

/** One side of a store. */
export interface End extends Location {
  /** When the object was made or read. */
  readonly born: Moment;
}

/** A store of a whole struct or array, after which JavaScript has one object at both ends. */
export interface Share extends Moment {
  readonly source: End;
  readonly target: End;
  readonly node: ts.Node;
}

/** Before everything, for storage that is never made again. */
export const START: Moment = { time: 0, region: { start: 0 } };
const numbers = new WeakMap<object, number>();
const elementKeys = new WeakMap<object, string>();
let numbered = 0;

function numberOf(thing: object): number {
  if (!numbers.has(thing)) numbers.set(thing, numbered++);
  return numbers.get(thing)!;
}

/** Equal for two expressions that have the same value, if no loop lies between them. */
function indexKey(cx: Context, node: Expression): string {
  if (node.kind === 'constant') return String(node.value);
  if (node.kind === 'id') return `${node.id}${node.axis}`;
  if (node.kind === 'read')
    return `v${numberOf(node.variable)}@${cx.assignedAt.get(node.variable)}`;
  if (node.kind !== 'binary' && node.kind !== 'convert') return `e${numberOf(node)}`;
  const operands = operandsOf(node).map((operand) => indexKey(cx, operand));
  return `${node.kind === 'binary' ? node.op : node.type.scalar}(${operands.join()})`;
}

export function locationOf(cx: Context, place: Place): Location {
  const { root } = place;
  const steps = place.path.map((step) => (step.kind === 'member' ? step.position : step.index));
  const positionOf = (step: number | Expression): number | undefined =>
    typeof step === 'number' ? step : step.kind === 'constant' ? Number(step.value) : undefined;
  const inner = steps.map(positionOf);
  let copy = place.reference;
  while (copy && !copy.site.copied) copy = copy.parent;
  if (copy) return { ...copy.origin, path: [...copy.origin.path, ...inner], copy, key: undefined };
  const { reference } = place;
  const added = reference ? steps.slice(reference.depth) : [place.index, ...steps];
  const parts = added.map((step) => `${typeof step === 'number' ? step : indexKey(cx, step)}/`);
  const key = (reference?.origin.key ?? `${numberOf(root)}/`) + parts.join('');
  if (root.kind !== 'passed' || root.space === 'local') {
    const storage = root.kind === 'tables' ? root.list.identity : root;
    return { storage, path: [positionOf(place.index), ...inner], root, key };
  }
  // One buffer may be passed as two arguments, and a subarray shifts its indices.
  if (!elementKeys.has(root)) elementKeys.set(root, typeKey(root.element));
  return { storage: elementKeys.get(root), path: [undefined, ...inner], root, key };
}

function record(
  cx: Context,
  kind: Access['kind'],
  location: Location,
  reference?: Reference,
): void {
  const { storage, path, root, copy, key } = location;
  const { time, region } = cx.now();
  cx.accesses.push({
    kind,
    storage,
    path,
    root,
    copy,
    key,
    time,
    region,
    reference,
    node: cx.node,
  });
}

export function recordAccess(cx: Context, kind: Access['kind'], place: Place): void {
  const { reference, root } = place;
  const isPlain =
    isNumberType(root.element) && !(root.kind === 'declared' && root.space === 'private');
  if (!isPlain && !cx.comptime) record(cx, kind, locationOf(cx, place), reference);
}

export function recordPart(
  cx: Context,
  kind: 'read' | 'write',
  object: Struct | List,
  key: string | number,
): void {
  if (!cx.comptime) record(cx, kind, { storage: object.identity, path: [key] });
}

function sourceOf(value: Value): End | undefined {
  if ('identity' in value) return { storage: value.identity, path: [], born: value.identity.born };
  if (value.kind === 'buffer') return { storage: value.memory, path: [], born: value.born };
  if (value.kind !== 'place') return undefined;
  const { reference, root } = value;
  if (reference) return { ...reference.origin, born: reference.born };
  return root.kind === 'tables'
    ? { storage: root.list.identity, path: [undefined], born: START }
    : undefined;
}

export function recordShare(cx: Context, value: Value, target: Location): void {
  const source = sourceOf(value);
  if (source)
    cx.shares.push({ source, target: { ...target, born: START }, ...cx.now(), node: cx.node });
}
