/** Turns structured statements into basic blocks, leaving out what cannot be reached. */
import { isSigned } from '../../../dsl/conversion.ts';
import { unlowered } from '../../errors.ts';
import type {
  AtomicOp,
  Block,
  Fence,
  Label,
  Statement,
  StatementOf,
  Variable,
} from '../../ir/nodes.ts';
import { bitsOf, U32 } from '../../ir/types.ts';
import { FAULT_RECORD_INPUT, FAULTS } from '../../passes/lower-faults.ts';
import { faultArguments } from '../fault-recorder.ts';
import { toIdentifier } from '../namer.ts';
import type { Expressions } from './expressions.ts';
import type { Id, Module } from './module.ts';
import { Capability, MemorySemantics, Op, Scope, StorageClass } from './opcodes.ts';

const ATOMICS: Readonly<Record<AtomicOp, readonly [signed: number, unsigned?: number]>> = {
  add: [Op.AtomicIAdd],
  sub: [Op.AtomicISub],
  and: [Op.AtomicAnd],
  or: [Op.AtomicOr],
  xor: [Op.AtomicXor],
  min: [Op.AtomicSMin, Op.AtomicUMin],
  max: [Op.AtomicSMax, Op.AtomicUMax],
  exchange: [Op.AtomicExchange],
  compareExchange: [Op.AtomicCompareExchange],
  load: [Op.AtomicLoad],
  // An exchange, so that every atomic has a result.
  store: [Op.AtomicExchange],
};

const FENCED: Readonly<Record<Fence, number>> = {
  local: MemorySemantics.WorkgroupMemory,
  global: MemorySemantics.CrossWorkgroupMemory,
  both: MemorySemantics.WorkgroupMemory | MemorySemantics.CrossWorkgroupMemory,
};

const UNLIKELY_WEIGHTS = [1, 2000];

export class Statements {
  private readonly exits = new Map<Label, { break: Id; continue?: Id }>();
  private readonly reached = new Set<Id>();
  private readonly valueNames = new Set<string>();
  /** False from the end of one basic block to the start of the next. */
  private live = true;

  constructor(
    private readonly module: Module,
    private readonly expressions: Expressions,
    /** The function that `writeFaultRecorder` made. */
    private readonly faultRecorder?: Id,
  ) {}

  body(body: Block): void {
    this.block(body);
    if (this.live) this.end(Op.Return, []);
  }

  private block(block: Block): void {
    for (let at = 0; at < block.length && this.live; at++) this.statement(block[at]!);
  }

  private statement(node: Statement): void {
    const { module, expressions } = this;
    switch (node.kind) {
      case 'let':
        return this.declare(node.variable, expressions.evaluate(node.value));
      case 'assign':
        return this.assign(node.variable, expressions.evaluate(node.value));
      case 'store':
        return expressions.memories.store(node.address, node.value);
      case 'atomic':
        return this.atomic(node);
      case 'if':
        return this.if(node);
      case 'loop':
        return this.loop(node);
      case 'block': {
        const end = module.fresh();
        this.exits.set(node.label, { break: end });
        this.block(node.body);
        return this.reached.has(end) ? this.fallInto(end) : undefined;
      }
      case 'break':
      case 'continue':
        return this.jump(this.exits.get(node.label)![node.kind]!);
      case 'return':
        return this.end(Op.Return, []);
      case 'barrier':
      case 'fence': {
        const scope = module.constant(U32, Scope.Workgroup);
        const order = MemorySemantics.SequentiallyConsistent | FENCED[node.fence];
        const operands = [scope, module.constant(U32, order)];
        return node.kind === 'barrier'
          ? module.code.add(Op.ControlBarrier, [scope, ...operands])
          : module.code.add(Op.MemoryBarrier, operands);
      }
      case 'fault': {
        const args = [FAULT_RECORD_INPUT, ...faultArguments(node)].map(expressions.evaluate);
        const faults = expressions.memories.bases.get(FAULTS)!;
        module.compute(Op.FunctionCall, module.voidType(), [this.faultRecorder!, faults, ...args]);
        return;
      }
      default:
        return unlowered(node);
    }
  }

  private declare(variable: Variable, value: Id): void {
    const { module, expressions } = this;
    if (!expressions.survey.lifetimes.get(variable)!.assigned) {
      expressions.values.set(variable, value);
      // Naming every copy in unrolled code would make a module a tenth larger.
      if (!this.valueNames.has(variable.name)) module.name(value, toIdentifier(variable.name));
      this.valueNames.add(variable.name);
      return;
    }
    const type = module.pointerType(StorageClass.Function, module.type(variable.type));
    const pointer = module.compute(Op.Variable, type, [StorageClass.Function], module.locals);
    expressions.pointers.set(variable, module.name(pointer, toIdentifier(variable.name)));
    this.assign(variable, value);
  }

  private assign(variable: Variable, value: Id): void {
    this.module.code.add(Op.Store, [this.expressions.pointers.get(variable)!, value]);
  }

  private atomic({ op, type, address, args, result }: StatementOf<'atomic'>): void {
    const { module, expressions } = this;
    if (bitsOf(type.scalar) === 64) module.require(Capability.Int64Atomics);
    const [signed, unsigned = signed] = ATOMICS[op];
    const pointer = expressions.memories.locate(address, type).pointers[0]!;
    const relaxed = module.constant(U32, MemorySemantics.None);
    const values = args.map(expressions.evaluate);
    const old = module.compute(isSigned(type.scalar) ? signed : unsigned, module.type(type), [
      pointer,
      // OpenCL 1.2 allows no other scope, even in local memory.
      module.constant(U32, Scope.Device),
      relaxed,
      ...(op === 'compareExchange' ? [relaxed, values[1]!, values[0]!] : values),
    ]);
    if (result) this.declare(result, old);
  }

  private if(node: StatementOf<'if'>): void {
    const { module } = this;
    const then = module.fresh();
    const end = module.fresh();
    const otherwise = node.otherwise.length > 0 ? module.fresh() : end;
    const condition = this.expressions.evaluate(node.condition);
    const operands = [condition, then, otherwise];
    this.end(Op.BranchConditional, node.unlikely ? operands.concat(UNLIKELY_WEIGHTS) : operands);
    this.reached.add(then).add(otherwise);
    this.fallInto(then);
    this.block(node.then);
    if (otherwise !== end) {
      this.jump(end);
      this.fallInto(otherwise);
      this.block(node.otherwise);
    }
    this.fallInto(end);
  }

  private loop(node: StatementOf<'loop'>): void {
    const { module } = this;
    const head = module.name(module.fresh(), `${toIdentifier(node.label.name)}.loop`);
    const exits = { continue: module.fresh(), break: module.fresh() };
    this.exits.set(node.label, exits);
    this.fallInto(head);
    this.block(node.body);
    if (this.reached.has(exits.continue)) this.fallInto(exits.continue);
    this.block(node.continuing);
    this.jump(head);
    this.fallInto(exits.break);
  }

  /** Ends the current block with a jump to `label`, and starts that one if anything jumps to it. */
  private fallInto(label: Id): void {
    this.jump(label);
    this.live = this.reached.has(label);
    if (this.live) this.module.code.add(Op.Label, [label]);
  }

  private jump(label: Id): void {
    if (!this.live) return;
    this.reached.add(label);
    this.end(Op.Branch, [label]);
  }

  private end(opcode: number, operands: readonly number[]): void {
    this.module.code.add(opcode, operands);
    this.live = false;
  }
}
