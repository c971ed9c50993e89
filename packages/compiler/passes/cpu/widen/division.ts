/** No CPU divides vectors of integers, so all lanes share one division of scalars. */
import type { Builder } from '../../../ir/builder.ts';
import {
  binary,
  compare,
  constant,
  convert,
  select,
  splat,
  unary,
} from '../../../ir/expressions.ts';
import type { Expression } from '../../../ir/nodes.ts';
import { U32 } from '../../../ir/types.ts';

/**
 * Truncating division of 32-bit lanes by a scalar other than zero. With m = ⌊(2³² − 1) / d⌋, the
 * product n·m / 2³² is less than one below n / d, so its floor needs at most one correction.
 */
export function divideByUniform(
  b: Builder,
  wantsRemainder: boolean,
  dividend: Expression,
  divisor: Expression,
): Expression {
  const { scalar, lanes } = dividend.type;
  const negatedIf = (condition: Expression, value: Expression): Expression =>
    select(condition, unary('neg', value), value);
  const magnitude = (value: Expression): Expression =>
    scalar === 'u32' ? value : convert('u32', negatedIf(compare('lt', value, 0), value));

  const left = b.share('dividend', dividend);
  const right = b.share('divisor', divisor);
  const n = b.share('n', magnitude(left));
  const one = b.share('d', magnitude(right));
  const d = splat(one, lanes);
  const inverse = b.bind('inverse', binary('rawDiv', constant(U32, 2 ** 32 - 1), one));
  const product = binary('mul', convert('u64', n), convert('u64', splat(inverse, lanes)));
  const estimate = b.bind('estimate', convert('u32', binary('shr', product, 32)));
  const rest = b.bind('rest', binary('sub', n, binary('mul', estimate, d)));
  const isLow = compare('ge', rest, d);
  const result = wantsRemainder
    ? select(isLow, binary('sub', rest, d), rest)
    : select(isLow, binary('add', estimate, 1), estimate);
  if (scalar === 'u32') return result;
  const sign = wantsRemainder ? left : binary('xor', left, splat(right, lanes));
  return negatedIf(compare('lt', sign, 0), b.bind('magnitude', convert('i32', result)));
}
