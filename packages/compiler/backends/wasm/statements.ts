/** The function that runs one thread. */
import { unlowered } from '../../errors.ts';
import { read, splat } from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Label, Memory, Statement } from '../../ir/nodes.ts';
import type { StatementOf, Variable } from '../../ir/nodes.ts';
import { writeAtomic } from './atomics.ts';
import type { Code } from './encoding.ts';
import { lowerExpression } from './expressions.ts';
import { THREAD_PARAMETERS, writePrologue, type Frame } from './frame.ts';
import { FunctionWriter } from './function-writer.ts';
import { BLOCK, branch, END, IF, LOOP, op, setLocal } from './instructions.ts';
import { lifetimesOf, type Lifetime } from './lifetimes.ts';
import { Lowering, type Binding } from './lowering.ts';
import { writeStore, type BeforeWrite } from './memory.ts';
import { CALL_FUEL, charge, FUEL_LEFT, recordWrite, STOP_IF_SPENT } from './meter.ts';
import { eachPart, machineType } from './registers.ts';
import { SPIN_IF_ASKED } from './warm-up.ts';

export function writeThread(kernel: Kernel): { writer: FunctionWriter; frame: Frame } {
  const writer = new FunctionWriter(THREAD_PARAMETERS.count);
  writer.gap('plain').push(SPIN_IF_ASKED);
  const frame = writePrologue(writer, kernel);
  writer.gap('metered').push(charge(CALL_FUEL + writer.size));
  const lowering = new Lowering(writer, frame, lowerExpression);
  new StatementWriter(lowering, lifetimesOf(kernel.body)).writeBody(kernel.body);
  writer.emit(FUEL_LEFT, END);
  return { writer, frame };
}

class StatementWriter {
  private readonly writer: FunctionWriter;
  /** The number of open blocks, loops and ifs. */
  private nesting = 0;
  /** The nesting inside the block that a jump leaves. */
  private readonly exits = { break: new Map<Label, number>(), continue: new Map<Label, number>() };
  /** The bytes of code in finished `charged` pieces. */
  private chargedBytes = 0;

  constructor(
    private readonly lowering: Lowering,
    private readonly lifetimes: ReadonlyMap<Variable, Lifetime>,
  ) {
    this.writer = lowering.writer;
  }

  writeBody(body: Block): void {
    this.nested(BLOCK, () => this.charged(() => this.block(body)));
  }

  private nested(opening: Code, write: () => void): void {
    this.writer.emit(opening);
    this.nesting++;
    write();
    this.nesting--;
    this.writer.emit(END);
  }

  /** Spends fuel, on entry, for the code that `write` emits outside other such pieces. */
  private charged(write: () => void): void {
    const gap = this.writer.gap('metered');
    const before = this.writer.size - this.chargedBytes;
    write();
    const bytes = this.writer.size - this.chargedBytes - before;
    this.chargedBytes += bytes;
    gap.push(charge(bytes));
  }

  private block(block: Block): void {
    const expiring = new Map<number, number[]>();
    block.forEach((node, position) => {
      this.statement(node, (variable, locals) => {
        const { last } = this.lifetimes.get(variable)!;
        if (!expiring.get(last)?.push(...locals)) expiring.set(last, [...locals]);
      });
      this.lowering.releaseTemporaries();
      for (const local of expiring.get(position) ?? []) this.writer.release(local);
    });
  }

