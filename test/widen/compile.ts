import { compileKernel } from '../../packages/compiler/compile.ts';
import type { CompileOptions, Remark } from '../../packages/compiler/options.ts';
import { Pipeline } from '../../packages/compiler/pipeline.ts';
import { createLibrary } from '../../packages/transformer/frontend/library.ts';
import { analyse } from '../frontend/analyse.ts';

const library = createLibrary();

/** `body` starts on line 3, and sees `i`, `l`, the buffers and `n`. */
export function kernelOf(body: string, tags = '') {
  const params = 'out: Global<f32>, xs: Global<f32>, ints: Global<i32>, n: i32';
  const ids = body.includes('barrier') ? 'i = globalId.x, l = localId.x' : 'i = globalId.x';
  const source = `/** @kernel ${tags} */\nfunction k(${params}) { const ${ids};\n${body}\n}`;
  const { kernels, diagnostics } = analyse(source);
  if (!kernels[0]) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
  return kernels[0];
}

export function pipelineOf(body: string) {
  return new Pipeline(kernelOf(body), { library, validate: true });
}

export function compile(body: string, options: Partial<CompileOptions> = {}, tags = '') {
  const remarks: Remark[] = [];
  const { code } = compileKernel(kernelOf(body, tags), {
    library,
    targets: ['opencl-c'],
    validate: true,
    explain: (remark) => remarks.push(remark),
    ...options,
  });
  return { ...code['opencl-c'], code, remarks, kinds: remarks.map(({ kind }) => kind) };
}
