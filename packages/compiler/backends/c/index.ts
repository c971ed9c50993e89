/** One printer for the C family: a kernel's declarations, signature and body. */
import type { Slot } from '../../../dsl/format.ts';
import { layout } from '../../../dsl/layout.ts';
import { nativeSpelling } from '../../builtins/table.ts';
import type { Kernel, Memory } from '../../ir/nodes.ts';
import { loadedKind } from '../../ir/types.ts';
import { FAULT_RECORD_INPUT, FAULTS } from '../../passes/lower-faults.ts';
import type { Backend } from '../backend.ts';
import { FAULT_RECORDER } from '../fault-recorder.ts';
import { guardCalls } from '../guard-calls.ts';
import { Namer } from '../namer.ts';
import { surveyOf } from '../survey.ts';
import type { Dialect } from './dialect.ts';
import { ExpressionWriter } from './expressions.ts';
import { literal } from './literals.ts';
import { prepareForC } from './prepare.ts';
import { writeStatements } from './statements.ts';
import { TypeWriter } from './types.ts';

const LINE_WIDTH = 100;
/** The lanes of an `int16`. */
const MOST_PACKED = 16;

type Table = Memory & { kind: 'table' };

export function writeC(dialect: Dialect, kernel: Kernel): ReturnType<Backend> {
  const body = prepareForC(dialect.target === 'cuda' ? kernel.body : guardCalls(kernel.body));
  const used = surveyOf(body);
  dialect.checkLimits?.(used);

  const called = new Set(
    used.calls.map(({ name, args }) => nativeSpelling(name, dialect.target, args[0]!.type.scalar)),
  );
  const namer = new Namer((name) => dialect.isReserved(name) || called.has(name));
  const typeNamer = dialect.namespace ? new CppTypeNamer(() => false) : namer;
  const types = new TypeWriter(dialect, typeNamer, used.hasF64);
  const expressions = new ExpressionWriter(dialect, types, namer, used);
  // With a suffix, the name cannot meet a function of the vendor's library.
  const name = namer.fresh(`${kernel.name}_kernel`);

  const slots: Slot[] = [];
  const params: string[] = [];
  const tables: string[] = [];
  const prologue: string[] = [];
  // A CPU runtime allocates a copy of each argument at every launch, so there the integers share one.
  const packs = dialect.target === 'opencl-c' && (kernel.mapped?.mapping ?? 'item') !== 'item';
  const packed: { slot: Slot; name: string }[] = [];
  const pass = (slot: Slot, type: string, name: string): void => {
    if (packs && type === 'int' && packed.length < MOST_PACKED) {
      packed.push({ slot, name });
    } else {
      slots.push(slot);
      params.push(`${type} ${name}`);
    }
  };
  const pointer = (memory: Memory & { kind: 'passed' }): string => {
    const isConst = memory.space === 'global' && !used.written.has(memory);
    return `${dialect.pointerPrefix[memory.space]}${isConst ? 'const ' : ''}${types.declare(memory.element, `*${expressions.name(memory).code}`)}`;
  };
  const alias = (memory: Memory, qualifier: string, address: string): string => {
    const declare = (name: string): string => qualifier + types.declare(memory.element, `*${name}`);
    return `  ${declare(expressions.name(memory).code)} = (${declare('')})${address};`;
  };
  for (const memory of used.memories) {
    const memoryName = expressions.name(memory).code;
    if (memory.kind === 'table') {
      const bits = bitsOfTable(memory);
      const stored = bits ? namer.fresh(`${memory.name}_bits`) : memoryName;
      tables.push(table(bits ?? memory, stored, expressions));
      if (bits) prologue.push(alias(memory, dialect.pointerPrefix.constant, stored));
    } else if (memory.kind === 'declared') {
      prologue.push(
        `  ${dialect.arrayPrefix[memory.space]}${types.declare(memory.element, `${memoryName}[${Math.max(memory.length, 1)}]`)};`,
      );
    } else if (memory.space === 'local' && dialect.sharedArray) {
      const offset = namer.fresh(`${memory.name}_offset`);
      slots.push(memory.slot);
      params.push(`unsigned ${offset}`);
      prologue.push(alias(memory, '', `(${dialect.sharedArray} + ${offset})`));
    } else {
      slots.push(memory.slot);
      params.push(pointer(memory));
      if (!dialect.passesStart || memory.slot.kind !== 'memory' || memory.space === 'local')
        continue;
      const start = namer.fresh(`${memory.name}_start`);
      pass({ kind: 'start', param: memory.slot.param }, 'int', start);
      prologue.push(`  ${memoryName} += ${start};`);
    }
  }
  for (const input of used.inputs)
    pass(input.slot, types.value(input.type), expressions.code(input));
  if (packed.length > 0) {
    const vector = namer.fresh('integers');
    slots.push(...packed.map(({ slot }) => slot));
    params.push(`int${MOST_PACKED} ${vector}`);
    prologue.unshift(
      ...packed.map(({ name }, lane) => `  int ${name} = ${vector}.s${lane.toString(16)};`),
    );
  }

  const helpers: string[] = [];
  let faultCall: string | undefined;
  if (used.hasFault) {
    const helper = namer.fresh('report_fault');
    const record = expressions.code(FAULT_RECORD_INPUT);
    faultCall = `${helper}(${expressions.name(FAULTS).code}, ${record}`;
    const numbers = [record, ...FAULT_RECORDER.params.map((param) => expressions.name(param).code)];
    const head = signature(`${dialect.helperPrefix}void ${helper}`, [
      pointer(FAULTS),
      ...numbers.map((number) => `int ${number}`),
    ]);
    helpers.push(`${head}\n${writeStatements(FAULT_RECORDER.body, expressions)}}`);
  }

  const statements = writeStatements(body, expressions, faultCall);
  const main = [
    signature(`${dialect.kernelPrefix(kernel)} ${name}`, [
      ...params,
      ...(dialect.lastParams ?? []),
    ]),
    ...prologue,
    `${statements}}`,
  ];
  const sections = [
    dialect.namespace && `namespace ${dialect.namespace} {`,
    dialect.preamble(kernel, used).join('\n'),
    ...types.declarations,
    ...tables,
    ...helpers,
    main.join('\n'),
    dialect.namespace && '}',
  ];
  return {
    code: `${sections.filter(Boolean).join('\n\n')}\n`,
    name,
    slots,
    ...(packed.length > 0 && { packed: packed.length }),
    localBytes: used.localBytes,
  };
}

