/** Puts a launch in the form that a runtime's process takes. */
import { fail } from 'node:assert/strict';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import type { BufferArgument, Case } from './case.ts';
import { asStored } from './oracle.ts';
import type { Outcome, Request } from './runtime-process.ts';

export type Launch = Pick<Case, 'args' | 'range' | 'group' | 'offset'>;

export function requestFor(kernel: CompiledKernel, launch: Launch): Request {
  const { args, range, group, offset } = launch;
  const distinct: unknown[] = [];
  const buffers: Request['buffers'] = [];
  const sent = args.map((arg, position) => {
    const { kind, type, image } =
      kernel.params[position] ?? fail('The case has too many arguments.');
    if (kind === 'value') return { value: asStored(type, arg) };
    if (kind === 'local') return { local: (arg as { length: number }).length };
    if (distinct.includes(arg)) return { buffer: distinct.indexOf(arg) };
    if (image) buffers.push({ ...(arg as Request['buffers'][number]), type });
    else if (ArrayBuffer.isView(arg)) buffers.push({ type, values: arg as Uint8Array });
    else {
      const values = Array.from((arg as BufferArgument).values, (each) => asStored(type, each));
      buffers.push({ type, values });
    }
    return { buffer: distinct.push(arg) - 1 };
  });
  const options = { ...(group && { group }), ...(offset && { offset }) };
  return { kernel: JSON.stringify(kernel), range, options, buffers, args: sent };
}

/** What the launch left in each argument that is a buffer. */
export function resultsOf({ args }: Request, { buffers }: Outcome) {
  return args.map((arg) => ('buffer' in arg ? buffers![arg.buffer] : undefined));
}

export function printedLines({ printed }: Outcome): string[] {
  return printed!.split('\n').slice(0, -1).sort();
}
