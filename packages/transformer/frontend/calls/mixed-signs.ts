/** Built-ins whose result depends on sign, where no one integer type holds all the arguments. */
import { isInteger } from '../../../dsl/conversion.ts';
import type { Context } from '../context.ts';
import { hold } from '../values/holding.ts';
import { warnOfRounding } from '../values/infinity.ts';
import { sharedScalar } from '../values/integers.ts';
import { branch } from '../values/join.ts';
import { convertTo, isWide, widthOfValue, type NumberValue } from '../values/numbers.ts';
import { applyBinary, integerOperands, truth } from '../values/operators.ts';
import { known, type Value } from '../values/value.ts';

function pick(cx: Context, op: '<' | '>', a: Value, b: Value): Value {
  const [x, y] = [hold(cx, 'left', a), hold(cx, 'right', b)];
  return branch(
    cx,
    truth(cx, applyBinary(cx, op, x, y)),
    () => x,
    () => y,
  );
}

type Formula = (cx: Context, first: NumberValue, ...others: NumberValue[]) => Value;

const least: Formula = (cx, first, ...others) =>
  others.reduce<Value>((a, b) => pick(cx, '<', a, b), first);
const greatest: Formula = (cx, first, ...others) =>
  others.reduce<Value>((a, b) => pick(cx, '>', a, b), first);
const unchanged: Formula = (_, x) => x;

const FORMULAS = new Map<string, Formula>(
  Object.entries<Formula>({
    min: least,
    max: greatest,
    'Math.min': least,
    'Math.max': greatest,
    clamp: (cx, x, low, high) => pick(cx, '<', pick(cx, '>', x, low!), high!),
    'Math.floor': unchanged,
    'Math.ceil': unchanged,
    'Math.round': unchanged,
    'Math.trunc': unchanged,
    'Math.sign': (cx, x) => pick(cx, '<', pick(cx, '>', x, known(-1)), known(1)),
    'Math.abs': (cx, given) => {
      const x = hold(cx, 'x', given);
      const unsigned = x.kind === 'numeric' && isWide(x.scalar) ? 'u64' : 'u32';
      const bits = convertTo(cx, x, unsigned);
      const negated = (): Value => applyBinary(cx, '-', known(0), bits);
      return branch(cx, truth(cx, applyBinary(cx, '<', x, known(0))), negated, () => bits);
    },
  }),
);

/** The result by mathematical value, or nothing if the ordinary built-in gives that. */
export function bySign(cx: Context, name: string, args: readonly NumberValue[]): Value | undefined {
  const formula = FORMULAS.get(name);
  if (formula === least || formula === greatest) {
    const start = args.find((each) => each.kind === 'numeric' && each.weak?.infinite);
    if (start?.kind === 'numeric') for (const each of args) warnOfRounding(cx, start.weak, each);
  }
  const isScalarInteger = (value: NumberValue): boolean =>
    widthOfValue(value) === 1 &&
    (value.kind === 'static' ? Number.isInteger(Number(value.value)) : isInteger(value.scalar));
  const typed = args.find(({ kind }) => kind === 'numeric');
  if (!formula || !typed || !args.every(isScalarInteger)) return undefined;
  const clashes = (a: NumberValue, b: NumberValue): boolean => {
    const pair = a.kind === 'numeric' && integerOperands(cx, a, b);
    return !!pair && !sharedScalar(...pair);
  };
  // Only each type, and the extremes among the literals, can clash.
  const literals = args.flatMap((each) => (each.kind === 'static' ? [each] : []));
  literals.sort((a, b) => (a.value! < b.value! ? -1 : 1));
  const byType = new Map(
    args.flatMap((each) => (each.kind === 'numeric' ? [[each.scalar + !each.unsigned, each]] : [])),
  );
  const samples = [...byType.values(), ...literals.slice(0, 1), ...literals.slice(-1)];
  return samples.some((a) => samples.some((b) => clashes(a, b)))
    ? formula(cx, args[0]!, ...args.slice(1))
    : undefined;
}
