/** What an expression evaluates to while a kernel is compiled. */
import type ts from 'typescript';
import type { ImageArgument } from '../../../compiler/builtins/builtin.ts';
import type { Expression, Literal, Memory, Step, Variable } from '../../../compiler/ir/nodes.ts';
import { describeType, type DataType, type Scalar } from '../../../dsl/data-type.ts';
import type { Moment, Scope, Site } from '../context.ts';
import type { Entity } from '../source/names.ts';
import type { FunctionNode } from '../source/nodes.ts';
import type { Location } from './accesses.ts';
import type { BufferVariable } from './buffer-variables.ts';
import type { ElementVariable } from './element-variables.ts';
import type { Shape } from './shapes.ts';
import type { Shifted } from './shifted.ts';
import type { Type, TypeOf } from './types.ts';

export type Primitive = number | bigint | boolean | string | undefined | null;

/** A compile-time value. A number here has no type until it meets one. */
export interface Static {
  readonly kind: 'static';
  readonly value: Primitive;
  /** The literal `-0`, which no integer can hold. */
  readonly fraction?: boolean;
  /** An integer divided by zero, which rounds to 0. */
  readonly byZero?: boolean;
}

/** A typed scalar or vector. Narrow integers are held as `i32` and `f16` as `f32`, in range. */
export interface Numeric {
  readonly kind: 'numeric';
  readonly scalar: Scalar;
  readonly components: readonly Expression[];
  /** A fraction made of integers and literals alone, which an `f64` can still claim. */
  readonly weak?: Site;
  /** A float known to be whole, which may be used as an integer. */
  readonly whole?: Site;
  /** The integers that were divided to give this, for the exact forms of division. */
  readonly quotient?: readonly [Numeric, Numeric];
  /** For a signed scalar: when this holds at run time, its bits are meant as unsigned. */
  readonly unsigned?: Expression;
  /** A sum or product of a variable that has so far been given literals only. */
  readonly open?: { readonly shape: Shape; readonly unsigned: boolean };
  /** For a `u32` that comes from `>>>` by a constant. */
  readonly shifted?: Shifted;
  /** In a hurried run, the shape that this takes its type from. */
  readonly follows?: Shape;
}

interface Viewed {
  /** The first type that it was declared with, through which its parts are read and written. */
  readonly view?: Type;
  /** A type that it was declared with later, such as a parameter's, which only reads go through. */
  readonly seenAs?: Type;
}

/** An object or array whose parts are separate cells. */
interface Aggregate extends Viewed {
  /** Stands for the JavaScript object, which may be seen through several types. */
  readonly identity: Identity;
}

export interface Identity {
  readonly born: Moment;
  readonly site: Site;
}

export interface Struct extends Aggregate {
  readonly kind: 'struct';
  readonly fields: Map<string, Cell>;
}

export interface List extends Aggregate {
  readonly kind: 'list';
  readonly items: Cell[];
  /** The element of a typed array made at compile time. */
  readonly element?: Scalar;
  /** For the result of `entries()`, the array whose items a loop over it reads turn by turn. */
  readonly entriesOf?: Value;
}

/** A buffer, group memory or private array. */
export interface Buffer extends Viewed {
  readonly kind: 'buffer';
  readonly memory: Memory;
  readonly born: Moment;
  /** What is known of the elements of an array without a declared type. */
  readonly shape?: Shape;
  /** Set for `new Array<T>(n)`, which has a declared type but is no typed array. */
  readonly isPlain?: boolean;
}

/** A variable that is assigned at run time, as one IR variable for each scalar in it. */
export interface Registers {
  readonly kind: 'registers';
  readonly name: string;
  readonly element: DataType;
  readonly variables: Map<string, Variable>;
  readonly site: Site;
}

/** A constant array that is indexed at run time. Each scalar in its element becomes a table. */
export interface Tables {
  readonly kind: 'tables';
  readonly name: string;
  readonly element: DataType;
  readonly list: List;
  readonly shape?: Shape;
  /** The tables made so far, by path and type. */
  readonly made: Map<string, Memory>;
}

/** A struct or array in a place, as the JavaScript object that was there when it was read. */
export interface Reference extends Identity {
  readonly origin: Location;
  /** The length of its place's path. */
  readonly depth: number;
  /** The reference to the struct around this one. */
  readonly parent?: Reference;
  readonly node: ts.Node;
}

/** Somewhere that holds data. Used as a value, it is a reference to a struct or array there. */
export interface Place extends Viewed {
  readonly kind: 'place';
  readonly root: Memory | Registers | Tables;
  readonly index: Expression;
  readonly path: readonly Step[];
  readonly type: DataType;
  /** The syntax that indexes, for the bounds check. */
  readonly indexedAt?: ts.Node;
  readonly shape?: Shape;
  readonly reference?: Reference;
}

export interface Closure {
  readonly kind: 'closure';
  readonly node: FunctionNode;
  readonly scope?: Scope;
  readonly typeArguments?: readonly Type[];
  /** The function types that it was passed as, from the first on. */
  readonly signatures?: readonly TypeOf<'function'>[];
}

