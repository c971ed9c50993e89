/** Reading and writing data in memory, in variables that are assigned, and in tables. */
import { call, constant, FALSE, int, load, read, TRUE } from '../../../compiler/ir/expressions.ts';
import type { Address, Expression, Step, Variable } from '../../../compiler/ir/nodes.ts';
import { valueType } from '../../../compiler/ir/types.ts';
import { isFloat, isInteger } from '../../../dsl/conversion.ts';
import { describeType, type DataType, type Scalar } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { Context, Site } from '../context.ts';
import { coerce } from './coerce.ts';
import { convert } from './folded.ts';
import { assignVariable, componentSuffix, hold, share } from './holding.ts';
import { warnOfRounding } from './infinity.ts';
import { dispatch, present } from './join.ts';
import { member, ownKeys } from './members.ts';
import { declareMemory } from './memories.ts';
import {
  asNumber,
  convertAndFill,
  convertTo,
  halfBits,
  isWide,
  kindOf,
  mismatch,
} from './numbers.ts';
import type { NumberValue } from './numbers.ts';
import { absorb, formOf, hasLargeLiteral, numberShape, type Shape } from './shapes.ts';
import { FITS_BOTH, mayBeNegative } from './shifted.ts';
import { locationOf, recordAccess, recordShare, type Location } from './accesses.ts';
import { loadFromTables } from './tables.ts';
import {
  isNumberType,
  itemType,
  numberType,
  partType,
  widthOf,
  type NumberType,
  type Type,
} from './types.ts';
import { isIndexed, isUndefined, known, numeric, numericOf, UNDEFINED } from './value.ts';
import type { Numeric, Place, Registers, Value } from './value.ts';

/** Larger data goes to private memory, and longer arrays are copied by a loop. */
const LARGEST_IN_REGISTERS = 512;
const LONGEST_UNROLLED_COPY = 16;

/** Room for one value. Its variables are declared by the first write. */
export function newPlace(
  cx: Context,
  name: string,
  type: DataType,
  site: Site,
  shape?: Shape,
  view?: Type,
): Place {
  const root =
    site.stored || layout(type).size > LARGEST_IN_REGISTERS
      ? declareMemory(cx, site, { name, element: type, space: 'private', length: 1 })
      : ({ kind: 'registers', name, element: type, variables: new Map(), site } as const);
  return rootPlace(root, int(0), shape, view);
}

/** Every field is written out, as in `numericOf`. */
export function rootPlace(
  root: Place['root'],
  index: Expression,
  shape?: Shape,
  view?: Type,
  indexedAt?: Place['indexedAt'],
): Place {
  const type = root.element;
  return {
    kind: 'place',
    root,
    index,
    path: [],
    type,
    shape,
    view,
    indexedAt,
    seenAs: undefined,
    reference: undefined,
  };
}

function innerPlace(outer: Place, step: Step, type: DataType, shape?: Shape, view?: Type): Place {
  const { root, index, indexedAt, reference } = outer;
  const path = [...outer.path, step];
  return {
    kind: 'place',
    root,
    index,
    path,
    type,
    shape,
    view,
    indexedAt,
    seenAs: undefined,
    reference,
  };
}

/** A field, or an item of a tuple, by its position. */
export function fieldPlace(place: Place, position: number): Place {
  const { type, shape, view } = place;
  if (type.kind !== 'struct') return elementPlace(place, int(position));
  const field = type.fields[position]!;
  const key = isIndexed(type) ? position : field.name;
  const step = { kind: 'member', position } as const;
  return innerPlace(place, step, field.type, shape?.part(key), partType(view, key));
}

export function elementPlace(place: Place, index: Expression): Place {
  const { type, shape, view } = place;
  const element = type.kind === 'array' ? type.element : type;
  const step = { kind: 'element', index } as const;
  return innerPlace(place, step, element, shape?.part(0), itemType(view, index));
}

