/** SPIR-V 1.0 for the OpenCL environment: one module with one kernel. */
import type { Slot } from '../../../dsl/format.ts';
import { interfaceOf, slotKey } from '../../ir/interface.ts';
import { I32 } from '../../ir/types.ts';
import type { Backend } from '../backend.ts';
import { Namer } from '../namer.ts';
import { Expressions } from './expressions.ts';
import { Module, stringWords, type Id } from './module.ts';
import { ExecutionMode, ExecutionModel, FunctionControl, Op } from './opcodes.ts';
import { Statements } from './statements.ts';

export const writeSpirv: Backend = (kernel) => {
  const { memories, inputs, localBytes } = interfaceOf(kernel);
  const module = new Module();
  const expressions = new Expressions(module, kernel.fastMath);
  const namer = new Namer(() => false);
  // Runtimes link the kernel with a C library, where `sin` or `printf` is taken.
  const name = namer.fresh(`${kernel.name}_kernel`);

  const parameters: { slot: Slot; type: Id; id: Id }[] = [];
  const parameter = (slot: Slot, type: Id, hint: string): Id => {
    const id = module.name(module.fresh(), namer.fresh(hint));
    parameters.push({ slot, type, id });
    return id;
  };
  for (const memory of memories) {
    if (memory.kind !== 'passed') {
      // PoCL gives each group its own copy only of the variables that are named as Clang names them.
      expressions.memories.declare(memory, `${name}.${namer.fresh(memory.name)}`);
      continue;
    }
    const { slot } = memory;
    const pointer = parameter(slot, expressions.memories.pointerType(memory), memory.name);
    const start =
      slot.kind === 'memory' && memory.space !== 'local'
        ? parameter({ kind: 'start', param: slot.param }, module.type(I32), `${memory.name}_start`)
        : undefined;
    expressions.memories.pass(memory, pointer, start);
  }
  for (const { slot, type, name: hint } of inputs)
    expressions.inputs.set(slotKey(slot), parameter(slot, module.type(type), hint));

  const nothing = module.declareType(Op.TypeVoid, []);
  const signature = module.declareType(Op.TypeFunction, [
    nothing,
    ...parameters.map(({ type }) => type),
  ]);
  const entry = module.compute(
    Op.Function,
    nothing,
    [FunctionControl.None, signature],
    module.signature,
  );
  for (const { type, id } of parameters) module.signature.add(Op.FunctionParameter, [type, id]);
  module.signature.add(Op.Label, [module.fresh()]);
  new Statements(module, expressions).body(kernel.body);
  module.code.add(Op.FunctionEnd, []);

  module.entry.add(Op.EntryPoint, [
    ExecutionModel.Kernel,
    module.name(entry, name),
    ...stringWords(name),
    ...expressions.builtIns.values(),
  ]);
  if (kernel.requiredGroup && kernel.mapped?.mapping === 'item')
    module.entry.add(Op.ExecutionMode, [entry, ExecutionMode.LocalSize, ...kernel.requiredGroup]);
  return { code: module.toBase64(), name, slots: parameters.map(({ slot }) => slot), localBytes };
};
