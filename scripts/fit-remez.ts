/** Minimax polynomials by Remez's exchange algorithm, in bigint arithmetic. */
import {
  abs,
  add,
  div,
  magnitude,
  mul,
  neg,
  real,
  sub,
  toNumber,
  type Real,
  type Value,
} from '../test/math/reference-real.ts';

export interface Fit {
  readonly target: (x: Real) => Real;
  /** What an error of 1 in the polynomial does to the routine's result. 1 by default. */
  readonly weight?: (x: Real) => Value;
  readonly range: readonly [number, number];
  readonly terms: number;
}

export interface Polynomial {
  /** From the constant term up. */
  readonly coefficients: readonly Real[];
  /** The largest weighted error. */
  readonly error: number;
}

interface Sample {
  readonly x: Real;
  readonly value: Real;
  readonly weight: Value;
}

/** Even, so that no sample is the middle of a range, where a target may be 0 / 0. */
const SAMPLES = 1000;
const EXCHANGES = 30;

/** Gauss-Jordan elimination. Each row ends with its right-hand side. */
function solve(rows: Real[][]): Real[] {
  for (let column = 0; column < rows.length; column++) {
    const rest = rows.splice(column).sort((a, b) => magnitude(b[column]!) - magnitude(a[column]!));
    const pivot = rest[0]!.map((entry) => div(entry, rest[0]![column]!));
    const eliminate = (row: Real[]): Real[] =>
      row.map((entry, i) => sub(entry, mul(row[column]!, pivot[i]!)));
    rows = [...rows.map(eliminate), pivot, ...rest.slice(1).map(eliminate)];
  }
  return rows.map((row) => row.at(-1)!);
}

/** The polynomial whose weighted errors at `nodes` are equal and alternate in sign. */
function level(nodes: readonly Sample[]): Real[] {
  const rows = nodes.map(({ x, value, weight }, i) => {
    const powers = [real(1)];
    while (powers.length < nodes.length - 1) powers.push(mul(powers.at(-1)!, x));
    const swing = div(1, abs(weight));
    return [...powers, i % 2 ? neg(swing) : swing, value];
  });
  return solve(rows).slice(0, -1);
}

/** The position of the largest error in each of `count` consecutive runs of one sign. */
function peaks(errors: readonly number[], count: number): number[] {
  const size = (i: number): number => Math.abs(errors[i]!);
  const found = [0];
  errors.forEach((error, i) => {
    if (error < 0 !== errors[found.at(-1)!]! < 0) found.push(i);
    else if (size(i) > size(found.at(-1)!)) found[found.length - 1] = i;
  });
  while (found.length > count) found.splice(size(found[0]!) < size(found.at(-1)!) ? 0 : -1, 1);
  return found;
}

export function minimax({ target, weight = () => 1, range: [low, high], terms }: Fit): Polynomial {
  const samples = Array.from({ length: SAMPLES }, (_, i): Sample => {
    const x = real(low + ((high - low) * (1 - Math.cos((Math.PI * (i + 0.5)) / SAMPLES))) / 2);
    return { x, value: target(x), weight: weight(x) };
  });
  let nodes = Array.from({ length: terms + 1 }, (_, i) =>
    Math.floor((SAMPLES * (i + 0.6)) / (terms + 1)),
  );
  for (let exchange = 0; exchange < EXCHANGES; exchange++) {
    const coefficients = level(nodes.map((i) => samples[i]!));
    const errors = samples.map(({ x, value, weight }) => {
      const fitted = coefficients.reduceRight((sum, term) => add(mul(sum, x), term));
      return toNumber(mul(sub(value, fitted), abs(weight)));
    });
    const error = Math.max(...errors.map(Math.abs));
    if (error < 1.001 * Math.abs(errors[nodes[0]!]!)) return { coefficients, error };
    nodes = peaks(errors, terms + 1);
  }
  throw new Error(`The fit on [${low}, ${high}] did not converge.`);
}