function componentPath(place: Place, position: number): readonly Step[] {
  return place.type.kind === 'vector' ? [...place.path, { kind: 'member', position }] : place.path;
}

export function addressIn(
  cx: Context,
  place: Place,
  memory: Address['memory'],
  path = place.path,
): Address {
  const span = cx.checked && place.indexedAt ? cx.project.span(place.indexedAt) : undefined;
  return { memory, index: place.index, path, span };
}

function positionOf(step: Step): number {
  if (step.kind === 'member') return step.position;
  return step.index.kind === 'constant' ? Number(step.index.value) : 0;
}

function registerKey(path: readonly Step[]): string {
  return path.map(positionOf).join();
}

/** Names one scalar of a variable, such as `p_pos_x`. */
function registerName({ name, element: type }: Registers, path: readonly Step[]): string {
  for (const position of path.map(positionOf)) {
    if (type.kind === 'struct') {
      name += `_${type.fields[position]!.name}`;
      type = type.fields[position]!.type;
    } else if (type.kind === 'array') {
      name += `_${position}`;
      type = type.element;
    } else if (type.kind === 'vector') name += componentSuffix(position, type.width);
  }
  return name;
}

function register(root: Registers, path: readonly Step[], suffix = ''): Variable | undefined {
  return root.variables.get(registerKey(path) + suffix);
}

function setRegister(
  cx: Context,
  root: Registers,
  path: readonly Step[],
  value: Expression,
  suffix = '',
): void {
  const existing = register(root, path, suffix);
  if (existing) return assignVariable(cx, existing, value);
  const variable = cx.builder.declare(registerName(root, path) + suffix, value);
  root.variables.set(registerKey(path) + suffix, variable);
  cx.assignedAt.set(variable, 0);
  cx.origins.set(variable, root.site);
}

function loadNumber(cx: Context, source: Place, type: NumberType): Numeric {
  const place = type.kind === 'vector' ? share(cx, source.root.name, source) : source;
  const { root, shape } = place;
  const inferred = shape && numberShape(shape);
  const scalar = inferred?.scalar ?? type.scalar;
  const loadComponent = (position: number): Expression => {
    const path = componentPath(place, position);
    if (root.kind === 'tables') return loadFromTables(cx, root, { ...place, path }, scalar);
    if (root.kind === 'registers') {
      const variable = register(root, path);
      return variable ? read(variable) : constant(valueType(kindOf(scalar)), 0);
    }
    const loaded = load(addressIn(cx, place, root, path));
    return type.scalar === 'f16' ? call('halfToFloat', [loaded], 'f32') : loaded;
  };
  // The kinds differ only in a stale run, where the shape has outgrown its variables.
  const components: Expression[] = [];
  for (let position = 0; position < (inferred?.width ?? widthOf(type)); position++)
    components.push(convert(kindOf(scalar), loadComponent(position % widthOf(type))));
  if (!inferred) return numericOf(scalar, components);
  const flag = root.kind === 'registers' ? register(root, place.path, '_unsigned') : undefined;
  const isDeclared = place.view?.kind === 'scalar' && isInteger(place.view.scalar);
  if (inferred.mixed && root.kind !== 'registers' && !isDeclared)
    cx.fail(
      'width',
      `'${root.name}' is given both signed and unsigned integers.`,
      'Give it a type, such as u32[] or i32[].',
    );
  const isOpen = scalar === 'i32' && shape.scalars.size === 0;
  const fitsBoth = scalar === 'u32' && shape.scalars.size === 0 && !hasLargeLiteral(shape);
  return numericOf(
    scalar,
    components,
    inferred.weak,
    isFloat(scalar) ? inferred.whole : undefined,
    flag && read(flag),
    cx.hurried ? shape : undefined,
    isOpen ? { shape, unsigned: false } : undefined,
    fitsBoth ? FITS_BOTH : undefined,
  );
}

