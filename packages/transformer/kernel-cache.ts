/** Compiles kernels, and after an edit only those whose IR has changed. */
import { compileKernel } from '../compiler/compile.ts';
import type { Kernel } from '../compiler/ir/nodes.ts';
import type { CompileOptions, Remark } from '../compiler/options.ts';
import type { CompiledKernel } from '../dsl/format.ts';
import type { InternalOptions } from './build.ts';
import { createLibrary } from './frontend/index.ts';

export type Compile = (kernel: Kernel) => CompiledKernel;

/** Whether two graphs of plain data have the same values, and share their objects in the same way. */
function sameGraph(first: unknown, second: unknown): boolean {
  const forward = new Map<object, object>();
  const backward = new Set<object>();
  function same(a: unknown, b: unknown): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
    if (forward.has(a) || backward.has(b)) return forward.get(a) === b;
    forward.set(a, b);
    backward.add(b);
    const keys = Object.keys(a);
    return (
      keys.length === Object.keys(b).length &&
      keys.every((key) => key in b && same(Reflect.get(a, key), Reflect.get(b, key)))
    );
  }
  return same(first, second);
}

export class KernelCache {
  readonly #options: CompileOptions;
  readonly #explain: InternalOptions['explain'];
  readonly #modules = new Map<string, Map<Kernel, CompiledKernel>>();

  constructor(options: InternalOptions) {
    const { explain, ...rest } = options;
    this.#options = { ...rest, library: createLibrary() };
    this.#explain = explain;
  }

  /** Starts a module anew. Those of its earlier kernels that do not come up again are forgotten. */
  forModule(path: string): Compile {
    const earlier = [...(this.#modules.get(path) ?? [])];
    const current = new Map<Kernel, CompiledKernel>();
    this.#modules.set(path, current);
    return (kernel) => {
      const compiled =
        current.get(kernel) ??
        earlier.find(([known]) => sameGraph(known, kernel))?.[1] ??
        this.#compile(kernel);
      current.set(kernel, compiled);
      return compiled;
    };
  }

  #compile(kernel: Kernel): CompiledKernel {
    const remarks: Remark[] = [];
    const explain = this.#explain && ((remark: Remark): unknown => remarks.push(remark));
    const compiled = compileKernel(kernel, { ...this.#options, explain });
    this.#explain?.(compiled, remarks);
    return compiled;
  }
}
