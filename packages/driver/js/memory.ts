/** Memory as generated code sees it, with every access checked. */
import type { DataType, Scalar } from '../../dsl/data-type.ts';
import type { JsAtomic, JsMemory, JsValue } from '../../dsl/js-format.ts';
import { layout, SCALAR_BYTES } from '../../dsl/layout.ts';
import { ARRAY_OF } from '../host-arrays.ts';
import { unpacker } from '../packing.ts';
import type { Findings, Target } from './findings.ts';
import type { AccessKind, History } from './history.ts';

/** Any typed array. The code gives each the kind of number that it takes. */
type View = { [index: number]: JsValue; readonly length: number };

/** Typed as numbers, but each works on bigints too. The store wraps the result. */
const UPDATES: Readonly<Record<JsAtomic, (old: number, a: number, b: number) => number>> = {
  add: (old, a) => old + a,
  sub: (old, a) => old - a,
  and: (old, a) => old & a,
  or: (old, a) => old | a,
  xor: (old, a) => old ^ a,
  min: (old, a) => (a < old ? a : old),
  max: (old, a) => (a > old ? a : old),
  exchange: (_old, a) => a,
  compareExchange: (old, expected, replacement) => (old === expected ? replacement : old),
  load: (old) => old,
  store: (_old, a) => a,
};

function smallestScalar(type: DataType): number {
  if (type.kind === 'array') return smallestScalar(type.element);
  if (type.kind !== 'struct') return SCALAR_BYTES[type.scalar];
  return Math.min(8, ...type.fields.map((field) => smallestScalar(field.type)));
}

export class Memory implements JsMemory {
  /** Set for memory that work-items share and write. */
  history: History | undefined;
  readonly #views: { [S in Scalar]?: View } = {};
  #cellBytes: number;
  readonly #findings: Findings;

  constructor(
    readonly name: string,
    readonly element: DataType,
    readonly bytes: Uint8Array<ArrayBuffer>,
    findings: Findings,
    private readonly startsUnwritten = false,
  ) {
    this.#cellBytes = smallestScalar(element);
    this.#findings = findings;
  }

  /** Gives the arguments that lie in one allocation one history, with cells that suit them all. */
  static watchTogether(aliases: readonly Memory[], history: History): void {
    const cellBytes = Math.min(...aliases.map((alias) => alias.#cellBytes));
    for (const alias of aliases) {
      alias.history = history;
      alias.#cellBytes = cellBytes;
    }
  }

  get length(): number {
    return this.bytes.length / layout(this.element).size;
  }

  /** An element, for someone who has stopped in a debugger. */
  at(index: number): unknown {
    if (!Number.isInteger(index) || index < 0 || index >= this.length) return undefined;
    const { buffer, byteOffset } = this.bytes;
    const view = new DataView(buffer, byteOffset);
    return unpacker(this.element)(view, index * layout(this.element).size);
  }

  load(scalar: Scalar, index: number, place: number): JsValue {
    const value = this.#view(scalar, index, place)[index]!;
    if (this.history) this.#watch('read', scalar, index, place, true);
    return scalar === 'boolean' ? value !== 0 : value;
  }

  store(scalar: Scalar, index: number, value: JsValue, place: number): void {
    const view = this.#view(scalar, index, place);
    const old = view[index];
    view[index] = value;
    if (this.history)
      this.#watch('write', scalar, index, place, false, Object.is(old, view[index]));
  }

  atomic(op: JsAtomic, scalar: Scalar, index: number, place: number, ...args: JsValue[]): JsValue {
    const view = this.#view(scalar, index, place);
    const needsValue = op !== 'store' && op !== 'exchange';
    if (this.history)
      this.#watch(op === 'load' ? 'atomicRead' : 'atomicWrite', scalar, index, place, needsValue);
    const old = view[index]!;
    // See `UPDATES`.
    view[index] = UPDATES[op](...([old, ...args] as [number, number, number]));
    return old;
  }

  /** The kernel's own checks come first, so only an `@unchecked` one can be out of range here. */
  #view(scalar: Scalar, index: number, place: number): View {
    const view = (this.#views[scalar] ??= this.#createView(scalar));
    if (index >= 0 && index < view.length) return view;
    throw this.#findings.outOfRange(this.#target(scalar, index), this.length, place);
  }

  #createView(scalar: Scalar): View {
    const { buffer, byteOffset, length } = this.bytes;
    const Constructor = ARRAY_OF[scalar === 'f16' ? 'u16' : scalar];
    return new Constructor(buffer, byteOffset, Math.floor(length / SCALAR_BYTES[scalar]));
  }

  #watch(
    kind: AccessKind,
    scalar: Scalar,
    index: number,
    place: number,
    needsValue: boolean,
    keepsValue = false,
  ): void {
    const history = this.history!;
    // Counted from the start of the allocation, which other arguments may show too.
    const cell = (this.bytes.byteOffset + index * SCALAR_BYTES[scalar]) / this.#cellBytes;
    const isUnwritten = this.startsUnwritten && needsValue && !history.isWritten(cell);
    const earlier = history.visit(cell, kind, place, keepsValue);
    if (earlier) throw this.#findings.race(this.#target(scalar, index), kind, place, earlier);
    if (isUnwritten) throw this.#findings.unwritten(this.#target(scalar, index), place);
  }

  #target(scalar: Scalar, index: number): Target {
    const byteOffset = index * SCALAR_BYTES[scalar];
    const { size } = layout(this.element);
    const element = Math.floor(byteOffset / size);
    const path = pathTo(this.element, byteOffset - element * size);
    return { memory: this.name, index: element, text: `${this.name}[${element}]${path}` };
  }
}

/** How the source names the scalar at `byteOffset` of a `type`. */
function pathTo(type: DataType, byteOffset: number): string {
  switch (type.kind) {
    case 'scalar':
      return '';
    case 'vector': {
      const component = byteOffset / SCALAR_BYTES[type.scalar];
      return type.width <= 4 ? `.${'xyzw'[component]}` : `.s${component.toString(16)}`;
    }
    case 'array': {
      const { size } = layout(type.element);
      return `[${Math.floor(byteOffset / size)}]${pathTo(type.element, byteOffset % size)}`;
    }
    case 'struct': {
      const { offsets } = layout(type);
      const position = offsets.findLastIndex((offset) => offset <= byteOffset);
      const field = type.fields[position]!;
      return `.${field.name}${pathTo(field.type, byteOffset - offsets[position]!)}`;
    }
  }
}
