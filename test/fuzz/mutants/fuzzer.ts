/** Builds the mutant of a seed, and compares `wasm` with `js` where the result is defined. */
import type { Kernel } from '../../../packages/compiler/ir/nodes.ts';
import { someStatement, walkAllExpressions } from '../../../packages/compiler/ir/traverse.ts';
import { isFloat } from '../../../packages/dsl/conversion.ts';
import type { CompiledKernel } from '../../../packages/dsl/format.ts';
import { packageFolder } from '../../../packages/transformer/package-paths.ts';
import { sampleData } from '../../builtins/image-definitions.ts';
import { localArgument } from '../../support/case.ts';
import { differences } from '../../support/compare.ts';
import { printedLines, requestFor, resultsOf, type Launch } from '../../support/request.ts';
import { RuntimeProcess } from '../../support/runtime-process.ts';
import type { Count, Finding, Fuzzer } from '../fuzzer.ts';
import { Random } from '../random.ts';
import { runtimeNamed } from '../runtimes.ts';
import { randomBuffer, randomValue } from '../values.ts';
import { buildMutant, JUDGED_TARGETS, type Built } from './build.ts';
import { randomMutant } from './mutate.ts';

/** A mutant that runs longer on `js` is taken to be endless. */
const BUDGET_MS = 400;
const LENGTH = 1500;

const EXACT_CALLS = new Set('floor ceil trunc rint fabs sqrt clz popcount mulHi fmod'.split(' '));

/** Without a race, devices may differ only through atomics, inexact math and the bits of a NaN. */
function isDetermined({ body, fastMath }: Kernel): boolean {
  let isExact = !fastMath;
  walkAllExpressions(body, (node) => {
    if (node.kind === 'call' && !EXACT_CALLS.has(node.name)) isExact = false;
    if (node.kind === 'bitcast' && isFloat(node.operand.type.scalar)) isExact = false;
  });
  return isExact && !someStatement(body, ({ kind }) => kind === 'atomic');
}

function launchOf(random: Random, { params, requiredGroup, usesGroups }: CompiledKernel): Launch {
  const args = params.map(({ kind, type, image }) => {
    if (kind === 'value') return randomValue(random, type);
    if (kind === 'local') return localArgument(64);
    if (!image) return randomBuffer(random, type, LENGTH);
    const axes = parseInt(image.shape) + Number(image.shape.endsWith('array'));
    return sampleData(image.shape, image.format, [40, 3, 2].slice(0, axes));
  });
  const group = requiredGroup ? [...requiredGroup] : [random.pick([8, 16])];
  return usesGroups ? { args, group, range: group.with(0, 2 * group[0]!) } : { args, range: [19] };
}

export class MutantFuzzer implements Fuzzer {
  private readonly js = new RuntimeProcess(runtimeNamed('js'));
  private readonly wasm = new RuntimeProcess(runtimeNamed('wasm-wide'));

  async check(seed: number): Promise<Finding> {
    const mutant = randomMutant(seed);
    // The tools that judge the other targets are slow, so they take turns.
    const others = JUDGED_TARGETS.filter((target) => target !== 'js' && target !== 'wasm');
    const targets = ['js', 'wasm', ...others.filter((_, at) => at === seed % 4)] as const;
    try {
      const { built, isRefused } = buildMutant(mutant, targets);
      if (built.length === 0)
        return { counts: [['mutants', isRefused ? 'refused' : 'without a kernel']] };
      const counts = targets.map((target): Count => ['built', `for ${target}`]);
      return { counts: [...counts, ['mutants', await this.run(new Random(~seed), built[0]!)]] };
    } catch (error) {
      const heading = `Seed ${seed}, from ${mutant.path.slice(packageFolder.length + 1)}:`;
      const report = [heading, ...mutant.edits, String(error).slice(0, 1200)].join('\n');
      return { counts: [['mutants', 'failed']], report };
    }
  }

  close(): void {
    this.js.close();
    this.wasm.close();
  }

  /** Says how far the mutant got, or throws. */
  private async run(random: Random, { source, kernel }: Built): Promise<string> {
    if (!isDetermined(source)) return 'free to differ';
    const request = requestFor(kernel, launchOf(random, kernel));
    const first = await this.js.run({ ...request, budgetMs: BUDGET_MS });
    if (first.overran) return 'endless';
    if (first.error) throw new Error(`js: ${first.error}`);
    // A race, a read of unwritten memory or a failed check.
    if (first.fault) return 'stopped by js';
    const second = await this.wasm.run(request);
    if (second.error ?? second.fault)
      throw new Error(`wasm: ${second.error ?? second.fault!.message}`);
    const [expected, actual] = [first, second].map((outcome) => resultsOf(request, outcome));
    const wrong = kernel.params.flatMap(({ name, type }, at) =>
      differences(name, type, actual![at] ?? [], expected![at] ?? [], {}),
    );
    if (String(printedLines(first)) !== String(printedLines(second)))
      wrong.push('The output differs.');
    if (wrong.length > 0) throw new Error(`wasm differs from js:\n${wrong.slice(0, 4).join('\n')}`);
    return 'alike on js and wasm';
  }
}
