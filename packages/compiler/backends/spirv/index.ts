/** SPIR-V 1.0 for the OpenCL environment: one module with one kernel. */
import type { Slot } from '../../../dsl/format.ts';
import { I32 } from '../../ir/types.ts';
import { FAULTS } from '../../passes/lower-faults.ts';
import type { Backend } from '../backend.ts';
import { FAULT_RECORDER } from '../fault-recorder.ts';
import { guardCalls } from '../guard-calls.ts';
import { Namer } from '../namer.ts';
import { surveyOf } from '../survey.ts';
import { Expressions } from './expressions.ts';
import { Module, requireAtMost, stringWords, type Id } from './module.ts';
import { ExecutionMode, ExecutionModel, Op } from './opcodes.ts';
import { Statements } from './statements.ts';

/** It takes the `faults` memory, the launch's record, and then the recorder's own parameters. */
function writeFaultRecorder(module: Module): Id {
  const { params, body } = FAULT_RECORDER;
  const survey = surveyOf(body);
  const expressions = new Expressions(module, survey, false);
  const parameters: { type: Id; id: Id }[] = [];
  const parameter = (type = module.type(I32)): Id => {
    parameters.push({ type, id: module.fresh() });
    return parameters.at(-1)!.id;
  };
  expressions.memories.pass(FAULTS, parameter(expressions.memories.pointerType(FAULTS)));
  expressions.inputs.set(survey.inputOf({ kind: 'faultRecord' }), parameter());
  for (const param of params) expressions.values.set(param, parameter());
  new Statements(module, expressions).body(body);
  return module.endFunction('report_fault', parameters);
}

export const writeSpirv: Backend = (kernel) => {
  const body = guardCalls(kernel.body);
  const survey = surveyOf(body);
  const { memories, inputs, localBytes } = survey;
  const outside = memories.filter(({ kind, space }) => kind !== 'passed' && space !== 'private');
  requireAtMost('tables and local arrays', outside.length);
  const module = new Module();
  const reportFault = survey.hasFault ? writeFaultRecorder(module) : undefined;
  const expressions = new Expressions(module, survey, kernel.fastMath);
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
  for (const input of inputs)
    expressions.inputs.set(input, parameter(input.slot, module.type(input.type), input.name));

  new Statements(module, expressions, reportFault).body(body);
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
