/** Counts the programs whose code each optimisation changes. The others cannot show its faults. */
import { compileKernel } from '../../../packages/compiler/compile.ts';
import { OPTIMISATIONS } from '../../../packages/compiler/pipeline.ts';
import { createLibrary } from '../../../packages/transformer/frontend/library.ts';
import { analyseFiles } from '../../frontend/analyse.ts';
import type { Count, Fuzzer } from '../fuzzer.ts';
import { randomProgram } from './generator/program.ts';
import { textsOf } from './generator/texts.ts';

export function reachFuzzer(size: number): Fuzzer {
  return {
    check(seed) {
      const [kernel] = analyseFiles({
        'main.ts': textsOf(randomProgram(seed, size)).typeScript,
      }).kernels;
      if (!kernel) return { counts: [] };
      const codeWithout = (...without: string[]): string => {
        const options = { library: createLibrary(), targets: ['opencl-c'] as const, without };
        return JSON.stringify(compileKernel(kernel, options).code);
      };
      const forced = codeWithout('cost-model');
      const changing = OPTIMISATIONS.filter(
        (name) =>
          forced !== (name === 'cost-model' ? codeWithout() : codeWithout('cost-model', name)),
      );
      return { counts: changing.map((name): Count => ['changed by', name]) };
    },
    close() {},
  };
}
