/** Builds a random program, runs it on each runtime, and compares with JavaScript. */
import { compileKernel } from '../../../packages/compiler/compile.ts';
import type { Kernel } from '../../../packages/compiler/ir/nodes.ts';
import type { CompileOptions } from '../../../packages/compiler/options.ts';
import { OPTIMISATIONS } from '../../../packages/compiler/pipeline.ts';
import type { CompiledKernel } from '../../../packages/dsl/format.ts';
import { createLibrary } from '../../../packages/transformer/frontend/library.ts';
import { analyseFiles } from '../../frontend/analyse.ts';
import { requestFor } from '../../support/request.ts';
import type { RuntimeProcess } from '../../support/runtime-process.ts';
import type { Runtime } from '../../support/runtimes.ts';
import type { Count } from '../fuzzer.ts';
import { Random } from '../random.ts';
import { argumentsOf } from './arguments.ts';
import type { Program } from './generator/program.ts';
import { textsOf } from './generator/texts.ts';
import { judge, meetsKnownFault } from './judge.ts';
import { runReference } from './reference.ts';

export interface Failure {
  /** A runtime's name, or the stage of the build. */
  readonly where: string;
  readonly kind: string;
  readonly detail: string;
}

interface Verdict {
  /** The first, if there are several. */
  failure?: Failure;
  readonly counts: Count[];
}

/** The front end may refuse a struct or array that neither a copy nor a reference can stand for. */
const FAIR_REFUSAL = /^TC1108|^TC1003 .* from one turn of a loop/;
/** The driver may refuse what a device cannot do. */
const BEYOND_THE_DEVICE = /runs in groups of at most|Clover cannot run/;

/** The optimisations that a seed leaves out. Widening is mostly forced, so that it is tested. */
export function omittedFor(seed: number): string[] {
  const random = new Random(~seed);
  const others = random.weighted([
    [4, () => []],
    [4, () => [random.pick(OPTIMISATIONS)]],
    [2, () => OPTIMISATIONS.filter((name) => random.chance(name === 'widen' ? 0.1 : 0.4))],
  ]);
  return [...new Set(random.chance(0.8) ? ['cost-model', ...others] : others)];
}

/** Compiles once for all runtimes, and once more for `unwidened`. Widening takes most of the time. */
function builder(
  source: Kernel,
  runtimes: readonly Runtime[],
  options: Pick<CompileOptions, 'without' | 'validate'>,
) {
  const widens = runtimes.some(({ form }) => form === 'cpu');
  const isVectorized = ({ form }: Runtime): boolean => widens && form !== 'unwidened';
  const built = new Map<boolean, CompiledKernel>();
  return (runtime: Runtime): CompiledKernel => {
    const vectorize = isVectorized(runtime);
    if (!built.has(vectorize)) {
      const targets = runtimes.flatMap((each) =>
        isVectorized(each) === vectorize ? each.target : [],
      );
      const library = createLibrary();
      built.set(vectorize, compileKernel(source, { ...options, library, targets, vectorize }));
    }
    return built.get(vectorize)!;
  };
}

/** The kernel with only the form that `runtime` runs, if it has that form. */
function formFor({ form, target }: Runtime, kernel: CompiledKernel): CompiledKernel | undefined {
  const wanted = form === 'scalar' ? 'scalar' : 'cpu';
  const entry = kernel.code[target]?.[wanted];
  return entry && { ...kernel, code: { [target]: { [wanted]: entry } } };
}

export async function checkProgram(
  program: Program,
  without: readonly string[],
  processes: readonly RuntimeProcess[],
): Promise<Verdict> {
  const verdict: Verdict = { counts: [] };
  let where = 'the front end';
  const count = (event: string): number => verdict.counts.push([where, event]);
  const fail = (kind: string, detail: string): Verdict => {
    count('failed');
    verdict.failure ??= { where, kind, detail };
    return verdict;
  };
  const { typeScript, javaScript } = textsOf(program);
  try {
    const { kernels, diagnostics } = analyseFiles({ 'main.ts': typeScript });
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    const unfair = errors.find(({ code, message }) => !FAIR_REFUSAL.test(`${code} ${message}`));
    if (unfair) return fail(`${unfair.code} (${unfair.message})`, `Line ${unfair.span.line}`);
    count(errors.length > 0 ? 'refused' : 'accepted');
    if (errors.length > 0) return verdict;

    where = 'plain JavaScript';
    const source = kernels[0]!;
    const args = argumentsOf(program, source.params);
    const expected = runReference(program, javaScript, source.params, args);
    count(program.plain ? 'ran as written' : 'ran as a twin');
    if (expected.faults.length > 0) count('ended in a fault');

    const runtimes = processes.map(({ runtime }) => runtime);
    const build = builder(source, runtimes, { without, validate: program.seed % 4 === 0 });
    for (const process of processes) {
      const { runtime } = process;
      where = 'the compiler';
      const kernel = formFor(runtime, build(runtime));
      where = runtime.name;
      if (!kernel) count('without that form');
      else if (kernel.features.some((each) => runtime.lacks?.includes(each))) count('refused');
      else if (meetsKnownFault(runtime, javaScript)) count('left out for a known fault');
      else {
        const request = requestFor(kernel, { ...program.shape, args });
        const outcome = await process.run(request);
        if (BEYOND_THE_DEVICE.test(outcome.error ?? '')) {
          count('refused');
          continue;
        }
        count('ran');
        if ((kernel.code[runtime.target]!.cpu?.lanes ?? 1) > 1) count('widened');
        const wrong = judge(kernel, request, outcome, expected);
        if (runtime.reportsOnStderr && outcome.stderr) fail('report', outcome.stderr);
        else if (wrong) fail(...wrong);
      }
    }
    return verdict;
  } catch (error) {
    return fail(String(error).replace(/\d+/g, 'N').slice(0, 40), (error as Error).stack!);
  }
}
