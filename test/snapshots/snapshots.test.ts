/** Generated code, checked in so that a change to it shows in review. `vitest -u` rewrites it. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileKernel } from '../../packages/compiler/compile.ts';
import { printKernel } from '../../packages/compiler/ir/print.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { analyseFiles } from '../frontend/analyse.ts';
import { requires } from '../support/availability.ts';
import { disassembleSpirv } from '../support/spirv-tools.ts';

const source = readFileSync(new URL('kernels.ts', import.meta.url), 'utf8');
const { kernels, diagnostics } = analyseFiles({ 'main.ts': source });
const library = createLibrary();

test('the kernels compile', () => {
  expect(diagnostics).toEqual([]);
  expect(kernels).toHaveLength(3);
});

describe.for(kernels)('$name', (kernel) => {
  const { code } = compileKernel(kernel, { library, targets: ['opencl-c', 'spirv', 'cuda', 'js'] });
  const matches = (text: string, extension: string) =>
    expect(text).toMatchFileSnapshot(`__snapshots__/${kernel.name}.${extension}`);

  test('IR', () => matches(printKernel(kernel), 'ir'));
  test('OpenCL C', () => matches(code['opencl-c']!.scalar!.code, 'cl'));
  test('OpenCL C for CPUs', () => matches(code['opencl-c']!.cpu!.code, 'cpu.cl'));
  test('CUDA C', () => matches(code.cuda!.scalar!.code, 'cu'));
  test('JavaScript', () => matches(code.js!.scalar!.code, 'js'));
  test('SPIR-V', (context) => {
    requires(context, 'spirv-tools');
    return matches(disassembleSpirv(code.spirv!.scalar!.code), 'spvasm');
  });
});
