/** Type annotations, as far as they matter to a kernel. */
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { describeType } from '../../../dsl/data-type.ts';
import type { DataType, NumericScalar, Scalar, VectorWidth } from '../../../dsl/data-type.ts';
import type { ImageShape } from '../../../dsl/image-format.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import type { Context } from '../context.ts';
import type { Primitive } from './value.ts';

export type NumberType = DataType & { readonly kind: 'scalar' | 'vector' };

export type Type =
  | NumberType
  | {
      readonly kind: 'object';
      readonly name: string;
      readonly fields: ReadonlyMap<string, Type>;
      readonly optional?: string;
    }
  | { readonly kind: 'array'; readonly element: Type; readonly length?: number }
  | { readonly kind: 'tuple'; readonly items: readonly Type[] }
  | {
      readonly kind: 'memory';
      readonly space: 'global' | 'constant' | 'local';
      readonly element: Type;
    }
  | { readonly kind: 'function'; readonly params: readonly Type[]; readonly result: Type }
  | { readonly kind: 'elementType'; readonly element: Type }
  | { readonly kind: 'image'; readonly shape: ImageShape; readonly format: Type }
  | { readonly kind: 'literal'; readonly value: Primitive }
  /** A value of this type is inferred. `problem` says why it could not be stored. */
  | {
      readonly kind: 'open';
      readonly text: string;
      readonly problem: 'width' | 'unstorable' | 'typeArgument' | 'string' | 'class';
      /** The declaration, for a type parameter that has no argument yet. */
      readonly parameter?: object;
    }
  /** `T | undefined`. */
  | { readonly kind: 'optional'; readonly type: Type };

export type TypeOf<K extends Type['kind']> = Type & { readonly kind: K };

export function openType(text: string, problem: TypeOf<'open'>['problem'] = 'unstorable'): Type {
  return { kind: 'open', text, problem };
}

export function numberType(scalar: Scalar, width = 1): NumberType {
  if (width === 1 || scalar === 'boolean') return { kind: 'scalar', scalar };
  // Vectors are built only by constructors and swizzles, which give these widths.
  return { kind: 'vector', scalar, width: width as VectorWidth };
}

export function widthOf(type: NumberType): number {
  return type.kind === 'vector' ? type.width : 1;
}

export function isNumberType(type: Type | DataType): type is NumberType {
  return type.kind === 'scalar' || type.kind === 'vector';
}

/** The DSL's scalar and vector types. */
export const NAMED_TYPES: ReadonlyMap<string, NumberType> = new Map(
  // The keys of a record of scalars are scalars.
  (Object.keys(SCALAR_BYTES) as Scalar[]).flatMap((scalar) =>
    (scalar === 'boolean' ? [1] : [1, 2, 3, 4, 8, 16]).map(
      (width) => [width > 1 ? `${scalar}x${width}` : scalar, numberType(scalar, width)] as const,
    ),
  ),
);

export const IMAGE_TYPES: ReadonlyMap<string, ImageShape> = new Map([
  ['Image1D', '1d'],
  ['Image2D', '2d'],
  ['Image3D', '3d'],
  ['Image1DArray', '1d-array'],
  ['Image2DArray', '2d-array'],
]);

export const TYPED_ARRAYS: ReadonlyMap<string, NumericScalar> = new Map([
  ['Int8Array', 'i8'],
  ['Uint8Array', 'u8'],
  ['Int16Array', 'i16'],
  ['Uint16Array', 'u16'],
  ['Int32Array', 'i32'],
  ['Uint32Array', 'u32'],
  ['BigInt64Array', 'i64'],
  ['BigUint64Array', 'u64'],
  ['Float16Array', 'f16'],
  ['Float32Array', 'f32'],
  ['Float64Array', 'f64'],
]);

export function fromDataType(type: DataType): Type {
  if (type.kind === 'array') return { ...type, element: fromDataType(type.element) };
  if (type.kind !== 'struct') return type;
  const fields = new Map(type.fields.map((field) => [field.name, fromDataType(field.type)]));
  return { kind: 'object', name: type.name, fields };
}

