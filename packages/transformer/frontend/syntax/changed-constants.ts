/** Finds out whether an object or array that the host made keeps the contents that the build saw. */
import ts from 'typescript';
import type { Context } from '../context.ts';
import { hasFlag } from '../source/declarations.ts';
import { contains, ownerOf, unwrap, wrapped } from '../source/nodes.ts';
import type { Cell, Identity, List, Struct, Value } from '../values/value.ts';

interface Change {
  readonly reason: string;
  readonly node: ts.Node;
  readonly note: string;
}

const depths = new WeakMap<Identity, number>();
/** The depth of data that holds itself. */
const DEEPEST = 16;

function isAggregate(value: Value | undefined): value is Struct | List {
  return value?.kind === 'struct' || value?.kind === 'list';
}

function depthOf(value: Value | undefined): number {
  if (!isAggregate(value)) return 0;
  const { identity } = value;
  if (depths.has(identity)) return depths.get(identity)!;
  depths.set(identity, DEEPEST);
  let deepest = 0;
  for (const cell of value.kind === 'list' ? value.items : value.fields.values())
    deepest = Math.max(deepest, depthOf(cell.value));
  depths.set(identity, Math.min(deepest + 1, DEEPEST));
  return depths.get(identity)!;
}

/** As in `export const table = new Float32Array(8)`. */
function isExportedBlank(declaration: ts.Node, value: Value): boolean {
  return (
    ts.isVariableDeclaration(declaration) &&
    hasFlag(declaration, ts.ModifierFlags.Export) &&
    ts.isNewExpression(unwrap(declaration.initializer!)) &&
    value.kind === 'list' &&
    value.items.every(({ value: item }) => item?.kind === 'static' && !item.value)
  );
}

function findChange(cx: Context, declaration: ts.Node, value: Value): Change | undefined {
  const [node] = cx.project.mutations.of(declaration, depthOf(value));
  if (node)
    return { reason: 'the program changes its contents', node, note: 'It may be changed here.' };
  // Not every way to fill an array can be followed, but one of zeros is there to be filled.
  const reason = 'it is exported blank, for another module to fill';
  return isExportedBlank(declaration, value)
    ? { reason, node: declaration, note: 'It is declared here.' }
    : undefined;
}

/** By the cell of a constant, which lasts as long as one view of the program. */
const verdicts = new WeakMap<Cell, Change | undefined>();

export function changeToConstant(
  cx: Context,
  declaration: ts.Node,
  value: Value,
): Change | undefined {
  if (!isAggregate(value) || ts.isEnumDeclaration(declaration)) return undefined;
  const cell = cx.project.host.cells.get(declaration)!;
  if (!verdicts.has(cell)) verdicts.set(cell, findChange(cx, declaration, value));
  return verdicts.get(cell);
}

/** Whether code can still run once the call of `owner` that it lies in has returned. */
function outlives(cx: Context, node: ts.Node, owner: ts.Node, seen = new Set<ts.Node>()): boolean {
  const inner = ownerOf(node);
  if (inner === owner || ts.isSourceFile(inner) || seen.has(inner)) return false;
  seen.add(inner);
  const { parent } = wrapped(inner);
  const named = ts.isVariableDeclaration(parent)
    ? parent
    : ts.isFunctionDeclaration(inner) && inner;
  const uses = named ? cx.project.mutations.uses.of(named) : [inner];
  return uses.some(
    (use) => !ts.isCallExpression(wrapped(use).parent) || outlives(cx, use, owner, seen),
  );
}

/** Whether a closure that the host keeps can change a variable that it captured, or its contents. */
export function isChangedByClosure(
  cx: Context,
  declaration: ts.Node,
  value: Value | undefined,
): boolean {
  if (cx.project.isAssignedByClosure(declaration)) return true;
  if (!isAggregate(value)) return false;
  const owner = ownerOf(declaration);
  return cx.project.mutations
    .of(declaration, depthOf(value))
    .some((node) => contains(owner, node) && outlives(cx, node, owner));
}
