/** The WebAssembly back end. packages/dsl/wasm-convention.ts says how its modules are called. */
import {
  MAX_PAGES,
  MEMORY_IMPORT,
  SECTIONS,
  type KernelExports,
} from '../../../dsl/wasm-convention.ts';
import { UnsupportedOnTarget } from '../../errors.ts';
import type { Backend } from '../backend.ts';
import { attemptBody, runBody } from './dispatch.ts';
import { chunk, list, sized, text, unsigned, type Chunks, type Code } from './encoding.ts';
import { FUNCTION_NAMES, functionIndex, SIGNATURES, type FunctionName } from './functions.ts';
import { END, i32Constant, TYPE_CODES } from './instructions.ts';
import { GLOBALS, recordBody } from './meter.ts';
import { literalBytes } from './registers.ts';
import { writeThread } from './statements.ts';
import { WARM_BODY } from './warm-up.ts';

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION_IDS = { custom: 0, type: 1, import: 2, function: 3, global: 6, export: 7, code: 10 };
const FUNCTION_TYPE = 0x60;
const EXTERNAL = { function: 0, memory: 2 };
const SHARED_WITH_MAXIMUM = 3;
const MUTABLE = 1;
const FUNCTION_NAMES_SUBSECTION = 1;
const EXPORTED: readonly (keyof KernelExports)[] = ['run', 'attempt', 'warm'];

/** Of one function, from the limits in the WebAssembly JavaScript Interface. */
const MAX_LOCALS = 50_000;
const MAX_FUNCTION_BYTES = 7_654_321;

export const writeWasm: Backend = (kernel) => {
  if (kernel.mapped?.mapping !== 'run' && kernel.mapped?.mapping !== 'group')
    throw new Error('WebAssembly is written from the run and group mappings only.');
  const { writer, frame } = writeThread(kernel);
  const bodies: Record<FunctionName, Chunks> = {
    plainThread: writer.assemble('plain'),
    meteredThread: writer.assemble('metered'),
    run: fixedBody(runBody()),
    attempt: fixedBody(attemptBody()),
    warm: fixedBody(WARM_BODY),
    record: fixedBody(recordBody()),
  };
  const size = bodies.meteredThread.reduce((sum, piece) => sum + piece.length, 0);
  if (size > MAX_FUNCTION_BYTES || writer.localCount > MAX_LOCALS) {
    throw new UnsupportedOnTarget(
      `it needs ${size} bytes of code and ${writer.localCount} variables, and a WebAssembly function can have ${MAX_FUNCTION_BYTES} and ${MAX_LOCALS}`,
    );
  }
  const module = Buffer.concat([
    ...declarations(),
    ...section('code', [
      chunk(FUNCTION_NAMES.length),
      ...FUNCTION_NAMES.flatMap((name) => sized(bodies[name])),
    ]),
    ...customSection(SECTIONS.workspace, [chunk(literalBytes('u32', frame.workspaceBytes))]),
    ...customSection(SECTIONS.tables, [frame.tables]),
    ...nameSection(kernel.name),
  ]);
  const { slots, localBytes } = frame;
  return { code: module.toString('base64'), name: 'run', slots, localBytes };
};

function fixedBody({ locals, code }: { locals: number; code: Code }): Chunks {
  return [chunk([list([[locals, TYPE_CODES.i32]]), code, END])];
}

function section(name: keyof typeof SECTION_IDS, content: Chunks): Chunks {
  return [chunk(SECTION_IDS[name]), ...sized(content)];
}

function customSection(name: string, content: Chunks): Chunks {
  return section('custom', [chunk(text(name)), ...content]);
}

function declarations(): Chunks {
  const listSection = (name: keyof typeof SECTION_IDS, items: readonly Code[]): Chunks =>
    section(name, [chunk(list(items))]);
  const integers = (count: number): Code => list(Array<Code>(count).fill(TYPE_CODES.i32));
  const signatures = Object.values(SIGNATURES).map(({ params, results }) => [
    FUNCTION_TYPE,
    integers(params),
    integers(results),
  ]);
  const limits = [SHARED_WITH_MAXIMUM, 1, unsigned(MAX_PAGES)];
  const memory = [text(MEMORY_IMPORT.module), text(MEMORY_IMPORT.name), EXTERNAL.memory, limits];
  const globals = Object.keys(GLOBALS).map(() => [TYPE_CODES.i32, MUTABLE, i32Constant(0), END]);
  const exports = EXPORTED.map((name) => [text(name), EXTERNAL.function, functionIndex(name)]);
  return [
    chunk(HEADER),
    ...listSection('type', signatures),
    ...listSection('import', [memory]),
    ...listSection('function', FUNCTION_NAMES.map(functionIndex)),
    ...listSection('global', globals),
    ...listSection('export', exports),
  ];
}

/** Lets profilers show the kernel's name. */
function nameSection(kernelName: string): Chunks {
  const names = list([
    [functionIndex('plainThread'), text(kernelName)],
    [functionIndex('meteredThread'), text(`${kernelName} (metered)`)],
  ]);
  return customSection('name', [chunk(FUNCTION_NAMES_SUBSECTION), ...sized([chunk(names)])]);
}
