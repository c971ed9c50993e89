/** Compares what a runtime made of a program with what JavaScript did. */
import type { CompiledKernel } from '../../../packages/dsl/format.ts';
import { differences } from '../../support/compare.ts';
import { EXPECTED_FAILURES } from '../../support/expected-failures.ts';
import { printedLines, resultsOf } from '../../support/request.ts';
import type { Outcome, Request } from '../../support/runtime-process.ts';
import type { Runtime } from '../../support/runtimes.ts';
import type { Bound } from './definitions.ts';
import { isInput } from './generator/memory.ts';
import type { Expected } from './reference.ts';

/** The host sees an image's channels with their sign, which the parameter's type may lack. */
const CHANNEL = { kind: 'scalar', scalar: 'f64' } as const;

/** Whether a program does what a language test that is expected to fail on `runtime` does. */
export function meetsKnownFault(runtime: Runtime, javaScript: string): boolean {
  const calls = [...javaScript.matchAll(/'(\w+)', '(f32|f64)'/g)];
  const cases = calls.map(([, name, format]) => `builtins-math > ${name} ${format} edges`);
  if (/[mM]emFence/.test(javaScript)) cases.push('builtins-groups > fences');
  if (/\byield\b/.test(javaScript)) cases.push('out-of-range > after a barrier under a condition');
  const listedAs = runtime.name.replace('oclgrind-spirv', 'oclgrind');
  return EXPECTED_FAILURES.some(
    (known) =>
      known.runtimes.includes(listedAs) && cases.some((each) => known.cases.includes(each)),
  );
}

export function judge(
  kernel: CompiledKernel,
  request: Request,
  outcome: Outcome,
  expected: Expected,
): [kind: string, detail: string] | undefined {
  const { error, stderr, fault } = outcome;
  if (error) return ['error', `${error}\n${stderr}`];
  if (fault && expected.faults.length === 0) return ['false fault', String(fault.message)];
  if (!fault && expected.faults.length > 0) return ['missed fault', expected.faults.join(' ')];
  // In a group, what one work-item failed to write may lead others astray.
  if (fault && !kernel.usesGroups && !expected.faults.includes(String(fault.workItem)))
    return ['wrong work-item', String(fault.message)];
  const wrong = resultsOf(request, outcome).flatMap((actual, position) => {
    const { name, type, image } = kernel.params[position]!;
    if (!actual || (fault && !isInput(name))) return [];
    const wanted = Array.from(expected.buffers[position] as unknown[], (each, at) =>
      typeof each === 'function' ? (each as Bound)(actual[at] as number) : each,
    );
    return differences(name, image ? CHANNEL : type, actual, wanted, {});
  });
  if (wrong.length > 0) return ['wrong result', wrong.slice(0, 4).join('\n')];
  const lines = printedLines(outcome);
  if (fault || lines.join('\n') === expected.printed.join('\n')) return undefined;
  const at = expected.printed.findIndex((line, position) => line !== lines[position]);
  return ['wrong output', `${lines.at(at)}\nwas printed in place of\n${expected.printed[at]}`];
}
