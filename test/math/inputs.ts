/** Arguments for the math functions: edge values, hard cases and seeded random ones. */
import { seeded } from '../support/case.ts';
import { FORMATS, type Format } from './reference-real.ts';

type Random = () => number;

const TWO_FLOATS = 'atan2 atan2pi fmod hypot nextafter pow powr remainder remquoQuotient'.split(
  ' ',
);
const FLOAT_AND_INTEGER = ['ldexp', 'pown', 'rootn'];
const INTEGERS = [0, 1, 2, 3, 4, 7, 127, 150, 277, 1023, 1075, 2098, 2 ** 24 + 1, 2 ** 31 - 1];

/** Where a routine changes method, or its result overflows or becomes denormal. */
const THRESHOLDS = [
  Math.LN2 / 2,
  Math.SQRT2 - 1,
  1 - Math.SQRT1_2,
  0.5,
  Math.SQRT1_2,
  1,
  Math.SQRT2,
  1.5,
  2,
  2.5,
  4,
  6,
  9.2,
  10.05,
  24,
  26.55,
  27.2,
  35.04,
  37.93,
  38.5318394,
  44.85,
  87,
  87.3365447,
  88.7228391,
  89.4159863,
  103.972077,
  126,
  128,
  149,
  150,
  171.624376956,
  177.5,
  184,
  307.65,
  308.254715559917,
  323.3,
  400,
  708.396418532264,
  709.782712893384,
  710.475860073944,
  745.133219101941,
  1022,
  1024,
  1074,
  1075,
  2 ** 23,
  2 ** 24,
  2 ** 25,
  2 ** 52,
  2 ** 53,
];

/** The floats and doubles that come closest to a multiple of pi / 2, overall and at small sizes. */
const NEAR_QUARTER_TURNS = [
  16367173 * 2 ** 72,
  16573937 * 2 ** -16,
  10741887 * 2 ** 11,
  6381956970095103 * 2 ** 797,
  6411027962775774 * 2 ** -47,
];

export function parametersOf(name: string): ('float' | 'integer')[] {
  if (name === 'fma') return ['float', 'float', 'float'];
  if (FLOAT_AND_INTEGER.includes(name)) return ['float', 'integer'];
  return TWO_FLOATS.includes(name) ? ['float', 'float'] : ['float'];
}

const bothSigns = (values: number[]) => values.flatMap((x) => [x, -x]);
const pairs = (xs: number[], ys: number[]) => xs.flatMap((x) => ys.map((y) => [x, y]));

function edges(format: Format): number[] {
  const { bits, smallest, overflow } = FORMATS[format];
  const [tiny, normal] = [2 ** smallest, 2 ** (smallest + bits - 1)];
  const largest = (2 - 2 ** (1 - bits)) * 2 ** (overflow - 1);
  const around1 = [1 - 2 ** -bits, 1, 1 + 2 ** (1 - bits)];
  const sizes = [
    0,
    tiny,
    3 * tiny,
    normal,
    0.5,
    ...around1,
    2,
    3,
    2 ** bits - 1,
    largest,
    Infinity,
  ];
  return [NaN, ...bothSigns(sizes)];
}

/** In [-1, 1), with every bit random. */
function signedUnit(random: Random): number {
  return 2 * (random() + random() * 2 ** -32) - 1;
}

function integer(random: Random, limit: number): number {
  return Math.round(signedUnit(random) * limit) | 0;
}

/** Spread over all exponents, over everyday sizes, and close to the points where results cancel. */
function float(random: Random, format: Format): number {
  const { bits, smallest, overflow } = FORMATS[format];
  const between = (low: number, high: number) => 2 ** Math.floor(low + random() * (high - low));
  const unit = signedUnit(random);
  const choices = [
    () => 2 * unit * between(smallest, overflow),
    () => unit * between(-bits, bits),
    () => unit,
    () => unit * between(0, 4),
    () => unit * between(4, 11),
    () => Math.sign(signedUnit(random)) + unit * between(-bits, 0),
    () => integer(random, between(1, 9)) / 2 + unit * between(-bits, 0),
    () => (integer(random, between(1, 30)) * Math.PI) / 2,
  ];
  return choices[Math.floor(random() * choices.length)]!();
}

/** Half of the time, later arguments are chosen so that the result is in range or cancels. */
function randomArguments(name: string, format: Format, random: Random): number[] {
  const { bits, smallest } = FORMATS[format];
  const round = format === 'f32' ? Math.fround : Number;
  const next = () => round(float(random, format));
  const x = next();
  const related = random() < 0.5;
  const fittingPower = (signedUnit(random) * smallest) / Math.log2(Math.abs(x));
  if (name === 'fma') return related ? nearlyTied(format, random).map(round) : [x, next(), next()];
  if (name === 'pown' && related) return [x, fittingPower | 0];
  if (FLOAT_AND_INTEGER.includes(name)) return [x, integer(random, related ? 9 : -2 * smallest)];
  if (!TWO_FLOATS.includes(name)) return [x];
  if (!related) return [x, next()];
  if (name.startsWith('pow')) return [x, round(x < 0 ? Math.round(fittingPower) : fittingPower)];
  const ratio =
    random() < 0.5 ? 4 * signedUnit(random) : integer(random, 2 ** (random() * bits)) / 2;
  return [round(x * ratio), x];
}

/** Sparse significands make `a * b + c` cancel or fall beside a tie, at any exponent. */
function nearlyTied(format: Format, random: Random): number[] {
  const { bits, smallest, overflow } = FORMATS[format];
  const bit = () => integer(random, 1) * 2 ** -Math.floor(random() * bits);
  const sparse = () => (random() < 0.2 ? signedUnit(random) : 1 + bit() + bit());
  const centre = [smallest, smallest + bits, 0, overflow][Math.floor(random() * 4)]!;
  const power = centre + integer(random, random() < 0.5 ? 2 : bits);
  const first = (power >> 1) + integer(random, overflow / 3);
  const [a, b] = [sparse() * 2 ** first, sparse() * 2 ** (power - first)];
  const addend = (random() < 0.5 ? -1 : 1) * sparse() * 2 ** (power + integer(random, 2 * bits));
  return [a, b, random() < 0.3 ? -a * b : addend];
}

function fixedArguments(name: string, format: Format): number[][] {
  const values = edges(format);
  if (name === 'fma') {
    const few = values.filter((x) => ![0.5, 2, 3].includes(Math.abs(x)));
    return pairs(few, few).flatMap((pair) => few.map((c) => [...pair, c]));
  }
  if (TWO_FLOATS.includes(name)) return pairs(values, values);
  if (FLOAT_AND_INTEGER.includes(name)) {
    return pairs(values, [-(2 ** 31), ...bothSigns(INTEGERS).map((n) => n | 0)]);
  }
  const step = 2 ** (1 - FORMATS[format].bits);
  const beside = THRESHOLDS.flatMap((x) => [x * (1 - step), x, x * (1 + step)]);
  const hard = bothSigns([
    ...beside,
    ...NEAR_QUARTER_TURNS,
    ...NEAR_QUARTER_TURNS.map((x) => 2 * x),
  ]);
  return [...values, ...hard].map((x) => [format === 'f32' ? Math.fround(x) : x]);
}

/** Lists of arguments for `name`: the edge and hard cases, then `count` random ones. */
export function inputsFor(name: string, format: Format, count: number, seed = 1): number[][] {
  const random = seeded(seed);
  const drawn = Array.from({ length: count }, () => randomArguments(name, format, random));
  return [...fixedArguments(name, format), ...drawn];
}
