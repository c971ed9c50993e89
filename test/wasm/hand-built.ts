/** Kernels written straight in the IR, which reach every node whatever the passes choose to emit. */
import { setFlagsFromString } from 'node:v8';
import { afterAll, beforeAll } from 'vitest';
import { writeWasm } from '../../packages/compiler/backends/wasm/index.ts';
import { Builder } from '../../packages/compiler/ir/builder.ts';
import type { Kernel, Memory } from '../../packages/compiler/ir/nodes.ts';
import { validate } from '../../packages/compiler/ir/validate.ts';
import type { DataType, Scalar } from '../../packages/dsl/data-type.ts';
import { FORMAT_VERSION, type CompiledKernel } from '../../packages/dsl/format.ts';

const span = { file: 'hand-built.ts', line: 1, column: 1, length: 1 };

/** Kernels as short as these would otherwise meet only V8's baseline compiler. */
export function useOptimisingCompiler(): void {
  beforeAll(() => {
    // From version 14 on, V8 aborts if it may deoptimise code that has had no baseline.
    if (parseInt(process.versions.v8) >= 14) setFlagsFromString('--no-wasm-deopt');
    setFlagsFromString('--no-liftoff');
  });
  afterAll(() => setFlagsFromString('--liftoff'));
}

export function typeOf(scalar: Scalar): DataType {
  return { kind: 'scalar', scalar };
}

/** A kernel of global buffers, whose body runs once for each group of the launch. */
export function handBuilt(
  elements: readonly (Scalar | DataType)[],
  build: (b: Builder, ...memories: Memory[]) => void,
): (...buffers: unknown[]) => void {
  const params = elements.map((element, at) => ({
    name: `p${at}`,
    kind: 'global' as const,
    type: typeof element === 'string' ? typeOf(element) : element,
  }));
  const b = new Builder();
  build(
    b,
    ...params.map(({ name, type }, param): Memory => ({
      kind: 'passed',
      space: 'global',
      name,
      element: type,
      slot: { kind: 'memory', param },
    })),
  );
  const mapped = { mapping: 'group', lanes: 1 } as const;
  const common = { name: 'handBuilt', params, sites: [] };
  const kernel: Kernel = {
    ...common,
    span,
    body: b.statements,
    checked: false,
    fastMath: false,
    mapped,
  };
  validate(kernel, 'the test');
  const compiled: CompiledKernel = {
    ...common,
    tscompute: 'kernel',
    format: FORMAT_VERSION,
    position: span,
    features: [],
    usesGroups: true,
    requiredGroup: [1, 1, 1],
    code: { wasm: { cpu: { ...writeWasm(kernel, undefined as never), ...mapped } } },
  };
  return compiled as never;
}
