/** Runs one case on one runtime, and throws unless all is as it must be. */
import { deepStrictEqual, fail, match, ok } from 'node:assert/strict';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import type { BufferArgument } from './case.ts';
import { differences } from './compare.ts';
import type { LoadedCase } from './load-cases.ts';
import { asStored, expectedArguments } from './oracle.ts';
import type { Outcome, Request, RuntimeProcess } from './runtime-process.ts';
import type { Runtime } from './runtimes.ts';

const SHOWN = 12;

/** The kernel with only the code that `runtime` is to run, or nothing if it has no such form. */
export function kernelFor(runtime: Runtime, each: LoadedCase): CompiledKernel | undefined {
  const { target, form } = runtime;
  const kernel = form === 'unwidened' ? each.unwidened! : each.kernel;
  const code = kernel.code[target];
  if (form === 'unwidened' || code?.unsupported) return { ...kernel, code: { [target]: code } };
  if (form === 'cpu' && !(code?.cpu && code.cpu.lanes > 1)) return undefined;
  return { ...kernel, code: { [target]: { [form]: code?.[form] } } };
}

function requestFor(kernel: CompiledKernel, { args, range, group, offset }: LoadedCase): Request {
  const distinct: unknown[] = [];
  const buffers: Request['buffers'] = [];
  const sent = args.map((arg, position) => {
    const { kind, type, image } =
      kernel.params[position] ?? fail('The case has too many arguments.');
    if (kind === 'value') return { value: asStored(type, arg) };
    if (kind === 'local') return { local: (arg as { length: number }).length };
    if (image && !distinct.includes(arg)) {
      distinct.push(arg);
      buffers.push({ ...(arg as Request['buffers'][number]), type });
    } else if (!distinct.includes(arg)) {
      distinct.push(arg);
      const values = ArrayBuffer.isView(arg)
        ? (arg as Uint8Array)
        : Array.from((arg as BufferArgument).values, (value) => asStored(type, value));
      buffers.push({ type, values });
    }
    return { buffer: distinct.indexOf(arg) };
  });
  const options = { ...(group && { group }), ...(offset && { offset }) };
  return { kernel: JSON.stringify(kernel), range, options, buffers, args: sent };
}

function checkResults(each: LoadedCase, request: Request, outcome: Outcome): void {
  const results = request.args.map((arg, position) =>
    'buffer' in arg ? outcome.buffers![arg.buffer] : each.args[position],
  );
  each.verify?.(...(results as never[]));
  const expected = expectedArguments(each);
  if (!expected) return;
  const wrong = each.kernel.params.flatMap(({ name, kind, type }, position) =>
    kind === 'value' || kind === 'local'
      ? []
      : differences(name, type, results[position] as [], expected[position] as [], each),
  );
  if (wrong.length > 0) fail(`${wrong.length} wrong:\n${wrong.slice(0, SHOWN).join('\n')}`);
}

export async function checkCase(process: RuntimeProcess, each: LoadedCase): Promise<void> {
  const { runtime } = process;
  const kernel = kernelFor(runtime, each) ?? fail(`${runtime.name} has no code for this kernel.`);
  const request = requestFor(kernel, each);
  const outcome = await process.run(request);

  const lacking = kernel.features.filter((feature) => runtime.lacks?.includes(feature));
  if (lacking.length > 0) {
    const [message] = (outcome.error ?? 'It ran.').split('\n    at ');
    return match(message!, new RegExp(lacking.join('|')));
  }
  if (outcome.error) fail(`${outcome.error}\n${outcome.stderr}`);
  if (runtime.reportsOnStderr && outcome.stderr) fail(outcome.stderr.slice(0, 3000));
  if (each.fails) {
    ok(outcome.fault, 'The launch must end in a KernelError.');
    const reported = Object.keys(each.fails).map((field) => [field, outcome.fault![field]]);
    for (const [field, value] of reported as [string, unknown][]) {
      const wanted = each.fails[field];
      if (wanted instanceof RegExp) match(String(value), wanted);
      else deepStrictEqual({ [field]: value }, { [field]: wanted });
    }
  } else if (outcome.fault) fail(String(outcome.fault.message));
  const lines = outcome.printed!.split('\n').slice(0, -1);
  deepStrictEqual(lines.sort(), (each.prints ?? []).flatMap((text) => text.split('\n')).sort());
  checkResults(each, request, outcome);
}