/** A number, or a reference to the struct or array that is there now. */
export function readPlace(cx: Context, place: Place): Value {
  const { type } = place;
  if (cx.comptime && !isNumberType(type))
    cx.fail('notStatic', `'${place.root.name}' has no value until the kernel runs.`);
  if (isNumberType(type)) {
    recordAccess(cx, 'read', place);
    return coerce(cx, loadNumber(cx, place, type), place.view);
  }
  if (place.root.kind === 'tables') return place;
  recordAccess(cx, 'visit', place);
  const site = cx.visit('reference');
  const origin = locationOf(cx, place);
  const reference = {
    site,
    born: cx.now(),
    origin,
    depth: place.path.length,
    parent: place.reference,
    node: cx.node,
  };
  if (!site.copied) return { ...place, reference };
  const copy = newPlace(cx, place.root.name, type, site, place.shape);
  copyPlace(cx, copy, hold(cx, place.root.name, place));
  return { ...copy, view: place.view, reference };
}

/** Whether a value's bits are meant as unsigned, where it is kept as the signed `scalar`. */
export function unsignedFlag(value: NumberValue, scalar: Scalar): Expression {
  if (value.kind === 'static') return Number(value.value) >= 0 ? TRUE : FALSE;
  if (isWide(value.scalar) !== isWide(scalar) || mayBeNegative(value)) return FALSE;
  return value.unsigned ?? (value.scalar[0] === 'u' ? TRUE : FALSE);
}

function storeNumber(cx: Context, target: Place, type: NumberType, given: NumberValue): void {
  const { root, shape } = target;
  if (root.kind === 'tables') return;
  // In a stale run a shape can outgrow its variable. Converting would teach that an integer is needed.
  if (cx.stale && shape && isInteger(type.scalar) && isFloat(numberShape(shape).scalar)) return;
  const width = widthOf(type);
  let { scalar } = type;
  if (root.kind !== 'registers') {
    // The store itself truncates a narrow integer, and a half is rounded only once.
    if (isInteger(scalar)) scalar = kindOf(scalar);
    if (scalar === 'f16')
      scalar = given.kind === 'static' ? 'f16' : given.scalar === 'f64' ? 'f64' : 'f32';
  }
  let value = convertAndFill(cx, given, { scalar, width });
  const place = width > 1 ? hold(cx, root.name, target) : target;
  if (width > 1) value = hold(cx, `${root.name}_new`, value);
  if (root.kind === 'registers' && shape && numberShape(shape).mixed) {
    // Either assignment could change what the other one reads.
    const flag = hold(cx, 'unsigned', numeric('boolean', unsignedFlag(given, scalar)));
    setRegister(cx, root, place.path, value.components[0]!);
    return setRegister(cx, root, place.path, flag.components[0]!, '_unsigned');
  }
  value.components.forEach((part, position) => {
    const path = componentPath(place, position);
    if (root.kind === 'registers') return setRegister(cx, root, path, part);
    cx.builder.store(
      addressIn(cx, place, root, path),
      type.scalar === 'f16' ? halfBits(part) : part,
    );
    cx.storedAt = ++cx.clock;
  });
}

function forEachPart(
  cx: Context,
  target: Place,
  source: Value | undefined,
  copy: (to: Place, key: Value) => void,
): void {
  const { type } = target;
  if (type.kind === 'struct')
    return type.fields.forEach(({ name }, at) =>
      copy(fieldPlace(target, at), known(isIndexed(type) ? at : name)),
    );
  if (type.kind !== 'array') return;
  const inMemory = (value: Value): boolean =>
    value.kind === 'buffer' || (value.kind === 'place' && value.root.kind !== 'registers');
  if (type.length > LONGEST_UNROLLED_COPY && inMemory(target) && (!source || inMemory(source))) {
    return cx.builder.count('item', int(0), int(type.length), (index) =>
      copy(elementPlace(target, index), numeric('i32', index)),
    );
  }
  for (let at = 0; at < type.length; at++) copy(elementPlace(target, int(at)), known(at));
}

