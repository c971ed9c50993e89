import { constant, pack, read, splat } from '../../ir/expressions.ts';
import type { Expression, Literal, Variable } from '../../ir/nodes.ts';
import { valueType } from '../../ir/types.ts';
import { bytes, type Code } from './encoding.ts';
import type { Frame } from './frame.ts';
import type { FunctionWriter } from './function-writer.ts';
import { getLocal, op, setLocal, type MachineType } from './instructions.ts';
import { LoopNest } from './loop-nest.ts';
import { machineType, VECTOR_BYTES, type Parts } from './registers.ts';

const ZEROS = bytes(0).repeat(VECTOR_BYTES);
const ONES = bytes(0xff).repeat(VECTOR_BYTES);

export interface Binding {
  /** One for each part. */
  readonly locals: readonly number[];
  readonly parts: Parts;
  /** The number of loops around the declaration. */
  readonly depth: number;
  readonly assigned: boolean;
  /** The scalar that every lane always holds, if there is one. */
  readonly uniform: Expression | undefined;
  /** Whether the engine might move the computation of its value: see `LoopNest`. */
  readonly movable: boolean;
}

/**
 * What the code for expressions needs. Expressions have no effects, so any piece of one may be
 * computed early, into a temporary that lasts until the end of its statement.
 */
export class Lowering {
  readonly loops: LoopNest;
  readonly bindings = new Map<Variable, Binding>();
  private readonly temporaries: number[] = [];

  constructor(
    readonly writer: FunctionWriter,
    readonly frame: Frame,
    private readonly lower: (lowering: Lowering, node: Expression) => Parts,
  ) {
    this.loops = new LoopNest(writer);
  }

  parts(node: Expression): Parts {
    return this.lower(this, node);
  }

  scalar(node: Expression): Code {
    return this.lower(this, node)[0]!;
  }

  temporary(type: MachineType): number {
    const local = this.writer.acquire(type);
    this.temporaries.push(local);
    return local;
  }

  releaseTemporaries(): void {
    if (this.temporaries.length === 0) return;
    for (const local of this.temporaries.splice(0)) this.writer.release(local);
  }

  /** Computes `code` now, and returns code that is cheap to repeat. */
  hold(code: Code, type: MachineType): Code {
    return getLocal(this.keep(code, type));
  }

  /** Like `hold`, for an expression. */
  bind(node: Expression): Expression {
    if (node.kind === 'constant' || node.kind === 'read' || node.kind === 'input') return node;
    if (node.kind === 'splat') return splat(this.bind(node.operand), node.type.lanes);
    if (node.kind === 'pack') return pack(node.args.map((arg) => this.bind(arg)));
    const variable = { name: 'temporary', type: node.type };
    const locals = this.parts(node).map((part) => this.keep(part, machineType(node.type)));
    this.define(variable, locals, false, false);
    return read(variable);
  }

  /** Says that from here on `locals` hold `variable`. */
  define(
    variable: Variable,
    locals: readonly number[],
    assigned: boolean,
    movable: boolean,
    uniform?: Expression,
  ): void {
    const { depth } = this.loops;
    const parts = locals.map(getLocal);
    this.bindings.set(variable, { locals, parts, depth, assigned, uniform, movable });
  }

  /** Like `parts`, but each is cheap to repeat. */
  heldParts(node: Expression): Parts {
    if (node.kind === 'pack') return this.parts(node).map((part) => this.hold(part, 'v128'));
    return this.parts(this.bind(node));
  }

  private keep(code: Code, type: MachineType): number {
    const local = this.temporary(type);
    this.writer.emit(code + setLocal(local));
    return local;
  }

  /** The scalar that every lane of `node` is known to hold. */
  uniformOf(node: Expression): Expression | undefined {
    if (node.type.lanes === 1) return node;
    if (node.kind === 'splat') return node.operand;
    if (node.kind === 'constant') return constant(valueType(node.type.scalar), node.value);
    return node.kind === 'read' ? this.bindings.get(node.variable)!.uniform : undefined;
  }

  literalOf(node: Expression): Literal | undefined {
    const uniform = this.uniformOf(node);
    return uniform?.kind === 'constant' ? uniform.value : undefined;
  }

  /** One part that holds these bytes. */
  vectorConstant(content: Code): Code {
    const code = op('v128.const') + content;
    // All zeros and all ones take one instruction, which is cheaper than a register.
    return content === ZEROS || content === ONES ? code : this.loops.hoist(code, 0, () => code);
  }

  readParts(variable: Variable): Parts {
    const { locals, parts, depth, movable } = this.bindings.get(variable)!;
    if (movable) this.loops.noteRead(locals, machineType(variable.type), depth);
    return parts;
  }
}
