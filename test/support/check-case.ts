/** Runs one case on one runtime, and throws unless all is as it must be. */
import { deepStrictEqual, fail, match, ok } from 'node:assert/strict';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { differences } from './compare.ts';
import type { LoadedCase } from './load-cases.ts';
import { expectedArguments } from './oracle.ts';
import { printedLines, requestFor, resultsOf } from './request.ts';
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

function checkResults(each: LoadedCase, request: Request, outcome: Outcome): void {
  const results = resultsOf(request, outcome).map((left, at) => left ?? each.args[at]);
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
  const lines = (each.prints ?? []).flatMap((text) => text.split('\n'));
  deepStrictEqual(printedLines(outcome), lines.sort());
  checkResults(each, request, outcome);
}
