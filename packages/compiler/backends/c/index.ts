/** One printer for the C family: a kernel's declarations, signature and body. */
import type { Slot } from '../../../dsl/format.ts';
import { nativeSpelling } from '../../builtins/table.ts';
import { Builder } from '../../ir/builder.ts';
import { read } from '../../ir/expressions.ts';
import { interfaceOf } from '../../ir/interface.ts';
import type { Block, Kernel, Memory, Variable } from '../../ir/nodes.ts';
import { someStatement, walkAllExpressions } from '../../ir/traverse.ts';
import { I32, loadedKind } from '../../ir/types.ts';
import { FAULT_RECORD_INPUT, FAULTS, recordFault } from '../../passes/lower-faults.ts';
import type { Backend } from '../backend.ts';
import { Namer } from '../namer.ts';
import type { Dialect } from './dialect.ts';
import { ExpressionWriter } from './expressions.ts';
import { literal } from './literals.ts';
import { prepareForC } from './prepare.ts';
import { writeStatements, type ReportFault } from './statements.ts';
import { TypeWriter } from './types.ts';

const LINE_WIDTH = 100;

/** The kernel keeps its `fault` statements: each becomes one call, which keeps the code readable. */
export function writeC(dialect: Dialect, kernel: Kernel): ReturnType<Backend> {
  const body = prepareForC(kernel.body);
  const canFault = someStatement(body, (node) => node.kind === 'fault');
  const recorder = canFault ? faultRecorder() : undefined;
  const used = interfaceOf({ ...kernel, body: [...body, ...(recorder?.body ?? [])] });

  const called = calledFunctions(dialect, body);
  const namer = new Namer((name) => dialect.isReserved(name) || called.has(name));
  const types = new TypeWriter(dialect, namer);
  const expressions = new ExpressionWriter(dialect, types, namer);
  // With a suffix, the name cannot meet a function of the vendor's library.
  const name = namer.fresh(`${kernel.name}_kernel`);

  const slots: Slot[] = [];
  const params: string[] = [];
  const tables: string[] = [];
  const prologue: string[] = [];
  const pointer = (memory: Memory & { kind: 'passed' }): string => {
    const isConst = memory.space === 'global' && !used.written.has(memory);
    return `${dialect.pointerPrefix[memory.space]}${isConst ? 'const ' : ''}${types.declare(memory.element, `*${expressions.name(memory)}`)}`;
  };
  for (const memory of used.memories) {
    const memoryName = expressions.name(memory);
    if (memory.kind === 'table') {
      tables.push(table(memory, expressions));
    } else if (memory.kind === 'declared') {
      prologue.push(
        `  ${dialect.arrayPrefix[memory.space]}${types.declare(memory.element, `${memoryName}[${Math.max(memory.length, 1)}]`)};`,
      );
    } else {
      slots.push(memory.slot);
      params.push(pointer(memory));
      if (!dialect.passesStart || memory.slot.kind !== 'memory' || memory.space === 'local')
        continue;
      const start = namer.fresh(`${memory.name}_start`);
      slots.push({ kind: 'start', param: memory.slot.param });
      params.push(`int ${start}`);
      prologue.push(`  ${memoryName} += ${start};`);
    }
  }
  for (const input of used.inputs) {
    slots.push(input.slot);
    params.push(`${types.value(input.type)} ${expressions.code(input)}`);
  }

  const helpers: string[] = [];
  let reportFault: ReportFault | undefined;
  if (recorder) {
    const helper = namer.fresh('report_fault');
    const record = expressions.code(FAULT_RECORD_INPUT);
    reportFault = (args) =>
      `${helper}(${[expressions.name(FAULTS), record, ...args.map((arg) => expressions.code(arg))].join(', ')})`;
    const numbers = [record, ...recorder.params.map((param) => expressions.name(param))];
    const head = signature(`${dialect.helperPrefix}void ${helper}`, [
      pointer(FAULTS),
      ...numbers.map((number) => `int ${number}`),
    ]);
    helpers.push([head, ...writeStatements(recorder.body, expressions), '}'].join('\n'));
  }

  const statements = writeStatements(body, expressions, reportFault);
  const main = [
    signature(`${dialect.kernelPrefix(kernel)} ${name}`, params),
    ...prologue,
    ...statements,
    '}',
  ];
  const sections = [
    dialect.preamble(kernel, used).join('\n'),
    ...types.declarations,
    ...tables,
    ...helpers,
    main.join('\n'),
  ];
  return {
    code: `${sections.filter(Boolean).join('\n\n')}\n`,
    name,
    slots,
    localBytes: used.localBytes,
  };
}

function faultRecorder(): { params: Variable[]; body: Block } {
  const params = ['site', 'index', 'length', 'x', 'y', 'z'].map((name) => ({
    name: `fault_${name}`,
    type: I32,
  }));
  const [claim, ...details] = params.map(read);
  const builder = new Builder();
  recordFault(builder, claim!, details);
  return { params, body: builder.statements };
}

function calledFunctions(dialect: Dialect, body: Block): Set<string | undefined> {
  const names = new Set<string | undefined>();
  walkAllExpressions(body, (node) => {
    if (node.kind === 'call')
      names.add(nativeSpelling(node.name, dialect.target, node.args[0]!.type.scalar));
  });
  return names;
}

function table(memory: Memory & { kind: 'table' }, expressions: ExpressionWriter): string {
  const { dialect, types } = expressions;
  const kind = memory.element.kind === 'scalar' ? loadedKind(memory.element.scalar) : 'i32';
  const values = memory.values.length
    ? memory.values.map((value) => literal(dialect, kind, value).code)
    : ['0'];
  const declaration = types.declare(
    memory.element,
    `${expressions.name(memory)}[${values.length}]`,
  );
  return `${dialect.arrayPrefix.constant}${declaration} = {\n${wrapped(values, '  ')}\n};`;
}

function signature(head: string, params: readonly string[]): string {
  const oneLine = `${head}(${params.join(', ') || 'void'}) {`;
  return oneLine.length <= LINE_WIDTH || !params.length
    ? oneLine
    : `${head}(\n${wrapped(params, '    ')}) {`;
}

function wrapped(items: readonly string[], indent: string): string {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last && last.length + item.length + 3 <= LINE_WIDTH)
      lines[lines.length - 1] = `${last}, ${item}`;
    else lines.push(indent + item);
  }
  return lines.join(',\n');
}
