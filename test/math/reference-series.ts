/** Elementary and special functions of reals, from their textbook series. */
import {
  abs,
  add,
  addExactly,
  div,
  fromFixed,
  magnitude,
  mul,
  neg,
  PRECISION,
  real,
  scale,
  sign,
  sqrt,
  sub,
  toFixed,
  toNumber,
  type Real,
  type Value,
} from './reference-real.ts';

const POINT = BigInt(PRECISION);

/** Sums terms from 1, where term `n` is the one before times `x * above(n) / below(n)`. */
function series(x: Value, below: (n: number) => number, above = (_n: number) => 1): Real {
  const factor = toFixed(x, PRECISION);
  let sum = 0n;
  for (let n = 1, term = 1n << POINT; term > 1n || term < -1n; n++) {
    sum += term;
    term = (((term * factor) >> POINT) * BigInt(above(n))) / BigInt(below(n));
  }
  return fromFixed(sum, PRECISION);
}

/** `1 + z / 3 + z ** 2 / 5 + ...` */
function oddReciprocals(z: Value): Real {
  return series(
    z,
    (n) => 2 * n + 1,
    (n) => 2 * n - 1,
  );
}

/** Enough bits of pi to reduce the largest double. */
export const PI_BITS = 1400;

function arccotangent(k: bigint): bigint {
  let sum = 0n;
  for (let n = 1n, power = (1n << BigInt(PI_BITS)) / k; power !== 0n; n += 2n) {
    sum += power / n;
    power /= -k * k;
  }
  return sum;
}

/** Pi times `2 ** PI_BITS`, by Machin's formula. */
export const LONG_PI = 16n * arccotangent(5n) - 4n * arccotangent(239n);
export const PI = fromFixed(LONG_PI, PI_BITS);
export const LN2 = mul(div(2, 3), oddReciprocals(div(1, 9)));

export function expm1(x: Value): Real {
  return magnitude(x) < 0
    ? mul(
        x,
        series(x, (n) => n + 1),
      )
    : sub(exp(x), 1);
}

/** Far outside the range of a double, the argument is clamped. */
export function exp(x: Value): Real {
  if (magnitude(x) > 12) return scale(1, sign(x) * 6000);
  const power = Math.round(toNumber(x) / Math.LN2);
  return scale(
    series(sub(x, mul(power, LN2)), (n) => n),
    power,
  );
}

export function log(x: Value): Real {
  const power = magnitude(mul(x, Math.SQRT1_2));
  const near1 = scale(x, -power);
  const s = div(addExactly(near1, -1), add(near1, 1));
  return add(mul(power, LN2), mul(scale(s, 1), oddReciprocals(mul(s, s))));
}

export function log1p(x: Value): Real {
  return log(addExactly(x, 1));
}

export const LN10 = log(10);

function sineOfQuadrant(quadrant: bigint, rest: Real): Real {
  const z = neg(mul(rest, rest));
  const value =
    quadrant & 1n
      ? series(z, (n) => 2 * n * (2 * n - 1))
      : mul(
          rest,
          series(z, (n) => 2 * n * (2 * n + 1)),
        );
  return quadrant & 2n ? neg(value) : value;
}

/** The sine of `x` plus some quarter turns. */
export function sin(x: Value, quarters = 0n): Real {
  const fixed = toFixed(x, PI_BITS + 1);
  const quadrant = fixed / LONG_PI;
  return sineOfQuadrant(quadrant + quarters, fromFixed(fixed % LONG_PI, PI_BITS + 1));
}

/** The sine of `x` half turns plus some quarter turns. */
export function sinpi(x: Value, quarters = 0n): Real {
  const quadrant = (toFixed(x, 2) + 1n) >> 1n;
  const rest = sub(x, { digits: quadrant, exponent: -1 });
  return sineOfQuadrant(quadrant + quarters, mul(rest, PI));
}

export function atan(x: Value): Real {
  if (magnitude(x) < -1) return mul(x, oddReciprocals(neg(mul(x, x))));
  return scale(atan(div(x, add(1, sqrt(add(1, mul(x, x)))))), 1);
}

export function atan2(y: Value, x: Value): Real {
  if (sign(x) === 0) return mul(PI, sign(y) / 2);
  const angle = atan(div(y, x));
  return sign(x) > 0 ? angle : add(angle, sign(y) < 0 ? neg(PI) : PI);
}

export function asin(x: Value): Real {
  return atan2(x, sqrt(sub(1, mul(x, x))));
}

const ROOT_PI = sqrt(PI);

export function erf(x: Value): Real {
  if (magnitude(x) > 3) return mul(sign(x), sub(1, erfc(abs(x))));
  const square = mul(x, x);
  const sum = series(scale(square, 1), (n) => 2 * n + 1);
  return div(mul(mul(scale(x, 1), sum), exp(neg(square))), ROOT_PI);
}

export function erfc(x: Value): Real {
  if (sign(x) < 0 || magnitude(x) <= 3) return sub(1, erf(x));
  // Laplace's continued fraction.
  let fraction = real(x);
  for (let n = 40; n > 0; n--) fraction = add(x, div(n / 2, fraction));
  return div(exp(neg(mul(x, x))), mul(fraction, ROOT_PI));
}

/** `B(2n) / (2n (2n - 1))`, with the Bernoulli numbers from their recurrence. */
const STIRLING = (() => {
  const bernoulli = [real(1)];
  for (let m = 1; m <= 28; m++) {
    let sum = real(0);
    for (let k = 0, choose = 1; k < m; choose = (choose * (m + 1 - k)) / ++k) {
      sum = add(sum, mul(choose, bernoulli[k]!));
    }
    bernoulli.push(div(sum, -(m + 1)));
  }
  return bernoulli.flatMap((b, m) => (m > 0 && m % 2 === 0 ? [div(b, m * (m - 1))] : []));
})();

export const LOG_ROOT_TWO_PI = scale(log(scale(PI, 1)), -1);

/** The logarithm of the gamma function's magnitude. */
export function lgamma(x: Value): Real {
  if (sign(x) < 0) return sub(log(abs(div(PI, mul(x, sinpi(x))))), lgamma(neg(x)));
  let [shifted, product] = [real(x), real(1)];
  for (; magnitude(shifted) < 6; shifted = add(shifted, 1)) product = mul(product, shifted);
  const square = mul(shifted, shifted);
  const correction = STIRLING.reduceRight((sum, term) => add(term, div(sum, square)));
  const leading = sub(mul(sub(shifted, 0.5), log(shifted)), shifted);
  return add(sub(leading, log(product)), add(LOG_ROOT_TWO_PI, div(correction, shifted)));
}
