/** Recognises compiled kernels and element types by shape, and refuses damaged ones by name. */
import type { DataType } from '../dsl/data-type.ts';
import { FORMAT_VERSION, type CompiledKernel, type Parameter } from '../dsl/format.ts';
import { IMAGE_SHAPES, pixelLayout, rankOf, type ImageType } from '../dsl/image-format.ts';
import { layout, SCALAR_BYTES } from '../dsl/layout.ts';
import { describeValue, isObject } from './errors.ts';

type Check = (value: unknown) => boolean;

const isString: Check = (value) => typeof value === 'string';
const isBoolean: Check = (value) => typeof value === 'boolean';
const isCount: Check = (value) => Number.isSafeInteger(value) && Number(value) >= 0;
const isSize: Check = (value) => isCount(value) && value !== 0;
const isScalar: Check = (value) => isString(value) && Object.hasOwn(SCALAR_BYTES, String(value));

function oneOf(...allowed: unknown[]): Check {
  return (value) => allowed.includes(value);
}

function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every((item) => check(item));
}

type Shape = Readonly<Record<string, Check>>;

function firstMisfit(value: Record<string, unknown>, shape: Shape): string | undefined {
  return Object.keys(shape).find((key) => !shape[key]!(value[key]));
}

function shaped(shape: Shape): Check {
  return (value) => isObject(value) && firstMisfit(value, shape) === undefined;
}

function byKind(shapes: Readonly<Record<string, Shape>>): Check {
  return (value) =>
    isObject(value) &&
    Object.hasOwn(shapes, String(value.kind)) &&
    firstMisfit(value, shapes[String(value.kind)]!) === undefined;
}

const checkDataType = byKind({
  scalar: { scalar: isScalar },
  vector: { scalar: isScalar, width: oneOf(2, 3, 4, 8, 16) },
  array: { element: isDataType, length: isSize },
  struct: { name: isString, fields: listOf(shaped({ name: isString, type: isDataType })) },
});

export function isDataType(value: unknown): value is DataType {
  return checkDataType(value);
}

export function isImageType(value: unknown): value is ImageType {
  if (!isObject(value) || typeof value.shape !== 'string' || typeof value.format !== 'string')
    return false;
  return Object.hasOwn(IMAGE_SHAPES, value.shape) && pixelLayout(value.format) !== undefined;
}

const POSITION: Shape = { file: isString, line: isCount, column: isCount };
const isPrinted = shaped({ scalar: isScalar, count: isSize, inText: optional(oneOf(true)) });

const KERNEL: Shape = {
  format: isSize,
  name: isString,
  position: shaped(POSITION),
  params: listOf(
    shaped({
      name: isString,
      kind: oneOf('value', 'global', 'constant', 'local'),
      type: isDataType,
      image: optional(isImageType),
    }),
  ),
  features: listOf(isString),
  usesGroups: isBoolean,
  requiredGroup: optional((value) => listOf(isSize)(value) && (value as unknown[]).length === 3),
  sites: listOf(
    byKind({
      index: { ...POSITION, memory: isString, unsigned: isBoolean },
      assert: { ...POSITION, message: optional(isString) },
      print: { ...POSITION, parts: listOf((part) => isString(part) || isPrinted(part)) },
    }),
  ),
  code: isObject,
};

function valueBytes({ type, image }: Parameter): number {
  return image ? 4 * rankOf(image.shape) : layout(type).size;
}

function entryCheck(params: readonly Parameter[]): Check {
  const paramOf = (value: unknown): Parameter | undefined =>
    isCount(value) ? params[Number(value)] : undefined;
  const ofMemory: Shape = { param: (value) => (paramOf(value)?.kind ?? 'value') !== 'value' };
  const ofAxis: Shape = { axis: oneOf(0, 1, 2) };
  const isSlot = byKind({
    value: {
      param: (value) => paramOf(value)?.kind === 'value' || paramOf(value)?.image !== undefined,
      byteOffset: isCount,
      scalar: isScalar,
    },
    length: ofMemory,
    start: ofMemory,
    memory: ofMemory,
    range: ofAxis,
    offset: ofAxis,
    group: ofAxis,
    runLength: {},
    faultRecord: {},
    faults: {},
    log: {},
    scratch: { bytesPerItem: isCount },
  });
  const isWithinParam: Check = (slot) =>
    !isObject(slot) ||
    slot.kind !== 'value' ||
    Number(slot.byteOffset) < valueBytes(paramOf(slot.param)!);
  return shaped({
    code: isString,
    ptx: optional(isString),
    name: isString,
    slots: listOf((slot) => isSlot(slot) && isWithinParam(slot)),
    packed: optional((value) => isCount(value) && Number(value) <= 16),
    mapping: oneOf('item', 'run', 'group'),
    lanes: isSize,
    localBytes: isCount,
  });
}

export function checkKernel(value: unknown): CompiledKernel {
  if (!isObject(value) || value.tscompute !== 'kernel') throw notCompiled(value);
  const name = typeof value.name === 'string' ? value.name : 'without a name';
  if (typeof value.format === 'number' && value.format > FORMAT_VERSION) {
    throw new Error(
      `Kernel ${name} was compiled to format ${value.format}, but this tscompute runs formats up to ${FORMAT_VERSION}. Update tscompute.`,
    );
  }
  const damaged = (part: string): Error =>
    new TypeError(
      `The compiled kernel ${name} is damaged: its ${part} is not valid. Build it again.`,
    );
  const misfit = firstMisfit(value, KERNEL);
  if (misfit) throw damaged(`"${misfit}"`);
  // The shape has just been checked, but for the entries, which follow.
  const kernel = value as unknown as CompiledKernel;
  const entry = optional(entryCheck(kernel.params));
  const isCode = optional(shaped({ scalar: entry, cpu: entry, unsupported: optional(isString) }));
  for (const [target, code] of Object.entries(kernel.code)) {
    if (!isCode(code)) throw damaged(`code for ${target}`);
  }
  return kernel;
}

function notCompiled(value: unknown): Error {
  if (typeof value !== 'function') {
    return new TypeError(`enqueue takes a kernel, not ${describeValue(value)}.`);
  }
  return new TypeError(
    `${value.name ? `The function ${value.name}` : 'This function'} was not compiled as a kernel. Mark it with /** @kernel */, and add the plugin to the build: \`import tscompute from 'tscompute/esbuild'\` (or 'tscompute/vite') and \`plugins: [tscompute()]\`; { "transform": "tscompute/transformer" } for ts-patch; or run with \`node --import tscompute/register\`.`,
  );
}
