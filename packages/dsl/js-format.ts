/** What the code of the `js` target and the `js` device expect of each other. Part of the format. */
import type { DataType, Scalar } from './data-type.ts';

export type JsValue = number | bigint | boolean;

export type JsAtomic =
  | 'add'
  | 'sub'
  | 'and'
  | 'or'
  | 'xor'
  | 'min'
  | 'max'
  | 'exchange'
  | 'compareExchange'
  | 'load'
  | 'store';

/**
 * `index` counts scalars of the kind named, `f16` moves as its bits, and `place` is a position in
 * `JsProgram.places`.
 */
export interface JsMemory {
  load(scalar: Scalar, index: number, place: number): JsValue;
  store(scalar: Scalar, index: number, value: JsValue, place: number): void;
  atomic(op: JsAtomic, scalar: Scalar, index: number, place: number, ...args: JsValue[]): JsValue;
}

export interface JsIndex {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** One launch, as the code sees it. */
export interface JsLaunch {
  readonly offset: JsIndex;
  /** Counted down by each turn of a loop. Below zero, the work-item yields `undefined`. */
  fuel: number;
  /** Says that the kernel writes to a parameter, so that it must be watched for races. */
  writes(memory: JsMemory): void;
  declare(space: 'local' | 'private', name: string, element: DataType, length: number): JsMemory;
  table(name: string, element: DataType, values: readonly JsValue[]): JsMemory;
}

/** Yields at each barrier the memory that it fences. */
export type JsWorkItem = Iterator<'local' | 'global' | 'both' | undefined, void>;

export interface JsProgram {
  readonly files: readonly string[];
  readonly places: readonly (readonly [file: number, line: number, column: number])[];
  workItem(globalId: JsIndex, localId: JsIndex, groupId: JsIndex): JsWorkItem;
}

/** The function that `Entry.code` declares. It is called once a launch, with a value for each slot. */
export type JsEntry = (launch: JsLaunch, ...slots: (JsMemory | JsValue)[]) => JsProgram;

/** Starts the code's last line. A source map follows as JSON, its sources named as in `Position`. */
export const JS_SOURCE_MAP = '//map ';
