/** The WebAssembly back end. packages/dsl/wasm-convention.ts says how its modules are called. */
import {
  MAX_PAGES,
  MEMORY_IMPORT,
  SECTIONS,
  type KernelExports,
} from '../../../dsl/wasm-convention.ts';
import { UnsupportedOnTarget } from '../../errors.ts';
import type { Backend } from '../backend.ts';
import { surveyOf } from '../survey.ts';
import { ATTEMPT_BODY, RUN_BODY } from './dispatch.ts';
import { bytes, list, sized, text, unsigned, type Code } from './encoding.ts';
import { FUNCTION_NAMES, functionIndex, SIGNATURES, type FunctionName } from './functions.ts';
import { END, i32Constant, TYPE_CODES } from './instructions.ts';
import { GLOBALS, RECORD_BODY } from './meter.ts';
import { literalBytes } from './registers.ts';
import { writeThread } from './statements.ts';
import { WARM_BODY } from './warm-up.ts';

const HEADER = bytes(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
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

const DECLARATIONS = declarations();

export const writeWasm: Backend = (kernel) => {
  if (kernel.mapped?.mapping !== 'run' && kernel.mapped?.mapping !== 'group')
    throw new Error('WebAssembly is written from the run and group mappings only.');
  const survey = surveyOf(kernel.body);
  const { writer, frame } = writeThread(kernel.body, survey);
  const { plain, metered } = writer.assemble();
  const size = Math.max(plain.length, metered.length);
  if (size > MAX_FUNCTION_BYTES || writer.localCount > MAX_LOCALS) {
    throw new UnsupportedOnTarget(
      `it needs ${size} bytes of code and ${writer.localCount} variables, and a WebAssembly function can have ${MAX_FUNCTION_BYTES} and ${MAX_LOCALS}. Split it, or turn repeated code into a loop.`,
    );
  }
  const bodies: Record<FunctionName, Code> = {
    plainThread: plain,
    meteredThread: metered,
    run: RUN_BODY,
    attempt: ATTEMPT_BODY,
    warm: WARM_BODY,
    record: RECORD_BODY,
  };
  const module =
    DECLARATIONS +
    section('code', list(FUNCTION_NAMES.map((name) => sized(bodies[name])))) +
    customSection(SECTIONS.workspace, literalBytes('u32', frame.workspaceBytes)) +
    customSection(SECTIONS.tables, frame.tables) +
    nameSection(kernel.name);
  const code = Buffer.from(module, 'latin1').toString('base64');
  return { code, name: 'run', slots: frame.slots, localBytes: survey.localBytes };
};

function section(name: keyof typeof SECTION_IDS, content: Code): Code {
  return bytes(SECTION_IDS[name]) + sized(content);
}

function customSection(name: string, content: Code): Code {
  return section('custom', text(name) + content);
}

/** All that precedes the code, which is the same in every module. */
function declarations(): Code {
  const integers = (count: number): Code => list(Array<Code>(count).fill(TYPE_CODES.i32));
  const signatures = Object.values(SIGNATURES).map(
    ({ params, results }) => bytes(FUNCTION_TYPE) + integers(params) + integers(results),
  );
  const limits = bytes(SHARED_WITH_MAXIMUM, 1) + unsigned(MAX_PAGES);
  const memory = text(MEMORY_IMPORT.module) + text(MEMORY_IMPORT.name) + bytes(EXTERNAL.memory);
  const functions = FUNCTION_NAMES.map((name) => bytes(functionIndex(name)));
  const global = TYPE_CODES.i32 + bytes(MUTABLE) + i32Constant(0) + END;
  const exports = EXPORTED.map(
    (name) => text(name) + bytes(EXTERNAL.function, functionIndex(name)),
  );
  return (
    HEADER +
    section('type', list(signatures)) +
    section('import', list([memory + limits])) +
    section('function', list(functions)) +
    section('global', list(Object.keys(GLOBALS).map(() => global))) +
    section('export', list(exports))
  );
}

/** Lets profilers show the kernel's name. */
function nameSection(kernelName: string): Code {
  const names = list([
    bytes(functionIndex('plainThread')) + text(kernelName),
    bytes(functionIndex('meteredThread')) + text(`${kernelName} (metered)`),
  ]);
  return customSection('name', bytes(FUNCTION_NAMES_SUBSECTION) + sized(names));
}
