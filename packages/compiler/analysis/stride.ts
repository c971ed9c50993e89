/** How a value differs between work-items that are neighbours along x. */
import type { Expression, ExpressionOf, Memory, Variable } from '../ir/nodes.ts';
import { operandsOf } from '../ir/traverse.ts';
import { isIndexType } from '../ir/types.ts';

/**
 * The difference from one item to the next, modulo 2^32: 0 for a uniform value, 1 for the x index,
 * and `VARYING` when nothing is known. Only 32-bit integers have other strides.
 */
export type Stride = number | typeof VARYING;
export const VARYING = 'varying';

/** Keeps a stride times any count of lanes far from overflow. */
const LARGEST_STRIDE = 1 << 20;

interface StrideSources {
  variable(variable: Variable): Stride;
  id(node: ExpressionOf<'id'>): Stride;
  /** Whether each item has contents of its own in a private array. */
  varies(memory: Memory): boolean;
}

/** Returns a function that remembers its answers, so `sources` must not change while it is used. */
export function strideFinder(sources: StrideSources): (node: Expression) => Stride {
  const known = new Map<Expression, Stride>();

  function strideOf(node: Expression): Stride {
    if (node.kind === 'read') return sources.variable(node.variable);
    if (node.kind === 'constant' || node.kind === 'input') return 0;
    let stride = known.get(node);
    if (stride === undefined) known.set(node, (stride = find(node)));
    return stride;
  }

  function find(node: Expression): Stride {
    if (node.kind === 'id') return sources.id(node);
    if (node.kind === 'load' && sources.varies(node.address.memory)) return VARYING;
    const operands = operandsOf(node);
    let isUniform = true;
    for (let at = 0; at < operands.length; at++) {
      const stride = strideOf(operands[at]!);
      if (stride === VARYING) return VARYING;
      isUniform &&= stride === 0;
    }
    if (isUniform) return 0;
    // No operand varies, so each stride is a number.
    const stride = isIndexType(node.type)
      ? combine(node, operands.map(strideOf) as number[])
      : VARYING;
    // Adding zero turns -0 into 0.
    return stride === VARYING || Math.abs(stride) > LARGEST_STRIDE ? VARYING : stride + 0;
  }

  return strideOf;
}

function combine(node: Expression, strides: readonly number[]): Stride {
  const first = strides[0]!;
  const second = strides[1]!;
  switch (node.kind) {
    case 'convert':
    case 'bitcast':
      return first;
    case 'unary':
      return -first;
    case 'select':
      return second === strides[2] ? second : VARYING;
    case 'binary': {
      const { op, left, right } = node;
      if (op === 'add') return first + second;
      if (op === 'sub') return first - second;
      if (op === 'mul' && left.kind === 'constant') return second * (Number(left.value) | 0);
      if (right.kind !== 'constant') return VARYING;
      if (op === 'mul') return first * (Number(right.value) | 0);
      return op === 'shl' ? first * 2 ** (Number(right.value) & 31) : VARYING;
    }
    default:
      return VARYING;
  }
}
