import { isFloat } from '../../../dsl/conversion.ts';
import { unlowered } from '../../errors.ts';
import type { Expression, ExpressionOf, IdKind, Variable } from '../../ir/nodes.ts';
import { I32, U64, valueType } from '../../ir/types.ts';
import type { Input, Survey } from '../survey.ts';
import { call } from './calls.ts';
import { Memories } from './memory.ts';
import type { Id, Module } from './module.ts';
import { BuiltIn, Decoration, FPFastMathMode, Op, StorageClass } from './opcodes.ts';
import { binary, compare, convert, extract, pack, select, splat, unary } from './operations.ts';

const THREAD_IDS: Readonly<Record<IdKind, keyof typeof BuiltIn>> = {
  global: 'GlobalInvocationId',
  local: 'LocalInvocationId',
  group: 'WorkgroupId',
};

/** Not `Fast`, under which a NaN is undefined, and so would be the check of an index made from it. */
const FAST_MATH = FPFastMathMode.NSZ | FPFastMathMode.AllowRecip;

export class Expressions {
  readonly memories: Memories;
  readonly inputs = new Map<Input, Id>();
  /** The value of each variable that is never assigned, and a pointer to each of the others. */
  readonly values = new Map<Variable, Id>();
  readonly pointers = new Map<Variable, Id>();
  readonly builtIns = new Map<IdKind, Id>();
  private readonly threadIds: Record<IdKind, Id[]> = { global: [], local: [], group: [] };

  constructor(
    private readonly module: Module,
    readonly survey: Survey,
    private readonly fastMath: boolean,
  ) {
    this.memories = new Memories(module, this.evaluate);
  }

  readonly evaluate = (node: Expression): Id => {
    const { module, evaluate } = this;
    // Half of all nodes are leaves, which need no more than this.
    const { kind } = node;
    if (kind === 'input') return this.inputs.get(this.survey.inputOf(node.slot))!;
    const known = kind === 'read' && this.values.get(node.variable);
    if (known) return known;
    const { type } = node;
    switch (kind) {
      case 'constant':
        return module.constant(type, node.value);
      case 'read':
        return module.compute(Op.Load, module.type(type), [this.pointers.get(node.variable)!]);
      case 'id':
        return unlowered(node);
      case 'thread':
        return (this.threadIds[node.id][node.axis] ??= this.loadThreadId(node));
      case 'load':
        return this.memories.load(node.address, type);
      case 'unary':
        return unary(module, node.op, type, evaluate(node.operand));
      case 'binary': {
        const result = binary(module, node.op, type, evaluate(node.left), evaluate(node.right));
        if (this.fastMath && isFloat(type.scalar))
          module.decorations.add(Op.Decorate, [result, Decoration.FPFastMathMode, FAST_MATH]);
        return result;
      }
      case 'compare':
        return compare(module, node.op, node.left.type, evaluate(node.left), evaluate(node.right));
      case 'select': {
        let condition = evaluate(node.condition);
        if (node.condition.type.lanes !== type.lanes)
          condition = splat(module, valueType('boolean', type.lanes), condition);
        return select(module, type, condition, evaluate(node.whenTrue), evaluate(node.whenFalse));
      }
      case 'convert':
        return convert(module, node.operand.type, type, evaluate(node.operand));
      case 'bitcast':
        return module.type(type) === module.type(node.operand.type)
          ? evaluate(node.operand)
          : module.compute(Op.Bitcast, module.type(type), [evaluate(node.operand)]);
      case 'call':
        return call(module, node, node.args.map(evaluate));
      case 'splat':
        return splat(module, type, evaluate(node.operand));
      case 'pack':
        return pack(module, type, node.args.map(evaluate));
      case 'extract':
        return extract(module, node.operand.type, evaluate(node.operand), node.lane);
      case 'shuffle': {
        const operands = [evaluate(node.left), evaluate(node.right), ...node.picks];
        return module.compute(Op.VectorShuffle, module.type(type), operands);
      }
      case 'reduce': {
        const opcode = node.op === 'any' ? Op.Any : Op.All;
        return module.compute(opcode, module.type(type), [evaluate(node.operand)]);
      }
    }
  };

  private loadThreadId({ id, axis }: ExpressionOf<'thread'>): Id {
    const { module } = this;
    const vector = valueType('u64', 3);
    let variable = this.builtIns.get(id);
    if (variable === undefined) {
      const pointer = module.pointerType(StorageClass.Input, module.type(vector));
      variable = module.compute(Op.Variable, pointer, [StorageClass.Input], module.globals);
      module.name(variable, `__spirv_BuiltIn${THREAD_IDS[id]}`);
      module.decorations.add(Op.Decorate, [variable, Decoration.BuiltIn, BuiltIn[THREAD_IDS[id]]]);
      module.decorations.add(Op.Decorate, [variable, Decoration.Constant]);
      this.builtIns.set(id, variable);
    }
    const all = module.compute(Op.Load, module.type(vector), [variable], module.prologue);
    const one = module.compute(Op.CompositeExtract, module.type(U64), [all, axis], module.prologue);
    return module.compute(Op.UConvert, module.type(I32), [one], module.prologue);
  }
}
