/** Brings the IR to what C can spell in one expression each. */
import { isFloat } from '../../../dsl/conversion.ts';
import { mapIndices } from '../../ir/address.ts';
import type { Builder } from '../../ir/builder.ts';
import { compare, constant, extract, load, pack, select } from '../../ir/expressions.ts';
import { expandStatements } from '../../ir/hoist.ts';
import type { Address, Block, Expression } from '../../ir/nodes.ts';
import { mapExpressions, mapOperands } from '../../ir/traverse.ts';
import { hasLaneIndex, surveyOf } from '../survey.ts';

/** Clang stops at 256 nested brackets, and each level here can open three. */
const DEEPEST_EXPRESSION = 32;

/** Both dialects get the same body, and so share its survey too. */
const prepared = new WeakMap<Block, Block>();

export function prepareForC(body: Block): Block {
  const { deepestExpression, truncations, movesLanes } = surveyOf(body);
  if (deepestExpression < DEEPEST_EXPRESSION && truncations.length === 0 && !movesLanes)
    return body;
  if (!prepared.has(body)) prepared.set(body, prepareStatements(body));
  return prepared.get(body)!;
}

function prepareStatements(body: Block): Block {
  return expandStatements(body, (original, builder) => {
    const node = mapExpressions(original, (root) => prepare(root, 0, builder));
    if (node.kind !== 'store' || !hasLaneIndex(node.address)) return builder.emit(node);
    const addresses = byLane(node.address, node.value.type.lanes, builder);
    const value = builder.share('scattered', node.value);
    addresses.forEach((address, lane) => builder.store(address, extract(value, lane)));
  });
}

function prepare(original: Expression, depth: number, builder: Builder): Expression {
  const tooDeep = depth === DEEPEST_EXPRESSION;
  let node = mapOperands(original, (operand) => prepare(operand, tooDeep ? 0 : depth + 1, builder));
  if (node.kind === 'shuffle') {
    const left = builder.share('shuffled', node.left);
    const same = original.kind === 'shuffle' && original.left === original.right;
    node = { ...node, left, right: same ? left : builder.share('shuffled', node.right) };
  } else if (
    node.kind === 'convert' &&
    isFloat(node.operand.type.scalar) &&
    !isFloat(node.type.scalar)
  ) {
    // Rusticl and Oclgrind saturate NaN to the least integer, against the specification.
    const value = builder.share('converted', node.operand);
    node = {
      ...node,
      operand: select(compare('eq', value, value), value, constant(value.type, 0)),
    };
  } else if (node.kind === 'load' && hasLaneIndex(node.address)) {
    node = pack(byLane(node.address, node.type.lanes, builder).map((address) => load(address)));
  }
  return tooDeep ? builder.share('part', node) : node;
}

function byLane(address: Address, lanes: number, builder: Builder): Address[] {
  const shared = mapIndices(address, (index) =>
    builder.share(`${address.memory.name}_index`, index),
  );
  return Array.from({ length: lanes }, (_, lane) =>
    mapIndices(shared, (index) => (index.type.lanes > 1 ? extract(index, lane) : index)),
  );
}
