/** Turns private arrays that are only indexed by constants into variables. */
import { SCALAR_BYTES } from '../../dsl/layout.ts';
import { resolveAddress } from '../ir/address.ts';
import { binary, constant, read } from '../ir/expressions.ts';
import type { Address, Block, Expression, Memory, Statement, Variable } from '../ir/nodes.ts';
import { mapBlocks, mapExpressions, rewriteExpression, walkAddresses } from '../ir/traverse.ts';
import { loadedKind, valueType } from '../ir/types.ts';

interface Cell {
  readonly variable: Variable;
  /** The block whose own statement first stores to the cell, while every use lies inside it. */
  home: object | undefined;
}

export function promotePrivateArrays(body: Block): Block {
  const promoted = new Map<Memory, Map<number, Cell>>();
  const indexed = new Set<Memory>();
  walkAddresses(body, (address) => {
    if (address.memory.space !== 'private') return;
    if (constantOffset(address) === undefined) indexed.add(address.memory);
    else promoted.set(address.memory, new Map());
  });
  for (const memory of indexed) promoted.delete(memory);
  if (promoted.size === 0) return body;

  const open = new Set<object>();
  const cellAt = (address: Address, home?: object): Cell | undefined => {
    const cells = promoted.get(address.memory);
    if (!cells) return undefined;
    const offset = constantOffset(address)!;
    let cell = cells.get(offset);
    if (!cell) cells.set(offset, (cell = { variable: variableFor(address, offset), home }));
    if (cell.home && !open.has(cell.home)) cell.home = undefined;
    return cell;
  };
  const promoteLoad = (node: Expression): Expression => {
    const cell = node.kind === 'load' && cellAt(node.address);
    return cell ? read(cell.variable) : node;
  };
  const promoteBlock = (block: Block): Block => {
    const scope = {};
    open.add(scope);
    const result = block.map((original): Statement => {
      const node = mapExpressions(original, (root) => rewriteExpression(root, promoteLoad));
      if (node.kind !== 'store') return mapBlocks(node, promoteBlock);
      const cell = cellAt(node.address, scope);
      if (!cell) return node;
      return {
        kind: 'assign',
        variable: cell.variable,
        value: asStored(node.address, node.value),
        span: node.span,
      };
    });
    open.delete(scope);
    return result;
  };
  const rewritten = promoteBlock(body);
  return declare(
    rewritten,
    [...promoted.values()].flatMap((cells) => [...cells.values()]),
  );
}

/** Declares each variable as late as it can, which keeps it from living across barriers and loops. */
function declare(body: Block, cells: readonly Cell[]): Block {
  const undeclared = new Set(cells.filter((cell) => cell.home).map((cell) => cell.variable));
  const visit = (block: Block): Block =>
    block.map((node) =>
      node.kind === 'assign' && undeclared.delete(node.variable)
        ? { ...node, kind: 'let' }
        : mapBlocks(node, visit),
    );
  const atTop = cells
    .filter((cell) => !cell.home)
    .map(({ variable }): Statement => ({
      kind: 'let',
      variable,
      value: constant(variable.type, 0),
    }));
  return [...atTop, ...visit(body)];
}

/** The byte offset, if every index is a constant in range. */
function constantOffset(address: Address): number | undefined {
  if (address.memory.kind !== 'declared') return undefined;
  const { byteOffset, terms } = resolveAddress(address);
  let offset = byteOffset;
  for (const { index, stride, length = address.memory.length } of terms) {
    const position = index.kind === 'constant' ? Number(index.value) : -1;
    if (position < 0 || position >= length) return undefined;
    offset += position * stride;
  }
  return offset;
}

function variableFor(address: Address, offset: number): Variable {
  const { stored } = resolveAddress(address);
  return {
    name: `${address.memory.name}_${offset / SCALAR_BYTES[stored]}`,
    type: valueType(loadedKind(stored)),
  };
}

/** What a load would give after storing `value`. */
function asStored(address: Address, value: Expression): Expression {
  const { stored } = resolveAddress(address);
  const spare = 32 - SCALAR_BYTES[stored] * 8;
  if (stored === 'boolean' || spare <= 0) return value;
  if (stored === 'i8' || stored === 'i16') return binary('shr', binary('shl', value, spare), spare);
  return binary('and', value, -1 >>> spare);
}
