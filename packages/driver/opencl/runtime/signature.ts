/** The declared parameters of a kernel in OpenCL C, and their check against the driver's own account. */
import {
  describeType,
  type DataType,
  type ElementType,
  type Scalar,
} from '../../../dsl/data-type.ts';
import type { DeviceBuffer } from '../../api.ts';
import { describeValue, isObject } from '../../errors.ts';
import { isDataType } from '../../format-check.ts';
import type { HostValue, LocalMemory } from '../../host-types.ts';
import { OpenCLError } from '../errors.ts';
import { STATUS } from '../generated/constants.ts';
import { stateOf } from './handle.ts';
import { argumentInfo, type ArgumentInfo } from './kernel-info.ts';
import type { Image, KernelHandle, Pipe, QueueHandle, Sampler } from './objects.ts';

export type MemoryKind = 'global' | 'constant' | 'local';
type ObjectKind = 'image' | 'sampler' | 'pipe' | 'queue';

/** A parameter that is not a plain value. `Host` is what a launch passes for it. */
export interface Param<Host> {
  readonly kind: MemoryKind | ObjectKind;
  readonly element?: DataType;
  /** For the type checker only. */
  readonly '~host': Host;
}

function declare<Host>(
  kind: Param<Host>['kind'],
  type?: { readonly dataType: DataType },
): Param<Host> {
  // `~host` exists only in types.
  return { kind, element: type?.dataType } as Param<Host>;
}

/** The parameters of a signature. One passed by value is written as its type, such as `f32`. */
export const param = {
  global: <T>(type: ElementType<T>): Param<DeviceBuffer<T>> => declare('global', type),
  constant: <T>(type: ElementType<T>): Param<DeviceBuffer<T>> => declare('constant', type),
  local: <T>(type: ElementType<T>): Param<LocalMemory> => declare('local', type),
  image: declare<Image>('image'),
  sampler: declare<Sampler>('sampler'),
  pipe: declare<Pipe>('pipe'),
  /** A `queue_t`, from `createDeviceQueue`. */
  queue: declare<QueueHandle>('queue'),
} as const;

export type Signature = readonly (Param<unknown> | { readonly dataType: DataType })[];

export type SignatureArgs<S extends Signature> = {
  -readonly [K in keyof S]: S[K] extends ElementType<infer T>
    ? { readonly '~host': HostValue<T> }
    : S[K];
};

export type Declared =
  | { readonly name: string; readonly kind: 'value' | MemoryKind; readonly type: DataType }
  | { readonly name: string; readonly kind: ObjectKind };

const C_NAMES: Record<Scalar, string> = {
  boolean: 'uchar',
  i8: 'char',
  u8: 'uchar',
  i16: 'short',
  u16: 'ushort',
  i32: 'int',
  u32: 'uint',
  i64: 'long',
  u64: 'ulong',
  f16: 'half',
  f32: 'float',
  f64: 'double',
};

function declared(given: unknown, name: string): Declared {
  if (isObject(given)) {
    const { kind, element, dataType } = given;
    if (isDataType(dataType)) return { name, kind: 'value', type: dataType };
    if (kind === 'image' || kind === 'sampler' || kind === 'pipe' || kind === 'queue')
      return { name, kind };
    const isMemory = kind === 'global' || kind === 'constant' || kind === 'local';
    if (isMemory && isDataType(element)) return { name, kind, type: element };
  }
  throw new TypeError(
    `Parameter ${name} must be declared as a type such as f32, or with param, not as ${describeValue(given)}.`,
  );
}

function kindOf({ typeName, typeQualifier, addressQualifier }: ArgumentInfo): Declared['kind'] {
  if (typeQualifier.includes('pipe')) return 'pipe';
  if (/^image\dd\w*_t$/.test(typeName)) return 'image';
  if (typeName === 'sampler_t') return 'sampler';
  if (typeName === 'queue_t') return 'queue';
  return addressQualifier === 'private' || typeof addressQualifier === 'number'
    ? 'value'
    : addressQualifier;
}

/** A name that is not one of OpenCL's own, such as a typedef's, could stand for anything. */
function contradicts(typeName: string, type: DataType): boolean {
  const name = typeName.replace(/\s*\*$/, '').replace(/^unsigned /, 'u');
  if (/^(struct|union) /.test(name)) return 'scalar' in type;
  if (!Object.values(C_NAMES).includes(name.replace(/(2|3|4|8|16)$/, ''))) return false;
  return (
    !('scalar' in type) ||
    name !== `${C_NAMES[type.scalar]}${type.kind === 'vector' ? type.width : ''}`
  );
}

/** `undefined` where the driver has kept no account of the parameters. */
function accountOf(kernel: KernelHandle, index: number): ArgumentInfo | undefined {
  if (!stateOf(kernel, 'The kernel').api.has('clGetKernelArgInfo')) return undefined;
  try {
    return { ...argumentInfo(kernel, index) };
  } catch (error) {
    if (error instanceof OpenCLError && error.status === STATUS.KERNEL_ARG_INFO_NOT_AVAILABLE)
      return undefined;
    throw error;
  }
}

export function checkSignature(kernel: KernelHandle, signature: Signature): Declared[] {
  const { functionName, numArgs } = kernel;
  if (!Array.isArray(signature) || signature.length !== numArgs) {
    throw new TypeError(
      `${functionName} has ${numArgs} parameters, but its signature is ${describeValue(signature)}.`,
    );
  }
  return signature.map((given: unknown, index) => {
    const info = accountOf(kernel, index);
    const own = declared(given, info?.name || String(index));
    if (!info?.typeName) return own;
    if (kindOf(info) === own.kind && !('type' in own && contradicts(info.typeName, own.type)))
      return own;
    const inCode =
      info.addressQualifier === 'private'
        ? info.typeName
        : `${info.addressQualifier} ${info.typeName}`;
    const inSignature =
      'type' in own
        ? `${own.kind === 'value' ? '' : `${own.kind} `}${describeType(own.type)}`
        : own.kind;
    throw new TypeError(
      `Parameter ${own.name} of ${functionName} is ${inCode}, but the signature says ${inSignature}.`,
    );
  });
}
