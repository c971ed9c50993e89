/** JavaScript for the `js` device: a `JsEntry` whose work-items are generators. */
import type { Slot } from '../../../dsl/format.ts';
import { interfaceOf, slotKey } from '../../ir/interface.ts';
import type { Memory } from '../../ir/nodes.ts';
import { someStatement } from '../../ir/traverse.ts';
import type { Backend } from '../backend.ts';
import { faultRecorderFor } from '../fault-recorder.ts';
import { literal } from './numbers.ts';
import { joinWithSourceMap, quote, Script, type Line } from './script.ts';
import { REPORT_FAULT, statements } from './statements.ts';

function allocation(memory: Exclude<Memory, { kind: 'passed' }>): string {
  const [name, element] = [quote(memory.name), quote(memory.element)];
  return memory.kind === 'table'
    ? `launch.table(${name}, ${element}, [${memory.values.map(literal).join(', ')}])`
    : `launch.declare('${memory.space}', ${name}, ${element}, ${memory.length})`;
}

export const writeJs: Backend = (kernel) => {
  const recorder = faultRecorderFor(kernel.body);
  const everything = { ...kernel, body: [...kernel.body, ...(recorder?.body ?? [])] };
  const { memories, written, inputs, localBytes } = interfaceOf(everything);
  const script = new Script();
  const { namer } = script;
  // Without barriers one work-item ends before the next starts, and can hand its arrays on.
  const interleaved = someStatement(kernel.body, (node) => node.kind === 'barrier');

  const parameters: { slot: Slot; name: string }[] = [];
  const perLaunch: Line[] = [];
  const perItem: Line[] = [];
  for (const memory of memories) {
    const name = namer.name(memory, memory.name);
    if (memory.kind === 'passed') {
      parameters.push({ slot: memory.slot, name });
      if (written.has(memory)) perLaunch.push({ text: `  launch.writes(${name});` });
    } else if (memory.space === 'private' && interleaved) {
      perItem.push({ text: `    const ${name} = ${allocation(memory)};` });
    } else perLaunch.push({ text: `  const ${name} = ${allocation(memory)};` });
  }
  for (const { slot, name } of inputs)
    parameters.push({ slot, name: namer.name(slotKey(slot), name) });

  const body = statements(script, kernel.body, kernel.span, '    ');
  if (recorder) {
    const params = recorder.params.map((param) => namer.name(param, param.name));
    perLaunch.push(
      { text: `  function ${REPORT_FAULT}(${params.join(', ')}) {` },
      ...statements(script, recorder.body, kernel.span, '    '),
      { text: '  }' },
    );
  }
  const name = namer.fresh(kernel.name);
  const code = joinWithSourceMap([
    ...script.helpers(),
    {
      text: `function ${name}(${['launch', ...parameters.map((each) => each.name)].join(', ')}) {`,
    },
    ...perLaunch,
    { text: `  function* ${name}(globalId, localId, groupId) {`, position: kernel.span },
    ...perItem,
    ...body,
    { text: '  }' },
    {
      text: `  return { workItem: ${name}, files: ${quote(script.files)}, places: ${quote(script.places)} };`,
    },
    { text: '}' },
  ]);
  return { code, name, slots: parameters.map(({ slot }) => slot), localBytes };
};
