import { deepStrictEqual, ok } from 'node:assert';
import type { Kernel } from '../../packages/compiler/ir/nodes.ts';
import type { Library } from '../../packages/compiler/options.ts';
import { OPTIMISATIONS, Pipeline } from '../../packages/compiler/pipeline.ts';
import { interpret } from './interpreter.ts';
import { randomKernel } from './random-kernel.ts';

const library: Library = {
  routine(name) {
    throw new Error(`Random kernels do not call ${name}.`);
  },
};

/**
 * Throws unless every optimised form of a random kernel leaves the same memory and reports the same
 * faults as the form that no optimisation has touched. Returns what the kernel exercised.
 */
export function compareForms(seed: number): { widened: boolean; fails: boolean } {
  const { kernel, launch } = randomKernel(seed);
  const outcomeOf = (form: Kernel) => {
    const data = launch();
    return { faults: interpret(form, data), args: data.args };
  };
  const without = ['cost-model', ...OPTIMISATIONS.filter((_, at) => seed % 31 === at)];
  const pipeline = new Pipeline(kernel, { library, validate: true, without });
  const common = pipeline.common();
  let expected = outcomeOf(pipeline.debugForm(common, 'js'));
  // How far a group gets after a fault depends on which of its loops were unrolled.
  if (pipeline.usesGroups && expected.faults.length) {
    expected = outcomeOf(pipeline.itemForm(common));
    ok(expected.faults.length, `Seed ${seed} has lost its fault.`);
  }
  const cpu = (lanes: number, nativeLanes: number) =>
    pipeline.cpuForm(common, { lanes, nativeLanes }, () => {}).kernel;
  const forms = {
    item: pipeline.itemForm(common),
    wide: seed % 13 < 8 ? cpu(16, 16) : cpu(16, 4),
    narrow: cpu(seed % 11 < 4 ? 1 : 4, 4),
  };
  for (const [name, form] of Object.entries(forms)) {
    try {
      deepStrictEqual(outcomeOf(form), expected);
    } catch (cause) {
      throw new Error(`The ${name} form of seed ${seed} differs.`, { cause });
    }
  }
  return { widened: forms.wide.mapped!.lanes > 1, fails: expected.faults.length > 0 };
}
