/**
 * A few instructions around an OpenCL runtime's own math function, for the edges that PoCL, Mesa or
 * Intel's gets wrong. A build cannot know the runtime, so every OpenCL device gets them.
 */
import type { Builder } from '../ir/builder.ts';
import { call, compare, select, unary } from '../ir/expressions.ts';
import type { Expression, ExpressionOf } from '../ir/nodes.ts';
import { add, and, isInfinite, like, magnitude, mul, or, signedZero, sub } from './formulas.ts';

/** `native` calls the runtime's function. The arguments are cheap to repeat, and may have lanes. */
type Guard = (
  native: (...args: Expression[]) => Expression,
  builder: Builder,
  ...args: Expression[]
) => Expression;

const E_SQUARED = 7.38905609893065;

/** Beyond 709 the runtime overflows early. There each function is an exponential of `size`. */
function nearOverflow(size: (x: Expression) => Expression): Guard {
  return (native, builder, x) => {
    const isLarge = builder.bind('large', compare('gt', size(x), 709));
    const nearer = select(isLarge, sub(x, call('copysign', [like(x, 2), x])), x);
    return mul(native(nearer), select(isLarge, like(x, E_SQUARED), like(x, 1)));
  };
}

/** Gives a result of zero the sign of `sign`. */
function zeroSigned(sign: (x: Expression) => Expression): Guard {
  return (native, builder, x) => {
    const result = builder.bind('result', native(x));
    return select(compare('eq', result, 0), signedZero(sign(x)), result);
  };
}

function negatedIfOdd(value: Expression, whole: Expression): Expression {
  const half = mul(whole, 0.5);
  return select(compare('eq', call('trunc', [half]), half), value, unary('neg', value));
}

/** For a function that rounds to its argument below `limit`. */
function identityBelow(limit: number): Guard {
  return (native, _, x) => select(compare('lt', magnitude(x), limit), x, native(x));
}

/** From 10 on it rounds to 1, where PoCL's stays one unit short. */
const tanh: Guard = (native, _, x) =>
  select(compare('gt', magnitude(x), 10), call('copysign', [like(x, 1), x]), native(x));

const lgamma: Guard = (native, _, x) => select(isInfinite(x), like(x, Infinity), native(x));

/** On vectors a subnormal result is rounded twice, unless one multiplication makes it so. */
const ldexp: Guard = (native, builder, x, n) => {
  if (x.type.lanes === 1) return native(x, n);
  const shrinksFraction = and(compare('lt', n, 0), compare('lt', magnitude(x), 1));
  const mayBeTiny = builder.bind('tiny', or(compare('lt', n, -64), shrinksFraction));
  const raised = native(x, select(mayBeTiny, add(n, 64), n));
  return mul(raised, select(mayBeTiny, like(x, 2 ** -64), like(x, 1)));
};

/** Intel's is a unit too large where it must be 1, and loses the sign of a power that underflows. */
const pown: Guard = (native, builder, x, n) => {
  const isOne = or(compare('eq', n, 0), compare('eq', magnitude(x), 1));
  const result = builder.bind('result', select(isOne, like(x, 1), native(x, n)));
  return select(compare('eq', and(n, 1), 0), result, call('copysign', [result, x]));
};

function onBoth(guard: Guard): Record<string, Guard> {
  return { f32: guard, f64: guard };
}

/** By the function's name and the kind of its result. */
const GUARDS: Readonly<Record<string, Readonly<Record<string, Guard>>>> = {
  atanpi: { f64: identityBelow(Number.MIN_VALUE) },
  cosh: { f64: nearOverflow(magnitude) },
  cospi: onBoth(zeroSigned((x) => like(x, 1))),
  exp: { f64: nearOverflow((x) => x) },
  ldexp: onBoth(ldexp),
  lgamma: { f32: lgamma },
  log1p: { f32: identityBelow(2 ** -25), f64: identityBelow(2 ** -54) },
  pown: onBoth(pown),
  sinh: { f64: nearOverflow(magnitude) },
  sinpi: onBoth(zeroSigned((x) => x)),
  tanh: { f32: tanh },
  tanpi: onBoth(zeroSigned((x) => negatedIfOdd(x, x))),
  tgamma: onBoth(zeroSigned((x) => negatedIfOdd(like(x, 1), call('floor', [x])))),
};

export function hasGuard({ name, type }: ExpressionOf<'call'>): boolean {
  return GUARDS[name]?.[type.scalar] !== undefined;
}

export function guardCall(node: ExpressionOf<'call'>, builder: Builder): Expression {
  const guard = GUARDS[node.name]?.[node.type.scalar];
  if (!guard) return node;
  const args = node.args.map((arg) => builder.share('argument', arg));
  return guard((...given) => call(node.name, given), builder, ...args);
}