/** A name from the DSL or a JavaScript global, such as `clamp` or `Math.floor`. */
export interface Intrinsic {
  readonly kind: 'intrinsic';
  readonly name: string;
  /** For a method, the value that it was read from. */
  readonly receiver?: Value;
}

/** One of several objects, buffers or functions, picked at run time. */
interface Choice {
  readonly kind: 'choice';
  /** An `i32` that does not change and is within the options. */
  readonly selector: Expression;
  readonly options: readonly Value[];
}

export type Value =
  | Static
  | Numeric
  | Struct
  | List
  | Buffer
  | Place
  | Closure
  | Intrinsic
  | Choice
  | ImageArgument
  | { readonly kind: 'module'; readonly entity: Entity }
  /** An element type used as a value: `f32`, `u8x4` or `layoutOf<T>()`. */
  | { readonly kind: 'elementType'; readonly type: DataType }
  /** Text with run-time numbers in it, which only `console.log` takes. */
  | { readonly kind: 'text'; readonly parts: readonly (string | Numeric)[] };

/** A variable, field or item. One that lives nowhere had an error in its declaration. */
export interface Cell {
  readonly name: string;
  readonly born: Moment;
  /** Left out for a cell made at compile time, which a kernel cannot change. */
  readonly site?: Site;
  readonly type?: Type;
  /** The value, while it is known at compile time or never changes. */
  value?: Value;
  /** Where it lives once it is assigned at run time. */
  place?: Place;
  /** Which buffer it refers to, when that is assigned at run time. */
  buffers?: BufferVariable;
  /** Which element of a buffer it refers to, when a copy will not do. */
  element?: ElementVariable;
  /** 0 while it has a value, and otherwise a position from 1 in its site's `absences`. */
  absence?: Variable;
}

export function known(value: Primitive): Static {
  return { kind: 'static', value };
}

export const UNDEFINED = known(undefined);
/** The start of a variable whose type lacks `undefined`, which tsc lets nothing read. */
export const UNASSIGNED = known(undefined);

export function numeric(scalar: Scalar, ...components: Expression[]): Numeric {
  return numericOf(scalar, components);
}

/** Every field is written out, since V8 is slow to add one to a copy, and to read many shapes. */
export function numericOf(
  scalar: Scalar,
  components: readonly Expression[],
  weak?: Site,
  whole?: Site,
  unsigned?: Expression,
  follows?: Shape,
  open?: Numeric['open'],
  shifted?: Shifted,
): Numeric {
  const kind = 'numeric';
  return {
    kind,
    scalar,
    components,
    weak,
    whole,
    unsigned,
    follows,
    open,
    shifted,
    quotient: undefined,
  };
}

export function isUndefined(value: Value): boolean {
  return value.kind === 'static' && value.value === undefined;
}

export function isNullish(value: Value): boolean {
  return isUndefined(value) || (value.kind === 'static' && value.value === null);
}

export function isNumber(value: Value): value is Numeric | (Static & { value: Literal }) {
  if (value.kind !== 'static') return value.kind === 'numeric';
  const type = typeof value.value;
  return type === 'number' || type === 'bigint' || type === 'boolean';
}

/** The value as JavaScript holds it, when it is one scalar known at compile time. */
export function staticOf(value: Value): Static | undefined {
  if (value.kind === 'static') return value;
  if (value.kind !== 'numeric' || value.components.length > 1 || value.unsigned) return undefined;
  const only = value.components[0]!;
  return only.kind === 'constant' ? known(only.value) : undefined;
}

/** The element of a typed array. */
export function elementOf(array: Value): Scalar | undefined {
  if (array.kind === 'list') return array.element;
  if (array.kind === 'place') return array.shape?.element;
  if (array.kind !== 'buffer' || array.shape || array.isPlain) return undefined;
  const { element } = array.memory;
  return element.kind === 'scalar' ? element.scalar : undefined;
}

export function typeName({ scalar, components }: Numeric): string {
  return components.length > 1 ? `${scalar}x${components.length}` : scalar;
}

/** For messages, as in "This is …". */
export function describe(value: Value): string {
  switch (value.kind) {
    case 'static':
      if (isNullish(value)) return String(value.value);
      return `a ${typeof value.value}`;
    case 'numeric':
      return `a value of type ${typeName(value)}`;
    case 'struct':
      return 'an object';
    case 'list':
      return `an array of ${value.items.length}`;
    case 'buffer':
      return `an array of ${describeType(value.memory.element)}`;
    case 'place':
      return isIndexed(value.type) ? 'an array' : `a struct (${describeType(value.type)})`;
    case 'closure':
      return 'a function';
    case 'intrinsic':
      return `'${value.name}'`;
    case 'choice':
      return describe(value.options[0]!);
    case 'image':
      return 'an image';
    case 'module':
      return 'a module';
    case 'elementType':
      return `the type ${describeType(value.type)}`;
    case 'text':
      return 'a string';
  }
}

/** The name of a struct type that stands for a tuple. */
export const TUPLE = 'tuple';

export function isIndexed(type: DataType): boolean {
  return type.kind === 'array' || (type.kind === 'struct' && type.name === TUPLE);
}
