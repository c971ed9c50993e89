/** Infers the type of something without an annotation from every value that it is given. */
import { isFloat, isInteger, isSigned } from '../../../dsl/conversion.ts';
import type { DataType, Scalar } from '../../../dsl/data-type.ts';
import { Site, type Context } from '../context.ts';
import { addFlow } from './flows.ts';
import { member, ownKeys } from './members.ts';
import {
  commonScalar,
  fits,
  isBoolean,
  isWhole,
  isWide,
  ownScalar,
  ROUNDED,
  wholeLiteral,
  widthOfValue,
  type Meeting,
  type NumberValue,
} from './numbers.ts';
import type { Shifted } from './shifted.ts';
import { isText } from './text.ts';
import { numberType } from './types.ts';
import { describe, elementOf, isIndexed, isNullish, isNumber, isUndefined } from './value.ts';
import { known, TUPLE, type Value } from './value.ts';

export type Form = 'a number' | 'a boolean' | 'an object' | 'an array';

const FOR_MISSING = 'Use an index of -1, or a boolean beside the value.';

export class Shape {
  form?: Form;
  width = 1;
  readonly scalars = new Set<Scalar>();
  /** The least and greatest whole literals. */
  literals: (number | bigint)[] = [];
  /** Set once it is given a fraction made of integers and literals. */
  fraction = false;
  whole = true;
  /** Set once it is given a result of `>>>` that fits `i32` and `u32`, to the type that suits it. */
  either?: 'i32' | 'u32';
  /** Holds the facts that an `f64` claims those fractions, or an integer those whole floats. */
  readonly site = new Site();
  readonly parts = new Map<string, Shape>();
  keys: readonly (string | number)[] = [];
  /** The element, if it is given typed arrays. */
  element?: Scalar;
  /** For an item of a typed array, what a store converts to. */
  storedAs?: Scalar;
  /** Set when an array is indexed at run time, so that its items share one shape. */
  uniform = false;
  /** Set when a variable's array is given to one that switches between arrays, so that it must too. */
  switches = false;
  /** Its type under two facts of its site, until it is given another number. */
  known?: Pick<Site, 'double' | 'integer'> & { readonly type: NumberShape };

  part(key: string | number): Shape {
    const name = this.uniform ? '' : String(key);
    let part = this.parts.get(name);
    if (!part) this.parts.set(name, (part = new Shape()));
    part.storedAs = this.element;
    return part;
  }

  /** Says whether that is new. */
  makeUniform(): boolean {
    if (this.uniform) return false;
    const first = this.part(0);
    this.parts.clear();
    this.parts.set('', first);
    return (this.uniform = true);
  }
}

export interface NumberShape extends Meeting {
  readonly whole?: Site;
  /** Given both signed and unsigned integers, so that a flag must say which it holds. */
  readonly mixed?: boolean;
}

export function numberShape(shape: Shape): NumberShape {
  const { double, integer } = shape.site;
  if (!shape.known || shape.known.double !== double || shape.known.integer !== integer)
    shape.known = { double, integer, type: inferNumberShape(shape) };
  return shape.known.type;
}

export function hasLargeLiteral({ literals }: Shape): boolean {
  return literals.some((literal) => literal >= 2 ** 31);
}

/** A value that fits both types takes the side of the others. */
function scalarsOf(shape: Shape): Scalar[] {
  const { scalars, either } = shape;
  const given = [...scalars];
  if (!either) return given;
  if (given.some(isSigned)) return [...given, 'i32'];
  const isLarge = scalars.has('u32') || hasLargeLiteral(shape);
  return [...given, isLarge ? 'u32' : either];
}

function inferNumberShape(shape: Shape): NumberShape {
  const { width, literals } = shape;
  const scalars = scalarsOf(shape);
  const whole = shape.whole ? shape.site : undefined;
  if (shape.form === 'a boolean') return { scalar: 'boolean', width };
  // An index that is built up in a variable must not be rounded to an f32 on the way.
  const isIndex =
    whole?.integer && !scalars.includes('f64') && (shape.site.wholes || scalars.some(isInteger));
  if (isIndex && !scalars.some(isWide)) return { scalar: 'i32', width };
  if (scalars.some(isFloat)) {
    const isHalf = scalars.length === 1 && !shape.fraction && literals.length === 0;
    return { scalar: commonScalar(isHalf ? scalars : [...scalars, 'f32']), width, whole };
  }
  const isUnsigned = scalars.includes('u32') && !scalars.some(isSigned) && !scalars.some(isWide);
  const met = isUnsigned ? 'u32' : scalars.length > 0 ? commonScalar(scalars) : undefined;
  const holders = met ? [met] : (['i32', 'u32', 'i64', 'u64'] as const);
  const isBig = literals.some((literal) => typeof literal === 'bigint');
  const holder = holders.find(
    (scalar) =>
      isInteger(scalar) &&
      (met ? !isBig || isWide(met) : isWide(scalar) === isBig) &&
      literals.every((literal) => fits(literal, scalar)),
  );
  const own = holder ? [] : literals.map(ownScalar);
  if (shape.fraction || own.includes(undefined))
    return { scalar: shape.site.double ? 'f64' : 'f32', width, weak: shape.site, whole };
  const all = [...scalars, ...own.filter((scalar) => scalar !== undefined)];
  const scalar = holder ?? commonScalar(all);
  const mixed = isSigned(scalar) && all.includes(isWide(scalar) ? 'u64' : 'u32') && width === 1;
  return { scalar, width, mixed };
}

