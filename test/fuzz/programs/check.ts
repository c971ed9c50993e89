/** Builds a random program, runs it on each runtime, and compares with JavaScript. */
import { compileKernel } from '../../../packages/compiler/compile.ts';
import { OPTIMISATIONS } from '../../../packages/compiler/pipeline.ts';
import type { CompiledKernel } from '../../../packages/dsl/format.ts';
import { createLibrary } from '../../../packages/transformer/frontend/library.ts';
import { analyseFiles, IMPORTS } from '../../frontend/analyse.ts';
import { differences } from '../../support/compare.ts';
import type { Outcome, Request, RuntimeProcess } from '../../support/runtime-process.ts';
import type { Runtime } from '../../support/runtimes.ts';
import { Random } from '../random.ts';
import { argumentsOf } from './arguments.ts';
import { INPUTS } from './memory.ts';
import { textsOf, type Program } from './program.ts';
import { runReference, type Expected } from './reference.ts';

export interface Failure {
  /** A runtime's name, or the stage of the build. */
  readonly where: string;
  readonly kind: string;
  readonly detail: string;
}

export interface Verdict {
  readonly failure?: Failure;
  /** The names under which a campaign counts this program. */
  readonly counts: string[];
}

/** The front end may refuse a struct or array that neither a copy nor a reference can stand for. */
const FAIR_REFUSAL = /^TC1108|^TC1003 .* from one turn of a loop/;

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

/** Importing only what is used saves a measurable part of the time. */
function importsFor(text: string): string {
  const words = new Set(text.match(/\w+/g));
  return IMPORTS.replace(/(\w+), /g, (entry, name: string) => (words.has(name) ? entry : ''));
}

function requestFor(program: Program, kernel: CompiledKernel): Request {
  const { range, ...options } = program.shape;
  const names = kernel.params.map(({ name }) => name);
  const buffers: Request['buffers'] = [];
  const args = argumentsOf(program, names).map((values, position) => {
    if (typeof values === 'number') return { value: values };
    if (!buffers.some((buffer) => buffer.values === values))
      buffers.push({ type: kernel.params[position]!.type, values });
    return { buffer: buffers.findIndex((buffer) => buffer.values === values) };
  });
  return { kernel: JSON.stringify(kernel), range, options, buffers, args };
}

function judge(
  kernel: CompiledKernel,
  request: Request,
  { error, stderr, fault, buffers, printed }: Outcome,
  expected: Expected,
): [kind: string, detail: string] | undefined {
  if (error) return ['error', `${error}\n${stderr}`];
  if (fault && expected.faults.length === 0) return ['false fault', String(fault.message)];
  if (!fault && expected.faults.length > 0) return ['missed fault', expected.faults.join(' ')];
  // In a group, what one work-item failed to write may lead others astray.
  if (fault && !kernel.usesGroups && !expected.faults.includes(String(fault.workItem)))
    return ['wrong work-item', String(fault.message)];
  const wrong = kernel.params.flatMap(({ name, type }, position) => {
    const arg = request.args[position]!;
    if (!('buffer' in arg) || (fault && !(name in INPUTS))) return [];
    return differences(name, type, buffers![arg.buffer]!, expected.args[position] as [], {});
  });
  if (wrong.length > 0) return ['wrong result', wrong.slice(0, 4).join('\n')];
  const lines = printed!.split('\n').slice(0, -1).sort().join('\n');
  if (!fault && lines !== [...expected.printed].sort().join('\n')) return ['wrong output', lines];
  return undefined;
}

/** Widening takes most of a build's time, and changes no scalar form. `js` goes with either. */
function isVectorized({ form, target }: Runtime): boolean {
  return form === 'cpu' || target === 'js';
}

/** The kernel with only the form that `runtime` runs, if it has that form and can run it. */
function formFor(runtime: Runtime, kernel: CompiledKernel): CompiledKernel | undefined {
  const form = runtime.form === 'scalar' ? 'scalar' : 'cpu';
  const entry = kernel.code[runtime.target]?.[form];
  if (!entry || kernel.features.some((feature) => runtime.lacks?.includes(feature)))
    return undefined;
  return { ...kernel, code: { [runtime.target]: { [form]: entry } } };
}

export async function checkProgram(
  program: Program,
  without: readonly string[],
  processes: readonly RuntimeProcess[],
): Promise<Verdict> {
  const counts: string[] = [];
  const failed = (where: string, kind: string, detail: string): Verdict => ({
    counts,
    failure: { where, kind, detail },
  });
  const texts = textsOf(program);
  let stage = 'the front end';
  try {
    const { kernels, diagnostics: all } = analyseFiles({
      'main.ts': texts.typeScript + importsFor(texts.typeScript),
    });
    const diagnostics = all.filter(({ severity }) => severity === 'error');
    const unfair = diagnostics.find(
      ({ code, message }) => !FAIR_REFUSAL.test(`${code} ${message}`),
    );
    if (unfair)
      return failed(stage, `${unfair.code} (${unfair.message})`, `Line ${unfair.span.line}`);
    if (diagnostics.length > 0) return { counts: ['refused'] };

    stage = 'JavaScript';
    const expected = runReference(program, texts);
    if (program.plain) counts.push('plain');
    if (expected.faults.length > 0) counts.push('ending in a fault');

    const build = (vectorize: boolean): CompiledKernel => {
      const wanted = processes.filter(({ runtime }) => isVectorized(runtime) === vectorize);
      const targets = wanted.map(({ runtime }) => runtime.target);
      const validate = program.seed % 4 === 0;
      const options = { library: createLibrary(), targets, without, vectorize, validate };
      return compileKernel(kernels[0]!, options);
    };
    const built: CompiledKernel[] = [];
    for (const process of processes) {
      const { runtime } = process;
      stage = 'the compiler';
      const vectorize = isVectorized(runtime);
      const whole = (built[Number(vectorize)] ??= build(vectorize));
      const kernel = formFor(runtime, whole);
      if (!kernel) continue;
      stage = runtime.name;
      const request = requestFor(program, kernel);
      const outcome = await process.run(request);
      if (outcome.error?.includes('runs in groups of at most')) continue;
      counts.push(stage);
      if ((kernel.code[runtime.target]!.cpu?.lanes ?? 1) > 1) counts.push(`${stage}, widened`);
      if (runtime.reportsOnStderr && outcome.stderr) return failed(stage, 'report', outcome.stderr);
      const wrong = judge(kernel, request, outcome, expected);
      if (wrong) return failed(stage, ...wrong);
    }
    return { counts };
  } catch (error) {
    return failed(stage, String(error).replace(/\d+/g, 'N').slice(0, 40), (error as Error).stack!);
  }
}
