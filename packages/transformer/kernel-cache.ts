/** Compiles kernels, and after an edit only those whose IR has changed. */
import { compileKernel } from '../compiler/compile.ts';
import type { Kernel } from '../compiler/ir/nodes.ts';
import type { CompileOptions, Remark } from '../compiler/options.ts';
import type { CompiledKernel, Target } from '../dsl/format.ts';
import type { InternalOptions } from './build.ts';
import { compareKernels } from './compare-kernels.ts';
import { createLibrary } from './frontend/index.ts';
import { withPtx } from './ptx.ts';

export type Compile = (kernel: Kernel) => CompiledKernel;

export class KernelCache {
  readonly #options: CompileOptions;
  readonly #explain: InternalOptions['explain'];
  readonly #ptx: InternalOptions['ptx'];
  readonly #modules = new Map<string, Map<Kernel, CompiledKernel>>();

  constructor(options: InternalOptions) {
    const { explain, ptx, ...rest } = options;
    this.#options = { ...rest, library: createLibrary() };
    this.#explain = explain;
    this.#ptx = ptx;
  }

  /** Starts a module anew. Those of its earlier kernels that do not come up again are forgotten. */
  forModule(path: string): Compile {
    const earlier = [...(this.#modules.get(path) ?? [])];
    const current = new Map<Kernel, CompiledKernel>();
    this.#modules.set(path, current);
    return (kernel) => {
      const compiled = current.get(kernel) ?? this.#reuse(kernel, earlier) ?? this.#compile(kernel);
      current.set(kernel, compiled);
      return compiled;
    };
  }

  #reuse(kernel: Kernel, earlier: readonly [Kernel, CompiledKernel][]): CompiledKernel | undefined {
    for (const [known, compiled] of earlier) {
      const likeness = compareKernels(known, kernel);
      if (likeness === 'same') return compiled;
      if (likeness === 'different') continue;
      // An edit moves all the kernels below it. Of their code, only the debugger's holds positions.
      const targets: Target[] = compiled.code.js ? ['js'] : [];
      const placed = compileKernel(kernel, { ...this.#options, targets });
      return { ...placed, code: { ...compiled.code, ...placed.code } };
    }
    return undefined;
  }

  #compile(kernel: Kernel): CompiledKernel {
    const remarks: Remark[] = [];
    const explain = this.#explain && ((remark: Remark): unknown => remarks.push(remark));
    const plain = compileKernel(kernel, { ...this.#options, explain });
    const compiled = this.#ptx ? withPtx(plain, this.#ptx, kernel.span) : plain;
    this.#explain?.(compiled, remarks);
    return compiled;
  }
}
