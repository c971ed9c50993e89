/** The function that runs one thread. */
import { unlowered } from '../../errors.ts';
import { read, splat } from '../../ir/expressions.ts';
import type { Block, Expression, Label, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import type { Lifetime, Survey } from '../survey.ts';
import { writeAtomic } from './atomics.ts';
import { bytes, type Code } from './encoding.ts';
import { lowerExpression } from './expressions.ts';
import { writeFault } from './faults.ts';
import { THREAD_PARAMETERS, writePrologue, type Frame } from './frame.ts';
import { FunctionWriter, type Gap } from './function-writer.ts';
import { BLOCK, branch, END, IF, LOOP, op, setLocal } from './instructions.ts';
import { Lowering } from './lowering.ts';
import { writeStore } from './memory.ts';
import { CALL_FUEL, charge, FUEL_LEFT, STOP_IF_SPENT } from './meter.ts';
import { eachPart, machineType, type Parts } from './registers.ts';
import { SPIN_IF_ASKED } from './warm-up.ts';

export function writeThread(body: Block, survey: Survey): { writer: FunctionWriter; frame: Frame } {
  const writer = new FunctionWriter(THREAD_PARAMETERS.count);
  writer.gap('plain', SPIN_IF_ASKED);
  const frame = writePrologue(writer, survey);
  writer.gap('metered', charge(CALL_FUEL + writer.size));
  new StatementWriter(new Lowering(writer, frame, lowerExpression), survey.lifetimes).body(body);
  writer.emit(FUEL_LEFT + END);
  return { writer, frame };
}

/** A piece of code that spends fuel on entry, for its bytes outside other such pieces. */
interface Charge {
  readonly gap: Gap;
  readonly unchargedBefore: number;
}

/** Its methods take no callbacks, so that a level of nesting costs little stack. */
class StatementWriter {
  private readonly writer: FunctionWriter;
  /** The number of open blocks, loops and ifs. */
  private nesting = 0;
  /** The nesting inside the block that a jump leaves. */
  private readonly exits = { break: new Map<Label, number>(), continue: new Map<Label, number>() };
  /** The bytes of code in finished charges. */
  private chargedBytes = 0;
  /** By position in the current block, the locals that are free after that statement. */
  private expiring = new Map<number, number[]>();

  constructor(
    private readonly lowering: Lowering,
    private readonly lifetimes: ReadonlyMap<Variable, Lifetime>,
  ) {
    this.writer = lowering.writer;
  }

  body(body: Block): void {
    this.open(BLOCK);
    const whole = this.startCharge();
    this.block(body);
    this.endCharge(whole);
    this.close();
  }

  private open(opening: Code): void {
    this.writer.emit(opening);
    this.nesting++;
  }

  private openExit(by: 'break' | 'continue', label: Label): void {
    this.open(BLOCK);
    this.exits[by].set(label, this.nesting);
  }

  private close(): void {
    this.nesting--;
    this.writer.emit(END);
  }

  private startCharge(): Charge {
    const { writer } = this;
    return { gap: writer.gap('metered'), unchargedBefore: writer.size - this.chargedBytes };
  }

  private endCharge({ gap, unchargedBefore }: Charge): void {
    const size = this.writer.size - this.chargedBytes - unchargedBefore;
    this.chargedBytes += size;
    gap.code = charge(size);
  }

  private block(block: Block): void {
    const outer = this.expiring;
    const expiring = (this.expiring = new Map<number, number[]>());
    for (let position = 0; position < block.length; position++) {
      this.statement(block[position]!);
      this.lowering.releaseTemporaries();
      const locals = expiring.get(position);
      if (locals) for (let at = 0; at < locals.length; at++) this.writer.release(locals[at]!);
    }
    this.expiring = outer;
  }

  private statement(node: Statement): void {
    const { lowering, writer } = this;
    switch (node.kind) {
      case 'let':
        return this.let(node.variable, node.value);
      case 'assign':
        return this.assign(node.variable, node.value);
      case 'if':
        return this.if(node);
      case 'store':
        return writeStore(lowering, node);
      case 'atomic': {
        const old = writeAtomic(lowering, node);
        if (node.result) this.declare(node.result, [old], false);
        return;
      }
      case 'loop':
        return this.loop(node);
      case 'block':
        this.openExit('break', node.label);
        this.block(node.body);
        return this.close();
      case 'break':
      case 'continue':
        return writer.emit(branch(this.nesting - this.exits[node.kind].get(node.label)!));
      case 'return':
        return writer.emit(branch(this.nesting - 1));
      case 'fence':
        // Only this thread sees its local memory.
        return writer.emit(node.fence === 'local' ? '' : op('atomic.fence') + bytes(0));
      case 'fault':
        return writeFault(lowering, node);
      case 'barrier':
      case 'assert':
      case 'print':
      case 'check':
        return unlowered(node);
    }
  }

  private let(variable: Variable, value: Expression): void {
    const { lowering } = this;
    const { assigned } = this.lifetimes.get(variable)!;
    let uniform = variable.type.lanes > 1 && !assigned ? lowering.uniformOf(value) : undefined;
    if (!uniform)
      return this.declare(variable, lowering.parts(value), assigned || value.kind !== 'load');
    // The scalar stays at hand for shifts and conversions, and one vector serves as every part.
    if (uniform.kind !== 'constant') {
      const scalar = { name: variable.name, type: uniform.type };
      const local = this.own(variable, scalar, lowering.scalar(uniform));
      lowering.define(scalar, [local], false, true);
      uniform = read(scalar);
    }
    const local = this.own(
      variable,
      variable,
      lowering.scalar(splat(uniform, variable.type.lanes)),
    );
    const locals = eachPart(variable.type, () => local);
    lowering.define(variable, locals, false, true, uniform);
  }

  private declare(variable: Variable, parts: Parts, movable: boolean): void {
    const locals: number[] = [];
    for (let at = 0; at < parts.length; at++) locals.push(this.own(variable, variable, parts[at]!));
    this.lowering.define(variable, locals, this.lifetimes.get(variable)!.assigned, movable);
  }

  /** Puts a part of `held` in a local, which is free after the last mention of `owner`. */
  private own(owner: Variable, held: Variable, part: Code): number {
    const local = this.writer.acquire(machineType(held.type));
    this.writer.emit(part + setLocal(local));
    const { last } = this.lifetimes.get(owner)!;
    if (!this.expiring.get(last)?.push(local)) this.expiring.set(last, [local]);
    return local;
  }

  private assign(variable: Variable, value: Expression): void {
    const { lowering } = this;
    const { locals, depth } = lowering.bindings.get(variable)!;
    const parts = lowering.parts(value);
    // All parts go on the stack first, since one may be computed from another's old value.
    let code: Code = '';
    for (let at = locals.length - 1; at >= 0; at--) {
      lowering.loops.noteAssigned(locals[at]!, depth);
      code = parts[at]! + code + setLocal(locals[at]!);
    }
    this.writer.emit(code);
  }

  private if({ condition, then, otherwise, unlikely }: StatementOf<'if'>): void {
    const { lowering, writer } = this;
    writer.emit(lowering.scalar(condition));
    lowering.releaseTemporaries();
    this.open(IF);
    if (unlikely) lowering.loops.coldness++;
    const first = this.startCharge();
    this.block(then);
    this.endCharge(first);
    if (unlikely) lowering.loops.coldness--;
    if (otherwise.length > 0) {
      writer.emit(op('else'));
      const second = this.startCharge();
      this.block(otherwise);
      this.endCharge(second);
    }
    this.close();
  }

  private loop({ label, body, continuing }: StatementOf<'loop'>): void {
    this.lowering.loops.enter();
    this.openExit('break', label);
    this.open(LOOP);
    const turn = this.startCharge();
    this.writer.gap('metered', STOP_IF_SPENT);
    this.openExit('continue', label);
    this.block(body);
    this.close();
    this.block(continuing);
    this.writer.emit(branch(0));
    this.endCharge(turn);
    this.close();
    this.close();
    this.lowering.loops.leave();
  }
}
