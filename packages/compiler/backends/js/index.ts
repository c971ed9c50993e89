/** JavaScript for the `js` device: a `JsEntry` whose work-items are generators. */
import type { Slot } from '../../../dsl/format.ts';
import type { Memory } from '../../ir/nodes.ts';
import type { Backend } from '../backend.ts';
import { FAULT_RECORDER } from '../fault-recorder.ts';
import { surveyOf } from '../survey.ts';
import { literal } from './numbers.ts';
import { finishScript } from './positions.ts';
import { quote, Script, type Line } from './script.ts';
import { REPORT_FAULT, statements } from './statements.ts';

function allocation(memory: Exclude<Memory, { kind: 'passed' }>): string {
  const [name, element] = [quote(memory.name), quote(memory.element)];
  return memory.kind === 'table'
    ? `launch.table(${name}, ${element}, [${memory.values.map(literal).join(', ')}])`
    : `launch.declare('${memory.space}', ${name}, ${element}, ${memory.length})`;
}

export const writeJs: Backend = (kernel) => {
  const survey = surveyOf(kernel.body);
  const { memories, written, inputs, localBytes } = survey;
  const script = new Script(survey);
  const { namer } = script;

  const parameters: { slot: Slot; name: string }[] = [];
  const perLaunch: Line[] = [];
  const perItem: Line[] = [];
  for (const memory of memories) {
    const name = namer.name(memory, memory.name);
    if (memory.kind === 'passed') {
      parameters.push({ slot: memory.slot, name });
      if (written.has(memory)) perLaunch.push({ text: `  launch.writes(${name});` });
    } else if (memory.space === 'private' && survey.hasBarrier) {
      // Without barriers one work-item ends before the next starts, and can hand its arrays on.
      perItem.push({ text: `    const ${name} = ${allocation(memory)};` });
    } else perLaunch.push({ text: `  const ${name} = ${allocation(memory)};` });
  }
  for (const input of inputs)
    parameters.push({ slot: input.slot, name: namer.name(input, input.name) });

  const body = statements(script, kernel.body, kernel.span);
  if (survey.hasFault) {
    const params = FAULT_RECORDER.params.map((param) => namer.name(param, param.name));
    perLaunch.push(
      { text: `  function ${REPORT_FAULT}(${params.join(', ')}) {` },
      ...statements(script, FAULT_RECORDER.body, kernel.span),
      { text: '  }' },
    );
  }
  const name = namer.fresh(kernel.name);
  const lines = [
    ...script.helpers(),
    {
      text: `function ${name}(${['launch', ...parameters.map((each) => each.name)].join(', ')}) {`,
    },
    ...perLaunch,
    { text: `  function* ${name}(globalId, localId, groupId) {`, position: kernel.span },
    ...perItem,
    ...body,
    { text: '  }' },
  ];
  const code = finishScript(lines, name, script);
  return { code, name, slots: parameters.map(({ slot }) => slot), localBytes };
};
