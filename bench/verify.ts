import type { Argument, Data, Problem, Workload } from './workloads.ts';

/** Runs the workload's JavaScript loop into a fresh output. */
export function expectedResult(workload: Workload, { args: [output, ...inputs] }: Problem): Data {
  const result = output.slice();
  (workload.loop as (...args: Argument[]) => void)(result, ...inputs);
  return result;
}

function numbersOf(data: Data): ArrayLike<number> {
  return Array.isArray(data)
    ? data.flatMap((p) => [...p.position, ...p.velocity, p.mass, p.bounces])
    : data;
}

/** Throws unless `actual` is right, so that no wrong result is ever timed. */
export function verify(workload: Workload, contender: string, actual: Data, expected: Data): void {
  const got = numbersOf(actual);
  const wanted = numbersOf(expected);
  let wrong = Math.abs(got.length - wanted.length);
  let example = '';
  for (let i = 0; i < wanted.length; i++) {
    if (Math.abs(got[i]! - wanted[i]!) <= workload.tolerance * Math.max(1, Math.abs(wanted[i]!)))
      continue;
    if (wrong++ === 0) example = ` The first is at ${i}: ${got[i]} for ${wanted[i]}.`;
  }
  if (wrong > (workload.chaotic ?? 0) * wanted.length) {
    throw new Error(
      `${workload.name} on ${contender}: ${wrong} of ${wanted.length} results are wrong.${example}`,
    );
  }
}
