/** The declared parameters of a module's kernel, and their check against the driver's own account. */
import { describeType, type DataType, type ElementType } from '../../../dsl/data-type.ts';
import { layout } from '../../../dsl/layout.ts';
import type { DeviceBuffer } from '../../api.ts';
import { describeValue, isObject } from '../../errors.ts';
import { isDataType } from '../../format-check.ts';
import type { HostValue } from '../../host-types.ts';
import { ERROR } from '../constants.ts';
import type { CudaFunction } from '../module.ts';

/** A parameter that takes a buffer of `T`. */
interface PointerParam<T> {
  readonly pointee: DataType;
  /** For the type checker only. */
  readonly '~host': DeviceBuffer<T>;
}

/** A pointer in a signature. A parameter passed by value is written as its type, such as `f32`. */
export function pointer<T>(type: ElementType<T>): PointerParam<T> {
  // `~host` exists only in types.
  return { pointee: type?.dataType } as PointerParam<T>;
}

export type Signature = readonly (
  { readonly pointee: DataType } | { readonly dataType: DataType }
)[];

export type SignatureArgs<S extends Signature> = {
  -readonly [K in keyof S]: S[K] extends ElementType<infer T>
    ? { readonly '~host': HostValue<T> }
    : S[K];
};

export interface Declared {
  readonly name: string;
  readonly isPointer: boolean;
  readonly type: DataType;
  readonly size: number;
}

export function declare(signature: unknown): Declared[] {
  if (!Array.isArray(signature))
    throw new TypeError(`A signature must be an array, not ${describeValue(signature)}.`);
  return signature.map((given: unknown, index) => {
    const name = String(index);
    const { pointee, dataType } = isObject(given) ? given : {};
    if (isDataType(pointee)) return { name, isPointer: true, type: pointee, size: 8 };
    if (isDataType(dataType))
      return { name, isPointer: false, type: dataType, size: layout(dataType).size };
    throw new TypeError(
      `Parameter ${name} must be declared as a type such as f32, or as pointer(f32), not as ${describeValue(given)}.`,
    );
  });
}

/** The size of each parameter, which drivers tell from CUDA 12.4 on. */
function sizesOf({ context, id }: CudaFunction): number[] | undefined {
  const driver = context.enter();
  if (!driver.has('cuFuncGetParamInfo')) return undefined;
  const [offset, size] = [new BigUint64Array(1), new BigUint64Array(1)];
  const sizes: number[] = [];
  for (;;) {
    const status = driver.bind('cuFuncGetParamInfo')(id, sizes.length, offset, size);
    if (status === ERROR.invalidValue) return sizes;
    if (status !== 0) throw driver.error('cuFuncGetParamInfo', status);
    sizes.push(Number(size[0]));
  }
}

export function checkSignature(
  name: string,
  native: CudaFunction,
  params: readonly Declared[],
): void {
  const sizes = sizesOf(native);
  if (!sizes) return;
  if (sizes.length !== params.length)
    throw new TypeError(
      `${name} has ${sizes.length} parameters, but its signature has ${params.length}.`,
    );
  params.forEach(({ isPointer, type, size }, index) => {
    if (size === sizes[index]) return;
    throw new TypeError(
      `Parameter ${index} of ${name} has ${sizes[index]} bytes, but the signature says ${isPointer ? 'a pointer' : describeType(type)}, which has ${size}.`,
    );
  });
}