export function shapeType(shape: Shape): DataType {
  if (shape.form !== 'an object' && shape.form !== 'an array') {
    const { scalar, width } = numberShape(shape);
    return numberType(scalar, width);
  }
  if (shape.uniform)
    return { kind: 'array', element: shapeType(shape.part(0)), length: shape.keys.length };
  const fields = shape.keys.map((key) => ({ name: String(key), type: shapeType(shape.part(key)) }));
  return { kind: 'struct', name: shape.form === 'an array' ? TUPLE : 'struct', fields };
}

export function formOf(value: Value): Form | undefined {
  if (isNumber(value)) return isBoolean(value) ? 'a boolean' : 'a number';
  if (value.kind === 'place') return isIndexed(value.type) ? 'an array' : 'an object';
  if (value.kind === 'struct') return 'an object';
  const isPrivate = value.kind === 'buffer' && value.memory.space === 'private';
  return value.kind === 'list' || isPrivate ? 'an array' : undefined;
}

function addShifted(shape: Shape, { least, greatest, isHalf }: Shifted): void {
  if (least < 0) shape.scalars.add('i32');
  else if (fits(greatest, 'i32')) shape.either = isHalf && shape.either !== 'u32' ? 'i32' : 'u32';
  else {
    shape.scalars.add('u32');
    if (isHalf) shape.scalars.add('i32');
  }
}

function addNumber(shape: Shape, value: NumberValue): void {
  shape.known = undefined;
  shape.whole &&= isWhole(value);
  if (
    value.kind === 'numeric' &&
    value.whole &&
    value.whole !== ROUNDED &&
    value.whole !== shape.site
  )
    (shape.site.wholes ??= new Set()).add(value.whole);
  if (value.kind === 'static') {
    const whole = wholeLiteral(value);
    if (value.value === Infinity || value.value === -Infinity) shape.site.infinite = true;
    if (whole === undefined) shape.fraction = true;
    else {
      const [least = whole, greatest = whole] = shape.literals;
      shape.literals = [whole < least ? whole : least, whole > greatest ? whole : greatest];
    }
  } else if (value.weak) {
    shape.fraction = true;
    (shape.site.fractions ??= new Set()).add(value.weak);
  } else if (value.shifted) addShifted(shape, value.shifted);
  else if (value.open?.shape === shape) {
    if (value.open.unsigned) shape.scalars.add('u32');
  } else {
    shape.scalars.add(value.scalar);
    if (value.unsigned) shape.scalars.add(isWide(value.scalar) ? 'u64' : 'u32');
  }
}

function summary(shape: Shape): string {
  const { scalar, weak, whole, mixed } = numberShape(shape);
  return `${shape.form} ${scalar} ${!weak} ${!whole} ${!mixed}`;
}

/** `absorb`, for a number that is known to be of the shape's form. */
export function widen(shape: Shape, value: NumberValue): boolean {
  const before = summary(shape);
  addNumber(shape, value);
  return summary(shape) !== before;
}

/** Widens `shape` to hold `value`, and says whether its type changed. */
export function absorb(cx: Context, shape: Shape, value: Value, name: string): boolean {
  const before = summary(shape);
  const changed = extend(cx, shape, value, name);
  return changed || summary(shape) !== before;
}

/** Like `absorb`, but cheaper, since only a change to a part is reported. */
export function extend(cx: Context, shape: Shape, value: Value, name: string): boolean {
  cx.work(1);
  if (isUndefined(value)) return false;
  if (value.kind === 'choice')
    return value.options.map((option) => absorb(cx, shape, option, name)).includes(true);
  const form = formOf(value);
  if (!form) {
    if (isText(value)) cx.fail('string', `${name} would have to hold a string at run time.`);
    const fix = isNullish(value)
      ? FOR_MISSING
      : 'Choose with a const and ?:, or branch around each use.';
    cx.fail('choice', `${name} would have to hold ${describe(value)} at run time.`, fix);
  }
  const refuse = (other: string): never =>
    cx.fail('choice', `${name} is given both ${other} and ${describe(value)}.`);
  if (shape.form && shape.form !== form) refuse(shape.form);
  if (isNumber(value)) {
    if (shape.form && shape.width !== widthOfValue(value))
      refuse(shape.width > 1 ? `a vector of ${shape.width}` : 'a scalar');
    shape.form = form;
    shape.width = widthOfValue(value);
    addNumber(shape, value);
    if (value.kind === 'numeric' && value.follows)
      addFlow(cx, value.follows, { to: shape, by: 'copy' });
    return false;
  }
  const keys = ownKeys(cx, value);
  if (shape.form && shape.keys.toSorted().join() !== keys.toSorted().join())
    refuse(
      form === 'an array' ? `an array of ${shape.keys.length}` : `{ ${shape.keys.join(', ')} }`,
    );
  const element = elementOf(value);
  if (shape.form && shape.element !== element) {
    const kinds = [shape.element, element].map((each) =>
      each ? `a typed array of ${each}` : 'a plain array',
    );
    cx.fail('choice', `${name} is given both ${kinds.join(' and ')}.`);
  }
  if (!shape.form) shape.keys = keys;
  shape.element = element;
  shape.form = form;
  const outer = cx.enter(cx.node);
  let changed = false;
  // Only the types are wanted, so the reads leave no code and no trace.
  const absorbParts = (): void => {
    for (const key of keys) {
      const part = member(cx, value, known(key));
      if (form === 'an object' && isUndefined(part))
        cx.fail(
          'choice',
          `The field '${key}' would have to hold undefined at run time.`,
          FOR_MISSING,
        );
      changed = absorb(cx, shape.part(key), part, name) || changed;
    }
  };
  cx.unrecorded(() => cx.builder.nest(absorbParts));
  cx.leave(outer);
  return changed;
}
