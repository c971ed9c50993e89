/**
 * Makes a test of every case on every runtime. Two variables narrow a run, each a list with commas:
 * `TEST_FILES` (names without `.ts`) and `TEST_RUNTIMES` (see runtimes.ts). `TEST_WITHOUT` names
 * optimisations to leave out.
 */
import { basename } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { assemble, expectNvrtcCompiles, REAL_NVRTC } from '../cuda/vendor-tools.ts';
import { requires } from './availability.ts';
import { checkCase, kernelFor } from './check-case.ts';
import { EXPECTED_FAILURES } from './expected-failures.ts';
import { loadCases, type LoadedCase } from './load-cases.ts';
import { RuntimeProcess } from './runtime-process.ts';
import { RUNTIMES, type Runtime } from './runtimes.ts';
import { validateSpirv } from './spirv-tools.ts';

function chosen<T>(variable: string, all: T[], nameOf: (each: T) => string): T[] {
  const wanted = process.env[variable]?.split(',');
  const names = all.map(nameOf);
  const unknown = wanted?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new Error(`${variable} names '${unknown}'. The choices are ${names.join(', ')}.`);
  return all.filter((each) => wanted?.includes(nameOf(each)) ?? true);
}

function describeRuntime(runtime: Runtime, cases: Map<string, LoadedCase>): void {
  const child = new RuntimeProcess(runtime);
  afterAll(() => child.close());
  for (const [name, each] of cases) {
    if (!kernelFor(runtime, each)) continue;
    const known = EXPECTED_FAILURES.find(
      (failure) => failure.runtimes.includes(runtime.name) && failure.cases.includes(name),
    );
    test(
      known ? `${name} (fails: ${known.reason})` : name,
      { concurrent: false },
      async (context) => {
        requires(context, ...(runtime.needs ?? []));
        if (!known) return checkCase(child, each);
        const passed = await checkCase(child, each).then(
          () => true,
          () => false,
        );
        context.expect(passed, 'This passes now: take it off expected-failures.ts').toBe(false);
      },
    );
  }
}

function describeCode(cases: Map<string, LoadedCase>): void {
  const seen = new Set<unknown>();
  for (const [name, { kernel, widens = true }] of cases) {
    if (seen.has(kernel)) continue;
    seen.add(kernel);
    for (const [target, code] of Object.entries(kernel.code)) {
      if (!RUNTIMES.some((runtime) => runtime.target === target && runtime.form === 'cpu'))
        continue;
      test(`${name} > ${target} is ${widens ? 'widened' : 'scalar'}`, () => {
        expect((code.cpu?.lanes ?? 1) > 1).toBe(widens);
      });
    }
    const { scalar, cpu } = kernel.code.spirv ?? {};
    if (!scalar) continue;
    test(`${name} > passes spirv-val`, (context) => {
      requires(context, 'spirv-tools');
      for (const entry of cpu ? [scalar, cpu] : [scalar])
        validateSpirv(entry.code, kernel.features);
    });
  }
}

function describeCuda(cases: Map<string, LoadedCase>): void {
  const entries = [...cases.values()].flatMap(({ kernel }) => kernel.code.cuda?.scalar ?? []);
  if (entries.length === 0) return;
  test('the CUDA C passes nvcc, and ptxas for sm_75 and sm_90, without warnings', (context) => {
    requires(context, 'nvcc');
    assemble(entries);
  });
  if (REAL_NVRTC) test('the CUDA C passes NVRTC', () => expectNvrtcCompiles(entries));
}

/** Each of `allFiles` exports a list of cases by default. */
export async function describeCases(allFiles: string[]): Promise<void> {
  const nameOf = (file: string) => basename(file, '.ts');
  const files = chosen('TEST_FILES', allFiles, nameOf);
  const runtimes = chosen('TEST_RUNTIMES', RUNTIMES, ({ name }) => name);
  const targets = [...new Set(runtimes.map(({ target }) => target))];
  // The cost model would keep most test kernels scalar, and leave widening untested.
  const without = ['cost-model', ...(process.env.TEST_WITHOUT?.split(',') ?? [])];
  const loaded = await loadCases(files, { targets, without });

  const cases = new Map<string, LoadedCase>();
  loaded.forEach((result, position) => {
    const file = nameOf(files[position]!);
    test(`${file} builds`, () => {
      if (result instanceof Error) throw result;
      expect(result.length).toBeGreaterThan(0);
      const names = result.map(({ name }) => name);
      expect(names, 'Each case needs a name of its own').toEqual([...new Set(names)]);
      const listed = EXPECTED_FAILURES.flatMap((failure) => failure.cases);
      const stale = listed.filter((name) => name.startsWith(`${file} > `) && !cases.has(name));
      expect(stale, 'expected-failures.ts lists a case that is gone').toEqual([]);
    });
    if (!(result instanceof Error))
      for (const each of result) cases.set(`${file} > ${each.name}`, each);
  });
  if (cases.size === 0) return;
  describeCode(cases);
  describeCuda(cases);
  for (const runtime of runtimes) {
    if (![...cases.values()].some((each) => kernelFor(runtime, each))) continue;
    describe(runtime.name, { concurrent: true }, () => describeRuntime(runtime, cases));
  }
}