/** The declared type of one field or item. */
export function partType(type: Type | undefined, key: string | number): Type | undefined {
  if (type?.kind === 'optional') return partType(type.type, key);
  if (type?.kind === 'object') return type.fields.get(String(key));
  if (typeof key === 'string') return undefined;
  if (type?.kind === 'tuple') return type.items[key];
  return type?.kind === 'array' || type?.kind === 'memory' ? type.element : undefined;
}

const agreeingTuples = new WeakMap<Type, boolean>();

/** The declared type of the item at an index. A tuple's items have one only if they agree. */
export function itemType(type: Type | undefined, index: Expression): Type | undefined {
  if (index.kind === 'constant') return partType(type, Number(index.value));
  if (type?.kind === 'optional') return itemType(type.type, index);
  const first = partType(type, 0);
  if (type?.kind !== 'tuple') return first;
  const differs = (item: Type): boolean =>
    item !== first &&
    (isNumberType(item)
      ? describeType(item) !== (isNumberType(first!) && describeType(first))
      : item.kind !== first!.kind);
  if (!agreeingTuples.has(type)) agreeingTuples.set(type, !type.items.some(differs));
  return agreeingTuples.get(type) ? first : undefined;
}

/** How a type is laid out in memory. `what` names its holder in errors. */
export function storedType(cx: Context, type: Type, what: string): DataType {
  cx.spend(1);
  const refuse = (reason: string, fix?: string): never =>
    cx.fail('unstorable', `${what} ${reason}.`, fix);
  switch (type.kind) {
    case 'scalar':
    case 'vector':
      return type;
    case 'object': {
      if (type.optional) refuse(`has the optional field '${type.optional}'`, 'Remove the `?`.');
      if (type.fields.size === 0) refuse('is a struct without fields');
      const fields = [...type.fields].map(([name, field]) => ({
        name,
        type: storedType(cx, field, `The field '${name}' of ${type.name}`),
      }));
      return { kind: 'struct', name: type.name, fields };
    }
    case 'array': {
      const { length } = type;
      if (length === undefined || !Number.isInteger(length) || length < 1 || length >= 2 ** 31)
        return refuse(
          'is an array without a fixed length of 1 or more',
          'Use Global<T> for a buffer, or FixedArray<T, N> inside a struct.',
        );
      return { kind: 'array', element: storedType(cx, type.element, what), length };
    }
    case 'tuple': {
      const items = type.items.map((item) => storedType(cx, item, what));
      if (new Set(items.map((item) => JSON.stringify(item))).size !== 1)
        refuse('is a tuple whose items do not have one type', 'Use an interface.');
      return { kind: 'array', element: items[0]!, length: items.length };
    }
    case 'literal':
      if (typeof type.value === 'boolean') return numberType('boolean');
      if (typeof type.value === 'number') return numberType(type.value % 1 ? 'f32' : 'i32');
      return refuse(`has the type ${String(type.value)}, which cannot be stored`);
    case 'open':
      return cx.fail(type.problem, `${what} has the type '${type.text}', ${WHY[type.problem]}.`);
    case 'optional':
      return refuse('may be undefined', 'Remove the `?` or `| undefined`.');
    case 'memory':
      return refuse('is a buffer', 'Pass each buffer as a kernel parameter of its own.');
    case 'image':
      return refuse('is an image', 'Pass each image as a kernel parameter of its own.');
    case 'function':
    case 'elementType':
      return refuse('exists only at compile time', 'Make it a parameter of a template.');
  }
}

const WHY: Record<TypeOf<'open'>['problem'], string> = {
  width: 'which does not say how many bits it has',
  unstorable: 'which a device cannot store',
  typeArgument: 'which was given no type argument',
  string: 'and kernels have no strings',
  class: 'which is a class',
};
