/** What kernels leave in memory for the host: fault records and the print log. */
import type { Scalar } from '../dsl/data-type.ts';
import { FAULT_RECORD, LOG_WORDS, type CompiledKernel, type PrintPart } from '../dsl/format.ts';
import { SCALAR_BYTES } from '../dsl/layout.ts';
import { KernelError } from './errors.ts';
import { nodeModule } from './node-module.ts';
import { UNPACK_SCALAR } from './packing.ts';

/** The error in a record whose site is set. */
export function decodeFault(kernel: CompiledKernel, record: Int32Array): KernelError {
  const site = kernel.sites[record[FAULT_RECORD.site]! - 1];
  const { file, line, column } = site ?? kernel.position;
  const [x = 0, y = 0, z = 0] = record.subarray(FAULT_RECORD.workItem);
  const details = { kernel: kernel.name, file, line, column, workItem: [x, y, z] as const };
  if (site?.kind === 'index') {
    const bits = record[FAULT_RECORD.index]!;
    const index = site.unsigned ? bits >>> 0 : bits;
    const length = record[FAULT_RECORD.length]!;
    const problem = `Index ${index} is out of range for ${site.memory}, whose length is ${length}`;
    return new KernelError(problem, { ...details, index, length });
  }
  const message = site?.kind === 'assert' && site.message;
  return new KernelError(message ? `Assertion failed: ${message}` : 'Assertion failed', details);
}

/** Narrow scalars are logged extended to a word, as they are passed. */
function readLogged(scalar: Scalar, view: DataView, word: number): unknown {
  return UNPACK_SCALAR[scalar === 'f16' ? 'f32' : scalar](view, 4 * word);
}

function wordsOf(scalar: Scalar): number {
  return SCALAR_BYTES[scalar] === 8 ? 2 : 1;
}

function sizeOf(parts: readonly PrintPart[]): number {
  return parts.reduce(
    (words, part) => words + (typeof part === 'string' ? 0 : part.count * wordsOf(part.scalar)),
    1,
  );
}

/** Prints a log whose word 0 was `used`, and which has been read up to there or to its end. */
export function printLog(kernel: CompiledKernel, used: number, log: Uint32Array): void {
  const { inspect } = nodeModule('node:util');
  const view = new DataView(log.buffer);
  for (let word = 1; word < log.length;) {
    const site = kernel.sites[log[word]! - 1];
    if (site?.kind !== 'print' || word + sizeOf(site.parts) > log.length) break;
    word++;
    const texts = site.parts.map((part) => {
      if (typeof part === 'string') return part;
      const values = Array.from({ length: part.count }, () => {
        const value = readLogged(part.scalar, view, word);
        word += wordsOf(part.scalar);
        return value;
      });
      if (part.inText) return values.join(',');
      const shown = values.map((value) => inspect(value)).join(', ');
      return part.count === 1 ? shown : `[ ${shown} ]`;
    });
    console.log(texts.join(''));
  }
  if (used >= LOG_WORDS) {
    console.warn(
      `${kernel.name} printed more than a launch can hold (${LOG_WORDS * 4} bytes); the rest is left out.`,
    );
  }
}
