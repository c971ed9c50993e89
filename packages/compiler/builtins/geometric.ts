/** OpenCL's geometric functions, on vectors of any width. */
import type { Builder } from '../ir/builder.ts';
import { call, compare, not, read, select } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import type { Builtin } from './builtin.ts';
import { asOperand, describeOperand, FLOATS, misuse, operand, parameters } from './define.ts';
import type { Lower } from './define.ts';
import { add, and, isInfinite, like, magnitude, mul, or, sub } from './formulas.ts';

type Vector = readonly Expression[];

const P = parameters({ p: 'T' });
const PQ = parameters({ p: 'T', q: 'T' });

function geometric(formula: (builder: Builder, p: Vector, q: Vector) => Vector): Lower {
  return (args, { builder }) => {
    const [p, q] = args.map(asOperand);
    return [operand(p!.scalar, formula(builder, p!.components, q?.components ?? []))];
  };
}

function dot(p: Vector, q: Vector): Expression {
  return p.map((component, axis) => mul(component, q[axis]!)).reduce((sum, term) => add(sum, term));
}

function difference(builder: Builder, p: Vector, q: Vector): Vector {
  return p.map((component, axis) => builder.bind('delta', sub(component, q[axis]!)));
}

/**
 * Exponents of two. A sum of squares below `tiny` has lost bits; multiplying the components by
 * `grow`, or by `shrink` after an overflow, brings every square that matters into the normal range.
 */
const RESCALING = {
  f32: { tiny: -102, grow: 100, shrink: -70 },
  f64: { tiny: -969, grow: 600, shrink: -600 },
};

/** Runs `repair` in the rare case that `squares` overflowed or underflowed. */
function whenOutOfRange(
  builder: Builder,
  squares: Expression,
  repair: (factor: Expression, inverse: Expression) => void,
): void {
  const { tiny, grow, shrink } = RESCALING[squares.type.scalar === 'f32' ? 'f32' : 'f64'];
  const small = compare('lt', squares, 2 ** tiny);
  const power = (sign: number): Expression =>
    select(small, like(squares, 2 ** (sign * grow)), like(squares, 2 ** (sign * shrink)));
  builder.emit({
    kind: 'if',
    condition: or(small, compare('eq', squares, Infinity)),
    then: builder.nest(() => repair(builder.bind('factor', power(1)), power(-1))),
    otherwise: [],
    unlikely: true,
  });
}

function length(builder: Builder, p: Vector): Vector {
  if (p.length === 1) return [magnitude(p[0]!)];
  const squares = builder.bind('squares', dot(p, p));
  const result = builder.declare('length', call('sqrt', [squares]));
  whenOutOfRange(builder, squares, (factor, inverse) => {
    const scaled = p.map((component) => builder.bind('scaled', mul(component, factor)));
    builder.assign(result, mul(call('sqrt', [dot(scaled, scaled)]), inverse));
  });
  return [read(result)];
}

function fastLength(p: Vector): Vector {
  return [call('sqrt', [dot(p, p)])];
}

function fastNormalize(builder: Builder, p: Vector): Vector {
  const squares = builder.bind('squares', dot(p, p));
  const inverse = select(compare('eq', squares, 0), like(squares, 1), call('rsqrt', [squares]));
  const factor = builder.bind('factor', inverse);
  return p.map((component) => mul(component, factor));
}

function normalize(builder: Builder, p: Vector): Vector {
  const scaled = p.map((component) => builder.declare('scaled', component));
  whenOutOfRange(builder, builder.bind('squares', dot(p, p)), (factor) => {
    // OpenCL counts an infinite component as 1, and then every finite one as 0.
    const finite = p.map((each) => not(isInfinite(each))).reduce((all, next) => and(all, next));
    const kept = builder.bind('kept', select(finite, factor, like(factor, 0)));
    p.forEach((each, axis) => {
      const unit = call('copysign', [like(each, 1), each]);
      builder.assign(scaled[axis]!, select(isInfinite(each), unit, mul(each, kept)));
    });
  });
  return fastNormalize(builder, scaled.map(read));
}

const cross: Lower = (args, context) => {
  const first = asOperand(args[0]);
  const [p, q] = [first.components, asOperand(args[1]).components];
  if (p.length !== 3 && p.length !== 4) {
    const message = `cross is not defined for ${describeOperand(first)}.`;
    misuse('type', context, message, 'Pass vectors of 3 or 4 components.');
  }
  const product = p.map((component, axis) => {
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    return axis === 3 ? like(component, 0) : sub(mul(p[next]!, q[last]!), mul(p[last]!, q[next]!));
  });
  return [operand(first.scalar, product)];
};

function entry(name: string, params: typeof P, error: string, lower: Lower): Builtin {
  return { name, params, types: FLOATS, error, lower };
}

export const GEOMETRIC: readonly Builtin[] = [
  entry(
    'dot',
    PQ,
    'as written',
    geometric((_, p, q) => [dot(p, q)]),
  ),
  entry('cross', PQ, 'as written', cross),
  entry('length', P, '2.75 + width / 2', geometric(length)),
  entry(
    'distance',
    PQ,
    '2.5 + 2 × width',
    geometric((builder, p, q) => length(builder, difference(builder, p, q))),
  ),
  entry('normalize', P, '2 + width', geometric(normalize)),
  entry(
    'fastLength',
    P,
    'as written',
    geometric((_, p) => fastLength(p)),
  ),
  entry(
    'fastDistance',
    PQ,
    'as written',
    geometric((builder, p, q) => fastLength(difference(builder, p, q))),
  ),
  entry('fastNormalize', P, 'as written', geometric(fastNormalize)),
];
