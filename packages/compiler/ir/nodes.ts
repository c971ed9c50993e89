/**
 * The IR: typed, monomorphic and structured, one function to a kernel with its helpers inlined.
 * Nodes are immutable and expressions may be shared. Variables, labels and memories are compared by
 * identity; their names are hints for the namer.
 */
import type { DataType, Scalar } from '../../dsl/data-type.ts';
import type {
  Axis,
  Mapping,
  MemorySlot,
  Parameter,
  Position,
  Site,
  ValueSlot,
} from '../../dsl/format.ts';
import type { ValueType } from './types.ts';

export interface Span extends Position {
  /** In UTF-16 code units. */
  readonly length: number;
}

export interface Variable {
  readonly name: string;
  readonly type: ValueType;
}

export interface Label {
  readonly name: string;
}

export type Literal = number | bigint | boolean;
export type Space = 'global' | 'constant' | 'local' | 'private';

export type Memory = {
  readonly name: string;
  readonly element: DataType;
} & (
  | {
      readonly kind: 'passed';
      readonly space: Exclude<Space, 'private'>;
      readonly slot: MemorySlot;
    }
  /** Lives for the whole kernel, and starts with unspecified contents. */
  | { readonly kind: 'declared'; readonly space: 'local' | 'private'; readonly length: number }
  /** A read-only table whose element is a scalar. `values` are as loads give them. */
  | { readonly kind: 'table'; readonly space: 'constant'; readonly values: readonly Literal[] }
);

export type Step =
  /** A struct's field or a vector's component, by position. */
  | { readonly kind: 'member'; readonly position: number }
  | { readonly kind: 'element'; readonly index: Expression };

/**
 * One stored scalar: element `index` of `memory`, then `path` into it. Indices are `i32` or `u32`.
 *
 * A widened access whose indices all have one lane moves that many consecutive scalars from here
 * on, aligned only as one scalar is. If an index has lanes, each lane has its own address, and
 * stores happen in lane order. There are no masked accesses: every lane touches memory.
 */
export interface Address {
  readonly memory: Memory;
  readonly index: Expression;
  readonly path: readonly Step[];
  /** Scalars to move on by after `path`, for a widened access to consecutive scalars only. */
  readonly skip?: number;
  /** Where the source indexes. An address without a span is trusted, and never checked. */
  readonly span?: Span;
}

/**
 * Both operands have the result's type.
 * - Integer `add`, `sub` and `mul` wrap. `min` and `max` are for integers only.
 * - Integer `div` truncates and `rem` has the dividend's sign. A zero divisor gives 0, and the
 *   smallest value over -1 wraps. A pass turns them into `rawDiv` and `rawRem`, which are undefined
 *   in those cases, so the `div` that reaches a back end is on floats. `rem` is for integers only.
 * - `and`, `or` and `xor` take integers or booleans.
 * - Shift counts are taken modulo the width, and `shr` keeps the sign of a signed type.
 */
export type BinaryOp =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'rem'
  | 'rawDiv'
  | 'rawRem'
  | 'min'
  | 'max'
  | 'and'
  | 'or'
  | 'xor'
  | 'shl'
  | 'shr';

/** With NaN only `ne` holds. Booleans take `eq` and `ne` only. */
export type CompareOp = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

export type IdKind = 'global' | 'local' | 'group';

/**
 * Expressions have no effects and never short-circuit: every operand, loads included, is evaluated
 * when the statement runs. What JavaScript would skip is an `if` statement.
 */
export type Expression = { readonly type: ValueType } &
  /** The same in every lane. A bigint for 64-bit integers; an `f32` is already rounded. */
  (
    | { readonly kind: 'constant'; readonly value: Literal }
    | { readonly kind: 'read'; readonly variable: Variable }
    /** A number from the driver. A boolean arrives as an `i32`, so inputs are never booleans. */
    | { readonly kind: 'input'; readonly name: string; readonly slot: ValueSlot }
    /** The work-item's `i32` index, as the language defines it. Gone once the kernel is mapped. */
    | { readonly kind: 'id'; readonly id: IdKind; readonly axis: Axis }
    /** The device thread's `i32` index, from 0. The `run` and `group` mappings use only `global`. */
    | { readonly kind: 'thread'; readonly id: IdKind; readonly axis: Axis }
    | { readonly kind: 'load'; readonly address: Address }
    /** `not` inverts a boolean, or an integer's bits. */
    | { readonly kind: 'unary'; readonly op: 'neg' | 'not'; readonly operand: Expression }
    | {
        readonly kind: 'binary';
        readonly op: BinaryOp;
        readonly left: Expression;
        readonly right: Expression;
        /** Proved not to wrap, which lets a back end use the target's plain signed arithmetic. */
        readonly exact?: boolean;
      }
    | {
        readonly kind: 'compare';
        readonly op: CompareOp;
        readonly left: Expression;
        readonly right: Expression;
      }
    /** `condition` has one lane, or as many as the result. */
    | {
        readonly kind: 'select';
        readonly condition: Expression;
        readonly whenTrue: Expression;
        readonly whenFalse: Expression;
      }
    /**
     * Between integers, extends by the operand's sign and wraps. To a float, rounds to nearest. From
     * a float to an integer, truncates and saturates, and NaN gives 0. A boolean gives 0 or 1, and
     * nothing converts to a boolean.
     */
    | { readonly kind: 'convert'; readonly operand: Expression }
    /** The same bits as another numeric kind of the same width. */
    | { readonly kind: 'bitcast'; readonly operand: Expression }
    /** A pure, lane-wise function of the built-in table. Every argument has the result's lanes. */
    | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] }
    | { readonly kind: 'splat'; readonly operand: Expression }
    /** One scalar for each lane. */
    | { readonly kind: 'pack'; readonly args: readonly Expression[] }
    | { readonly kind: 'extract'; readonly operand: Expression; readonly lane: number }
    /** Picks lanes from `left` followed by `right`. Both have the result's type. */
    | {
        readonly kind: 'shuffle';
        readonly left: Expression;
        readonly right: Expression;
        readonly picks: readonly number[];
      }
    | { readonly kind: 'reduce'; readonly op: 'any' | 'all'; readonly operand: Expression }
  );

