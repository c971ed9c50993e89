/** Compiles kernels, and after an edit only those whose IR has changed. */
import { compileKernel } from '../../compiler/compile.ts';
import type { Kernel } from '../../compiler/ir/nodes.ts';
import type { CompileOptions, Remark } from '../../compiler/options.ts';
import type { CompiledKernel } from '../../dsl/format.ts';
import type { InternalOptions } from '../build.ts';
import { createLibrary } from '../frontend/index.ts';
import { withPtx } from '../ptx.ts';
import { compareKernels } from './compare-kernels.ts';
import { relocate, type Move } from './relocate.ts';

export interface ModuleKernels {
  compile(kernel: Kernel): CompiledKernel;
  /** Takes over a kernel of the module's last compilation. */
  keep(compiled: CompiledKernel, move: Move): CompiledKernel;
}

/** A kernel's IR, and its code at the same positions. */
type Origin = readonly [Kernel, CompiledKernel];

function reuse(kernel: Kernel, earlier: Iterable<Origin>): CompiledKernel | undefined {
  for (const [known, compiled] of earlier) {
    const move = compareKernels(known, kernel);
    if (move) return relocate(compiled, move);
  }
  return undefined;
}

export class KernelCache {
  readonly #options: CompileOptions;
  readonly #explain: InternalOptions['explain'];
  readonly #ptx: InternalOptions['ptx'];
  readonly #modules = new Map<string, Map<CompiledKernel, Origin>>();

  constructor(options: InternalOptions) {
    const { explain, ptx, ...rest } = options;
    this.#options = { ...rest, library: createLibrary() };
    this.#explain = explain;
    this.#ptx = ptx;
  }

  /** Starts a module anew. Those of its earlier kernels that do not come up again are forgotten. */
  forModule(path: string): ModuleKernels {
    const earlier = this.#modules.get(path) ?? new Map<CompiledKernel, Origin>();
    const current = new Map<CompiledKernel, Origin>();
    this.#modules.set(path, current);
    const known = new Map<Kernel, CompiledKernel>();
    return {
      compile: (kernel) => {
        const compiled =
          known.get(kernel) ?? reuse(kernel, earlier.values()) ?? this.#compile(kernel);
        known.set(kernel, compiled);
        current.set(compiled, [kernel, compiled]);
        return compiled;
      },
      keep(compiled, move) {
        const moved = relocate(compiled, move);
        current.set(moved, earlier.get(compiled)!);
        return moved;
      },
    };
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
