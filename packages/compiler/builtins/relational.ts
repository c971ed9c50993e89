/** OpenCL's relational functions. A test gives a boolean, or for vectors a mask of -1 and 0. */
import { isFloat, isInteger } from '../../dsl/conversion.ts';
import { bitcast, compare, constant, not, select } from '../ir/expressions.ts';
import type { CompareOp, Expression } from '../ir/nodes.ts';
import { valueType } from '../ir/types.ts';
import type { Builtin, LowerContext, Operand } from './builtin.ts';
import { ABC, asOperand, describeOperand, FLOATS, INTEGERS, lanewise, misuse } from './define.ts';
import { NUMBERS, operand, parameters, X, XY, type Formula, type Lower } from './define.ts';
import { and, heldKind, isFiniteFloat, isInfinite, isNan, magnitude, or } from './formulas.ts';
import { signedOf, wrap, xor } from './formulas.ts';

function test(name: string, params: typeof X, formula: Formula): Builtin {
  const ofScalar = lanewise(formula, () => 'boolean');
  const ofVector = lanewise((lane, ...args) => {
    const mask = valueType(heldKind(signedOf(lane.scalar)));
    return select(formula(lane, ...args), constant(mask, -1), constant(mask, 0));
  }, signedOf);
  const lower: Lower = (args, context) =>
    (asOperand(args[0]).components.length === 1 ? ofScalar : ofVector)(args, context);
  return { name, params, types: FLOATS, lower };
}

function comparison(name: string, op: CompareOp): Builtin {
  return { ...test(name, XY, (_, x, y) => compare(op, x, y)), types: NUMBERS };
}

/** Whether each component of a mask is set: true, or an integer with its top bit on. */
function setComponents(name: string, mask: Operand, context: LowerContext): readonly Expression[] {
  const { scalar, components } = mask;
  if (scalar === 'boolean') return components;
  if (!isInteger(scalar)) {
    const message = `${name} needs a mask, not ${describeOperand(mask)}.`;
    return misuse('type', context, message, 'Make one with a test such as isless(a, b).');
  }
  return components.map((each) => compare('lt', wrap(signedOf(scalar), each), 0));
}

function reduction(name: string, join: typeof and): Builtin {
  const lower: Lower = ([mask], context) => {
    const set = setComponents(name, asOperand(mask), context);
    return [operand('boolean', [set.reduce((all, next) => join(all, next))])];
  };
  return { name, params: parameters({ mask: 'operand' }), types: INTEGERS, lower };
}

const choose: Lower = (args, context) => {
  const [a, b, mask] = [asOperand(args[0]), asOperand(args[1]), asOperand(args[2])];
  const single = mask.components.length === 1;
  const set =
    single && isInteger(mask.scalar)
      ? [compare('ne', mask.components[0]!, 0)]
      : setComponents('select', mask, context);
  const width = Math.max(set.length, a.components.length);
  if (!single && a.components.length > 1 && set.length !== a.components.length) {
    const message = `A mask of ${describeOperand(mask)} cannot select from ${describeOperand(a)}.`;
    misuse('type', context, message, 'Give the mask as many components as the values.');
  }
  const at = (list: readonly Expression[], position: number): Expression =>
    list[position % list.length]!;
  const chosen = Array.from({ length: width }, (_, position) =>
    select(at(set, position), at(b.components, position), at(a.components, position)),
  );
  return [operand(a.scalar, chosen)];
};

const bitselect: Formula = (lane, a, b, c) => {
  if (!isFloat(lane.scalar)) return xor(a, and(xor(a, b), c));
  const scalar = signedOf(lane.scalar);
  const bits = [a, b, c].map((each) => bitcast(heldKind(scalar), each));
  return bitcast(a.type.scalar, bitselect({ ...lane, scalar }, ...bits));
};

export const RELATIONAL: readonly Builtin[] = [
  comparison('isequal', 'eq'),
  comparison('isnotequal', 'ne'),
  comparison('isgreater', 'gt'),
  comparison('isgreaterequal', 'ge'),
  comparison('isless', 'lt'),
  comparison('islessequal', 'le'),
  test('islessgreater', XY, (_, x, y) => or(compare('lt', x, y), compare('gt', x, y))),
  test('isordered', XY, (_, x, y) => not(or(isNan(x), isNan(y)))),
  test('isunordered', XY, (_, x, y) => or(isNan(x), isNan(y))),
  test('isfinite', X, (_, x) => isFiniteFloat(x)),
  test('isinf', X, (_, x) => isInfinite(x)),
  test('isnan', X, (_, x) => isNan(x)),
  test('isnormal', X, ({ scalar }, x) =>
    and(isFiniteFloat(x), compare('ge', magnitude(x), 2 ** (scalar === 'f32' ? -126 : -1022))),
  ),
  test('signbit', X, ({ scalar }, x) => compare('lt', bitcast(heldKind(signedOf(scalar)), x), 0)),
  reduction('any', or),
  reduction('all', and),
  { name: 'bitselect', params: ABC, types: NUMBERS, lower: lanewise(bitselect) },
  {
    name: 'select',
    params: parameters({ a: 'T', b: 'T', mask: 'operand' }),
    types: NUMBERS,
    keepsWhole: true,
    lower: choose,
  },
];