export type AtomicOp =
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

export type Fence = 'local' | 'global' | 'both';

/** Literal text, or one number or vector. `scalar` is the type that the source gave it. */
export type Printed =
  | string
  | {
      readonly scalar: Scalar;
      readonly components: readonly Expression[];
      /** Set for a number inside a string, which is spelt as `String` spells it. */
      readonly inText?: true;
    };

export type Block = readonly Statement[];

export type Statement = { readonly span?: Span } &
  /** Declares `variable`, which no other statement declares, until the enclosing block ends. */
  (
    | { readonly kind: 'let'; readonly variable: Variable; readonly value: Expression }
    | { readonly kind: 'assign'; readonly variable: Variable; readonly value: Expression }
    | { readonly kind: 'store'; readonly address: Address; readonly value: Expression }
    /**
     * A relaxed atomic on one scalar of global or local memory. `args` is empty for `load`, the
     * expected and new values for `compareExchange`, and one value otherwise. `result`, declared
     * here, gets the old value. Back ends see only integer `type`s; on an `f32` in memory these act
     * on its bits.
     */
    | {
        readonly kind: 'atomic';
        readonly op: AtomicOp;
        readonly type: ValueType;
        readonly address: Address;
        readonly args: readonly Expression[];
        readonly result?: Variable;
      }
    /** `condition` has one lane. `unlikely` says that `then` is rarely run, and changes no meaning. */
    | {
        readonly kind: 'if';
        readonly condition: Expression;
        readonly then: Block;
        readonly otherwise: Block;
        readonly unlikely?: boolean;
      }
    /**
     * Repeats `body` and then `continuing` until something leaves. `continue` jumps to `continuing`,
     * which cannot see the variables of `body` and never continues its own loop.
     */
    | {
        readonly kind: 'loop';
        readonly label: Label;
        readonly body: Block;
        readonly continuing: Block;
      }
    /** A scope that `break` can leave: an inlined helper, a `switch` or a labelled statement. */
    | { readonly kind: 'block'; readonly label: Label; readonly body: Block }
    | { readonly kind: 'break' | 'continue'; readonly label: Label }
    | { readonly kind: 'return' }
    | { readonly kind: 'barrier' | 'fence'; readonly fence: Fence }
    // Passes lower these three, so back ends never see them.
    | {
        readonly kind: 'assert';
        readonly condition: Expression;
        readonly message?: string;
        readonly span: Span;
      }
    | { readonly kind: 'print'; readonly parts: readonly Printed[]; readonly span: Span }
    /**
     * Unless `0 <= index < length`, reports a fault at `Kernel.sites[site]` and runs `onFailure`:
     * a `return`, or in a kernel with barriers, assignments. `length` is a non-negative `i32`.
     */
    | {
        readonly kind: 'check';
        readonly site: number;
        readonly index: Expression;
        readonly length: Expression;
        readonly onFailure: Block;
      }
    /** Records a fault unless the launch has one, and carries on. Operands are scalar `i32`s. */
    | {
        readonly kind: 'fault';
        readonly site: number;
        readonly index: Expression;
        readonly length: Expression;
        readonly workItem: readonly Expression[];
      }
  );

export interface Kernel {
  readonly name: string;
  readonly span: Span;
  readonly params: readonly Parameter[];
  /** The memories and inputs in use are those that the body mentions. */
  readonly body: Block;
  readonly checked: boolean;
  readonly fastMath: boolean;
  /** Set by `@scalar`: the kernel is never widened. */
  readonly scalar?: boolean;
  readonly requiredGroup?: readonly [number, number, number];
  /** Empty until checks and prints are lowered. */
  readonly sites: readonly Site[];
  /** Set by the pass that turns `id` into `thread`. */
  readonly mapped?: { readonly mapping: Mapping; readonly lanes: number };
}

/** A pure function of scalars, written in the kernel language, for a target that lacks it. */
export interface Routine {
  readonly params: readonly Variable[];
  /** Holds no `return`. Variables declared at its top level are in scope for `result`. */
  readonly body: Block;
  readonly result: Expression;
}

export type ExpressionOf<K extends Expression['kind']> = Expression & { readonly kind: K };
export type StatementOf<K extends Statement['kind']> = Statement & { readonly kind: K };