function copyPlace(cx: Context, target: Place, source: Place): void {
  const { type } = target;
  cx.spend(1);
  if (isNumberType(type)) return storeNumber(cx, target, type, loadNumber(cx, source, type));
  forEachPart(cx, target, source, (to) => {
    const step = to.path.at(-1)!;
    copyPlace(
      cx,
      to,
      step.kind === 'member' ? fieldPlace(source, step.position) : elementPlace(source, step.index),
    );
  });
}

/** Stores every scalar of `value`, or zeros for `undefined`. */
export function fillPlace(cx: Context, target: Place, value: Value, location?: Location): void {
  const { type } = target;
  cx.spend(1);
  if (isUndefined(value)) {
    if (!isNumberType(type))
      return forEachPart(cx, target, undefined, (to) => fillPlace(cx, to, value));
    return storeNumber(cx, target, type, convertTo(cx, known(false), type.scalar, true));
  }
  if (isNumberType(type)) return storeNumber(cx, target, type, asNumber(cx, value));
  const source = present(cx, value);
  if (source.kind === 'choice') {
    // Variables that are first written in one arm would be unknown in the others.
    if (target.root.kind === 'registers' && target.root.variables.size === 0)
      fillPlace(cx, { ...target, path: [], type: target.root.element }, UNDEFINED);
    dispatch(cx, source, (option) => (fillPlace(cx, target, option), UNDEFINED));
    return;
  }
  const length = type.kind === 'array' ? type.length : type.fields.length;
  const fitsForm = formOf(source) === (isIndexed(type) ? 'an array' : 'an object');
  if (!fitsForm || (isIndexed(type) && ownKeys(cx, source).length !== length))
    mismatch(
      cx,
      source,
      isIndexed(type) ? `an array of ${length}` : `a struct (${describeType(type)})`,
    );
  const [from, shareCount] = [hold(cx, 'source', source), cx.shares.length];
  forEachPart(cx, target, from, (to, key) => {
    const part = member(cx, from, key);
    if (isUndefined(part) && !to.shape)
      mismatch(cx, part, `a value for '${String(key.kind === 'static' && key.value)}'`);
    fillPlace(cx, to, part);
  });
  // The structs inside a place go with it, while those inside an object are objects of their own.
  if (from.kind === 'place') cx.shares.length = shareCount;
  recordShare(cx, from, location ?? locationOf(cx, target));
}

export function writePlace(cx: Context, place: Place, given: Value): void {
  const { root, shape } = place;
  if (root.kind === 'tables') {
    // An array of the kernel's own moves to private memory once it is written to.
    if (root.list.items[0]?.site) cx.learn(root.list.identity.site, 'stored');
    if (root.list.identity.site.stored && cx.stale) return;
    cx.fail('readOnly', `'${root.name}' is a compile-time constant, which a kernel cannot change.`);
  }
  if (root.kind === 'passed' && root.space === 'constant')
    cx.fail('readOnly', `'${root.name}' is a Constant buffer.`, 'Declare it as Global<T>.');
  if (cx.comptime) cx.fail('readOnly', `Compile-time code cannot change '${root.name}'.`);
  if (isUndefined(given)) mismatch(cx, given, 'a value to store');
  const value = coerce(cx, given, shape?.storedAs ? numberType(shape.storedAs) : place.view);
  if (shape && absorb(cx, shape, value, `'${root.name}'`)) {
    cx.stale = true;
    return;
  }
  if (isNumberType(place.type)) {
    if (shape?.site.infinite) warnOfRounding(cx, numberShape(shape).weak, value);
    fillPlace(cx, place, value);
    return recordAccess(cx, 'write', place);
  }
  // An object literal may hold references into the very struct that it replaces.
  if (value.kind !== 'place') recordAccess(cx, 'write', place);
  const location = locationOf(cx, place);
  fillPlace(cx, hold(cx, root.name, place), value, location);
  if (value.kind === 'place') recordAccess(cx, 'write', place);
}