/** In C++ a member may not share the name of a type. No other name ends in `_t`. */
class CppTypeNamer extends Namer {
  override fresh(hint: string): string {
    return `${super.fresh(hint)}_t`;
  }
}

function table(memory: Table, name: string, { dialect, types }: ExpressionWriter): string {
  const kind = memory.element.kind === 'scalar' ? loadedKind(memory.element.scalar) : 'i32';
  const values = memory.values.length
    ? memory.values.map((value) => literal(dialect, kind, value).code)
    : ['0'];
  const declaration = types.declare(memory.element, `${name}[${values.length}]`);
  return `${dialect.arrayPrefix.constant}${declaration} = {
${wrapped(values, '  ')}
};`;
}

/** A table of floats as their bits, since not every compiler takes NaN or an infinity as a constant. */
function bitsOfTable(memory: Table): Table | undefined {
  if (memory.values.every((value) => typeof value !== 'number' || Number.isFinite(value)))
    return undefined;
  const numbers = memory.values.map((value) => (Number.isNaN(value) ? NaN : Number(value)));
  const isDouble = layout(memory.element).size === 8;
  const bits = isDouble
    ? new BigUint64Array(Float64Array.from(numbers).buffer)
    : new Uint32Array(Float32Array.from(numbers).buffer);
  const element = { kind: 'scalar', scalar: isDouble ? 'u64' : 'u32' } as const;
  return { ...memory, element, values: [...bits] };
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
