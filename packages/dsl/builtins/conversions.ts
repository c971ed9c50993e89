/** Conversions with saturation and rounding modes, and reinterpretation of bits. */
import { convertOnHost, isFloat, roundFloat, saturateFloat } from '../conversion.ts';
import { integerRange, wrapInteger, type FloatScalar } from '../conversion.ts';
import type { DataType, ElementType, NumericScalar } from '../data-type.ts';
import { decodeHalf, encodeHalf } from '../half.ts';
import { SCALAR_BYTES } from '../layout.ts';
import { componentsOf, declared, fromComponents, roundToEven } from './host.ts';
import type { Numeric } from './signatures.ts';

/** To the nearest value with ties to even, toward zero, toward +∞ or toward -∞. */
export type Rounding = 'nearest' | 'zero' | 'up' | 'down';

interface ConvertOptions {
  /** Limits an integer to the new type's range instead of wrapping it. Floats always saturate. */
  readonly saturate?: boolean;
  /** By default `'zero'` for an integer result and `'nearest'` for a float. */
  readonly rounding?: Rounding;
}

function shapeOf(type: DataType): [scalar: NumericScalar, width: number] {
  if (type.kind === 'vector') return [type.scalar, type.width];
  if (type.kind === 'scalar' && type.scalar !== 'boolean') return [type.scalar, 1];
  throw new TypeError('Name a number or vector type, such as f32 or u8x4.');
}

function floatBits(bytes: number, x: number): bigint {
  if (bytes === 2) return BigInt(encodeHalf(x));
  if (bytes === 4) return BigInt(new Uint32Array(Float32Array.of(x).buffer)[0]!);
  return new BigUint64Array(Float64Array.of(x).buffer)[0]!;
}

function floatOfBits(scalar: FloatScalar, bits: bigint): number {
  const { buffer } = BigUint64Array.of(bits);
  if (scalar === 'f16') return decodeHalf(new Uint16Array(buffer)[0]!);
  return (scalar === 'f32' ? new Float32Array(buffer) : new Float64Array(buffer))[0]!;
}

function toFloat(scalar: FloatScalar, x: Numeric, rounding: Rounding): number {
  const nearest = roundFloat(scalar, x);
  if (rounding === 'nearest') return nearest;
  const up = rounding === 'up' || (rounding === 'zero' && x < 0);
  if (!(up ? nearest < x : nearest > x)) return nearest;
  return floatOfBits(scalar, floatBits(SCALAR_BYTES[scalar], nearest) + (up === x > 0 ? 1n : -1n));
}

function convertOne(
  scalar: NumericScalar,
  given: Numeric | boolean,
  options: ConvertOptions,
): Numeric {
  const x = typeof given === 'boolean' ? Number(given) : given;
  if (isFloat(scalar)) return toFloat(scalar, x, options.rounding ?? 'nearest');
  if (typeof x === 'bigint') {
    const [min, max] = options.saturate ? integerRange(scalar) : [x, x];
    return wrapInteger(scalar, x < min ? min : x > max ? max : x);
  }
  if (Number.isInteger(x) && !options.saturate) return convertOnHost(scalar, x);
  const rounders = { nearest: roundToEven, zero: Math.trunc, up: Math.ceil, down: Math.floor };
  return saturateFloat(scalar, rounders[options.rounding ?? 'zero'](x));
}

/** Converts each component to `type`. Without options it is the same as `type(value)`. */
export const convert: <T>(
  type: ElementType<T>,
  value: Numeric | boolean,
  options?: ConvertOptions,
) => T = /* @__PURE__ */ declared(
  (type: ElementType<unknown>, value: Numeric, options: ConvertOptions = {}) => {
    const [scalar] = shapeOf(type.dataType);
    return fromComponents(componentsOf(value).map((each) => convertOne(scalar, each, options)));
  },
);

/**
 * The bits of `value` as another type of the same size, the first component holding the lowest.
 * The host takes a number as a float if `type` is an integer type of its size, and otherwise as an
 * integer.
 */
export const bitcast: <T>(type: ElementType<T>, value: Numeric) => T = /* @__PURE__ */ declared(
  (type: ElementType<unknown>, value: Numeric) => {
    const [scalar, width] = shapeOf(type.dataType);
    const components = componentsOf(value);
    const size = SCALAR_BYTES[scalar] * 8;
    const sourceSize = (size * width) / components.length;
    const fromFloat = sourceSize === 64 || (sourceSize === size && size > 8 && !isFloat(scalar));
    const bits = components.reduceRight<bigint>((high, each) => {
      const piece =
        fromFloat && typeof each === 'number' ? floatBits(sourceSize / 8, each) : BigInt(each);
      return (high << BigInt(sourceSize)) | BigInt.asUintN(sourceSize, piece);
    }, 0n);
    const pieces = Array.from({ length: width }, (_, position) => bits >> BigInt(position * size));
    return fromComponents(
      pieces.map((piece) =>
        isFloat(scalar) ? floatOfBits(scalar, piece) : wrapInteger(scalar, piece),
      ),
    );
  },
);
