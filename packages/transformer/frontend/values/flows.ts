/**
 * In `c = b; b = a; a = x`, each run finds the type of only one more variable. So a kernel that is
 * slow to settle records which shapes feed which, and widens them all before its next run.
 */
import { TRUE } from '../../../compiler/ir/expressions.ts';
import { isFloat } from '../../../dsl/conversion.ts';
import { Site, type Context } from '../context.ts';
import { kindOf, ROUNDED } from './numbers.ts';
import { numberShape, Shape, widen } from './shapes.ts';
import { numeric, type Numeric, type Value } from './value.ts';

/** A copy takes any type from its source. Arithmetic takes only a float's, and rounding makes that whole. */
export interface Flow {
  readonly to: Shape;
  readonly by: 'copy' | 'arithmetic' | 'rounding';
}

export function addFlow({ flows }: Context, from: Shape, flow: Flow): void {
  if (!flows.get(from)?.push(flow)) flows.set(from, [flow]);
}

/** Marks `result` as a float if any of `operands` becomes one. */
export function computedFrom(
  cx: Context,
  result: Value,
  operands: readonly Value[],
  by: Flow['by'] = 'arithmetic',
): Value {
  if (!cx.hurried || result.kind !== 'numeric') return result;
  const to = new Shape();
  for (const operand of operands) {
    if (operand.kind !== 'numeric' || !operand.follows) continue;
    // An integer result of a whole float is an index, and stays one.
    if (isFloat(result.scalar) || !isFloat(operand.scalar))
      addFlow(cx, operand.follows, { to, by });
  }
  return { ...result, follows: to };
}

/** Stands for the sites that the next run will link. */
const FRACTION = new Site();

/** A number of the type that the next run will pass along a flow, if that is certain. */
function sampleOf(from: Shape, by: Flow['by']): Numeric | undefined {
  const { scalar, weak, whole, mixed } = numberShape(from);
  if (by !== 'copy' && !isFloat(scalar)) return undefined;
  return {
    ...numeric(by === 'copy' ? scalar : kindOf(scalar)),
    weak: weak && FRACTION,
    whole: whole || by === 'rounding' ? ROUNDED : undefined,
    unsigned: mixed ? TRUE : undefined,
  };
}

export function widenAlongFlows(cx: Context): void {
  const pending = [...cx.flows.keys()].filter((shape) => shape.form === 'a number');
  for (let from = pending.pop(); from; from = pending.pop())
    for (const { to, by } of cx.flows.get(from) ?? []) {
      cx.work(1);
      const sample = sampleOf(from, by);
      if (sample && widen(to, sample)) pending.push(to);
    }
}