  private statement(node: Statement, own: Own): void {
    const { lowering, writer } = this;
    switch (node.kind) {
      case 'let':
        return this.let(node.variable, node.value, own);
      case 'assign': {
        const { locals, depth } = lowering.bindings.get(node.variable)!;
        for (const local of locals) lowering.loops.noteAssigned(local, depth);
        // All parts go on the stack first, since one may be computed from another's old value.
        return writer.emit(lowering.parts(node.value), locals.map(setLocal).reverse());
      }
      case 'store':
        return writeStore(lowering, node, this.beforeWrite(node.address.memory));
      case 'atomic': {
        const old = writeAtomic(lowering, node, this.beforeWrite(node.address.memory));
        if (node.result) this.declare(node.result, [old], own, { movable: false });
        return;
      }
      case 'if':
        return this.if(node);
      case 'loop':
        return this.loop(node);
      case 'block':
        return this.leavable('break', node.label, () => this.block(node.body));
      case 'break':
      case 'continue':
        return writer.emit(branch(this.nesting - this.exits[node.kind].get(node.label)!));
      case 'return':
        return writer.emit(branch(this.nesting - 1));
      case 'fence':
        // Only this thread sees its local memory.
        return writer.emit(node.fence === 'local' ? [] : [op('atomic.fence'), 0]);
      case 'barrier':
      case 'assert':
      case 'print':
      case 'check':
      case 'fault':
        return unlowered(node);
    }
  }

  private let(variable: Variable, value: Expression, own: Own): void {
    const { lowering } = this;
    const fixed = variable.type.lanes > 1 && !this.lifetimes.get(variable)!.assigned;
    let uniform = fixed ? lowering.uniformOf(value) : undefined;
    if (!uniform) {
      const movable = value.kind !== 'load' || this.lifetimes.get(variable)!.assigned;
      return this.declare(variable, lowering.parts(value), own, { movable });
    }
    // The scalar stays at hand for shifts and conversions, and one vector serves as every part.
    if (uniform.kind !== 'constant') {
      const scalar = { name: variable.name, type: uniform.type };
      const local = this.writer.acquire(machineType(scalar.type));
      this.writer.emit(lowering.scalar(uniform), setLocal(local));
      const { depth } = lowering.loops;
      lowering.bindings.set(scalar, { locals: [local], depth, assigned: false, movable: true });
      own(variable, [local]);
      uniform = read(scalar);
    }
    const [part] = lowering.parts(splat(uniform, variable.type.lanes));
    this.declare(variable, [part!], own, { movable: true, uniform });
  }

  /** A single part is shared by all of the variable's. */
  private declare(
    variable: Variable,
    parts: readonly Code[],
    own: Own,
    facts: Pick<Binding, 'movable' | 'uniform'>,
  ): void {
    const owned = parts.map((part) => {
      const local = this.writer.acquire(machineType(variable.type));
      this.writer.emit(part, setLocal(local));
      return local;
    });
    own(variable, owned);
    this.lowering.bindings.set(variable, {
      ...facts,
      locals: eachPart(variable.type, (part) => owned[part] ?? owned[0]!),
      depth: this.lowering.loops.depth,
      assigned: this.lifetimes.get(variable)!.assigned,
    });
  }

  private if(node: StatementOf<'if'>): void {
    const { lowering, writer } = this;
    writer.emit(lowering.scalar(node.condition));
    lowering.releaseTemporaries();
    this.nested(IF, () => {
      const then = (): void => this.charged(() => this.block(node.then));
      if (node.unlikely) lowering.loops.cold(then);
      else then();
      if (node.otherwise.length === 0) return;
      writer.emit(op('else'));
      this.charged(() => this.block(node.otherwise));
    });
  }

  private loop({ label, body, continuing }: StatementOf<'loop'>): void {
    const turn = (): void => {
      this.writer.gap('metered').push(STOP_IF_SPENT);
      this.leavable('continue', label, () => this.block(body));
      this.block(continuing);
      this.writer.emit(branch(0));
    };
    this.lowering.loops.loop(() =>
      this.leavable('break', label, () => this.nested(LOOP, () => this.charged(turn))),
    );
  }

  private leavable(by: 'break' | 'continue', label: Label, write: () => void): void {
    this.exits[by].set(label, this.nesting + 1);
    this.nested(BLOCK, write);
  }

  /** Private and local memory need no undoing, since a thread starts with neither. */
  private beforeWrite(memory: Memory): BeforeWrite {
    return (pointer, offset, bytes) => {
      if (memory.space === 'global')
        this.writer.gap('metered').push(recordWrite(pointer, offset, bytes));
    };
  }
}

/** Gives `locals` back after the last statement that mentions `variable`. */
type Own = (variable: Variable, locals: readonly number[]) => void;
