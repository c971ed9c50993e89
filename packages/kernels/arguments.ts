/** Checks of arguments, which all come before the first write. */
import type { DeviceBuffer, Queue } from 'tscompute/driver';
import type { ElementType } from 'tscompute/dsl';

type Described = Pick<ElementType<unknown>, 'dataType'>;
type AnyBuffer = Pick<DeviceBuffer<unknown>, 'device' | 'length'> & { readonly type: Described };

export function typeName({ dataType }: Described): string {
  if (dataType.kind === 'scalar') return dataType.scalar;
  if (dataType.kind === 'vector') return `${dataType.scalar}x${dataType.width}`;
  return dataType.kind === 'struct' ? dataType.name : 'arrays';
}

/** A struct's own name is left out, as in TypeScript. */
function structureOf({ dataType }: Described): string {
  return JSON.stringify(dataType, function (this: { kind?: string }, key, value: unknown) {
    if (key === 'name' && this.kind === 'struct') return undefined;
    const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isRecord ? Object.fromEntries(Object.entries(value).sort()) : value;
  });
}

/** The checks for one call of the function `name`. */
export class Arguments {
  readonly #name: string;
  readonly #buffers: Readonly<Record<string, AnyBuffer | undefined>>;

  constructor(name: string, queue: Queue, buffers: Readonly<Record<string, AnyBuffer>>) {
    this.#name = name;
    this.#buffers = buffers;
    if (typeof queue?.enqueue !== 'function')
      throw new TypeError(`${name} takes a queue first, such as device.queue.`);
    for (const [key, buffer] of Object.entries(buffers)) {
      if (!buffer?.type?.dataType)
        throw new TypeError(`${name}: ${key} must be a buffer from device.buffer().`);
    }
  }

  /** The row of `table` for the element type of a buffer. */
  pick<Row>(key: string, table: Readonly<Record<string, Row>>): Row {
    const { type } = this.#buffers[key]!;
    const name = typeName(type);
    if (type.dataType.kind !== 'struct' && Object.hasOwn(table, name)) return table[name]!;
    const known = Object.keys(table).join(', ');
    throw new TypeError(`${this.#name}: ${key} holds ${name}, which is not one of ${known}.`);
  }

  holds(key: string, wanted: Described): void {
    const { type } = this.#buffers[key]!;
    if (structureOf(type) === structureOf(wanted)) return;
    throw new TypeError(
      `${this.#name}: ${key} must hold ${typeName(wanted)}, but holds ${typeName(type)}.`,
    );
  }

  atLeast(key: string, length: number): void {
    this.#checkLength(key, this.#buffers[key]!.length >= length, `at least ${length}`);
  }

  exactly(key: string, length: number): void {
    this.#checkLength(key, this.#buffers[key]!.length === length, String(length));
  }

  sizes(sizes: Readonly<Record<string, number>>): void {
    for (const [key, size] of Object.entries(sizes)) {
      const isValid = Number.isInteger(size) && size >= 0;
      this.require(isValid, `${key} must be a whole number from 0 up, not ${size}.`);
    }
  }

  require(condition: boolean, problem: string): void {
    if (!condition) throw new RangeError(`${this.#name}: ${problem}`);
  }

  #checkLength(key: string, fits: boolean, wanted: string): void {
    const { length } = this.#buffers[key]!;
    this.require(fits, `the length of ${key} must be ${wanted}, not ${length}.`);
  }
}
