/** Builds atomics on floats from integer ones on the same bits. */
import { isFloat } from '../../dsl/conversion.ts';
import { mapIndices } from '../ir/address.ts';
import type { Builder } from '../ir/builder.ts';
import { binary, bitcast, compare, read, select } from '../ir/expressions.ts';
import { expandStatements } from '../ir/hoist.ts';
import type { AtomicOp, Block, Expression, StatementOf } from '../ir/nodes.ts';
import { F32, U32, U64 } from '../ir/types.ts';

type Combine = (old: Expression, operand: Expression) => Expression;

const COMBINE: Partial<Record<AtomicOp, Combine>> = {
  add: (old, operand) => binary('add', old, operand),
  sub: (old, operand) => binary('sub', old, operand),
  min: (old, operand) => select(compare('lt', operand, old), operand, old),
  max: (old, operand) => select(compare('gt', operand, old), operand, old),
};

export function lowerFloatAtomics(body: Block): Block {
  return expandStatements(body, (node, builder) => {
    if (node.kind === 'atomic' && isFloat(node.type.scalar)) lower(node, builder);
    else builder.emit(node);
  });
}

function lower(node: StatementOf<'atomic'>, builder: Builder): void {
  const type = node.type === F32 ? U32 : U64;
  const float = node.type.scalar;
  const address = mapIndices(node.address, (index) => builder.share('index', index));
  const args = node.args.map((arg) => builder.share('operand', arg));
  const onBits = (op: AtomicOp, operands: readonly Expression[]): Expression => {
    const result = { name: 'found', type };
    builder.emit({
      kind: 'atomic',
      op,
      type,
      address,
      args: operands.map((arg) => bitcast(type.scalar, arg)),
      result,
    });
    return read(result);
  };

  const combine = COMBINE[node.op];
  const old = builder.declare('old', combine ? onBits('load', []) : onBits(node.op, args));
  if (combine) {
    builder.loop('retry', (label) => {
      const found = onBits('compareExchange', [
        read(old),
        combine(bitcast(float, read(old)), args[0]!),
      ]);
      builder.breakUnless(compare('ne', found, read(old)), label);
      builder.assign(old, found);
    });
  }
  if (node.result)
    builder.emit({ kind: 'let', variable: node.result, value: bitcast(float, read(old)) });
}
