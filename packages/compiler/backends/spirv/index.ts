/** SPIR-V 1.0 for the OpenCL environment: one module with one kernel. */
import type { Slot } from '../../../dsl/format.ts';
import { interfaceOf, slotKey } from '../../ir/interface.ts';
import { I32 } from '../../ir/types.ts';
import { FAULTS } from '../../passes/lower-faults.ts';
import type { Backend } from '../backend.ts';
import { faultRecorderFor, type FaultRecorder } from '../fault-recorder.ts';
import { Namer } from '../namer.ts';
import { Expressions } from './expressions.ts';
import { Module, stringWords, type Id } from './module.ts';
import { ExecutionMode, ExecutionModel, Op } from './opcodes.ts';
import { Statements } from './statements.ts';

/** It takes the `faults` memory, the launch's record, and then the recorder's own parameters. */
function writeFaultRecorder(module: Module, { params, body }: FaultRecorder): Id {
  const expressions = new Expressions(module, false);
  const parameters: { type: Id; id: Id }[] = [];
  const parameter = (type = module.type(I32)): Id => {
    parameters.push({ type, id: module.fresh() });
    return parameters.at(-1)!.id;
  };
  expressions.memories.pass(FAULTS, parameter(expressions.memories.pointerType(FAULTS)));
  expressions.inputs.set(slotKey({ kind: 'faultRecord' }), parameter());
  for (const param of params) expressions.values.set(param, module.name(parameter(), param.name));
  new Statements(module, expressions).body(body);
  return module.endFunction('report_fault', parameters);
}

export const writeSpirv: Backend = (kernel) => {
  const recorder = faultRecorderFor(kernel.body);
  const body = [...kernel.body, ...(recorder?.body ?? [])];
  const { memories, inputs, localBytes } = interfaceOf({ ...kernel, body });
  const module = new Module();
  const reportFault = recorder && writeFaultRecorder(module, recorder);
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

  new Statements(module, expressions, reportFault).body(kernel.body);
  const entry = module.endFunction(name, parameters);

  module.entry.add(Op.EntryPoint, [
    ExecutionModel.Kernel,
    entry,
    ...stringWords(name),
    ...expressions.builtIns.values(),
  ]);
  if (kernel.requiredGroup && kernel.mapped?.mapping === 'item')
    module.entry.add(Op.ExecutionMode, [entry, ExecutionMode.LocalSize, ...kernel.requiredGroup]);
  return { code: module.toBase64(), name, slots: parameters.map(({ slot }) => slot), localBytes };
};
