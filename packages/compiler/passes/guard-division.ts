/** Makes integer division safe on hardware that traps for a zero divisor and for -2^31 / -1. */
import { isInteger, isSigned } from '../../dsl/conversion.ts';
import { binary, compare, constant, convert, select } from '../ir/expressions.ts';
import { rewriteWithBuilder } from '../ir/hoist.ts';
import type { Block } from '../ir/nodes.ts';
import { bitsOf } from '../ir/types.ts';

export function guardDivision(body: Block): Block {
  return rewriteWithBuilder(body, (node, builder) => {
    if (node.kind !== 'binary' || (node.op !== 'div' && node.op !== 'rem')) return node;
    const { type } = node;
    if (!isInteger(type.scalar)) return node;
    const raw = node.op === 'div' ? 'rawDiv' : 'rawRem';
    const known = node.right.kind === 'constant' ? Number(node.right.value) : 0;
    if (known !== 0 && known !== -1) return binary(raw, node.left, node.right);

    const dividend = node.op === 'div' ? builder.share('dividend', node.left) : node.left;
    const divisor = builder.share('divisor', node.right);
    const unsigned = bitsOf(type.scalar) === 64 ? 'u64' : 'u32';
    const special = builder.bind(
      'special_divisor',
      isSigned(type.scalar)
        ? compare('le', binary('add', convert(unsigned, divisor), 1), 1)
        : compare('eq', divisor, 0),
    );
    const result = binary(raw, dividend, select(special, constant(type, 1), divisor));
    // Over 0 or -1 the remainder is 0, as it is over 1, and the quotient is the product.
    return node.op === 'rem' ? result : select(special, binary('mul', dividend, divisor), result);
  });
}
