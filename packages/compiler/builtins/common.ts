/** OpenCL's common functions, and those that floats and integers share. */
import { isFloat } from '../../dsl/conversion.ts';
import { binary, compare, select } from '../ir/expressions.ts';
import type { Builtin } from './builtin.ts';
import { FLOATS, lanewise, NUMBERS, parameters, X, XY, type Formula } from './define.ts';
import { add, bound, div, greatest, isNan, least, like } from './formulas.ts';
import { mul, signOr, sub } from './formulas.ts';

export const clamp: Formula = ({ scalar, builder }, x, min, max) =>
  isFloat(scalar)
    ? bound('fmin', builder.share('raised', bound('fmax', builder.share('x', x), min)), max)
    : least(greatest(x, min), max);

function extreme(name: 'min' | 'max'): Builtin {
  const lower = lanewise(({ scalar }, x, y) =>
    isFloat(scalar)
      ? select(compare(name === 'min' ? 'lt' : 'gt', y, x), y, x)
      : binary(name, x, y),
  );
  return { name, params: XY, types: NUMBERS, keepsWhole: true, error: 0, lower };
}

function onFloats(
  name: string,
  params: typeof X,
  error: number | string,
  formula: Formula,
): Builtin {
  return { name, params, types: FLOATS, error, lower: lanewise(formula) };
}

const smoothstep: Formula = (lane, from, to, x) => {
  const position = div(sub(x, from), sub(to, from));
  const t = lane.builder.bind('t', clamp(lane, position, like(x, 0), like(x, 1)));
  return mul(mul(t, t), sub(like(x, 3), mul(t, 2)));
};

export const COMMON: readonly Builtin[] = [
  {
    name: 'clamp',
    params: parameters({ x: 'T', min: 'T', max: 'T' }),
    types: NUMBERS,
    keepsWhole: true,
    error: 0,
    lower: lanewise(clamp),
  },
  extreme('min'),
  extreme('max'),
  onFloats('degrees', X, 2, (_, x) => mul(x, 180 / Math.PI)),
  onFloats('radians', X, 2, (_, x) => mul(x, Math.PI / 180)),
  onFloats('mix', parameters({ x: 'T', y: 'T', a: 'T' }), 'as written', (_, x, y, a) =>
    add(x, mul(sub(y, x), a)),
  ),
  onFloats('sign', X, 0, (_, x) => signOr(x, select(isNan(x), like(x, 0), x))),
  onFloats('step', parameters({ edge: 'T', x: 'T' }), 0, (_, edge, x) =>
    select(compare('lt', x, edge), like(x, 0), like(x, 1)),
  ),
  onFloats('smoothstep', parameters({ from: 'T', to: 'T', x: 'T' }), 'as written', smoothstep),
];
